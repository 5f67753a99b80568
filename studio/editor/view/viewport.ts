import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Plane } from '@babylonjs/core/Maths/math.plane.js';
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { boundsOf } from '../../../baker/base/geometry/bounds.js';
import type { Point3 } from '../../../baker/base/geometry/points.js';
import type { SurfaceView } from '../../protocol/calls.js';
import { byId, element, track } from '../../viewer/dom.js';
import { ViewerStage } from '../../viewer/stage.js';
import { type Hit, SurfaceFigure } from './figure.js';
import { Balls, Wires } from './markers.js';

/** The pointer over the main figure. Points are in that figure's space. */
export interface Pointer {
  hit?: Hit;
  /** Where it is on a plane through a point that faces the camera; `upright` keeps the plane vertical. */
  onPlane(through: Vector3, upright?: boolean): Vector3 | undefined;
}

export interface Gesture {
  move(pointer: Pointer): void;
  /** `done` is false if it was cancelled. */
  end(done: boolean): void;
}

const FIGURES = 3;
/** In sizes: between figures that stand side by side. */
const SPACING = 0.95;

/** The stage with the model on it, at size 1. It draws only when something has changed. */
export class Viewport {
  readonly stage = new ViewerStage(byId('view'));
  /** Its origin is the model's centre. */
  readonly space = new TransformNode('model', this.stage.scene);
  readonly handles = new Balls(this.space, { alpha: 0.9, rim: true });
  readonly cursor = new Balls(this.space, { alpha: 0.25 });
  readonly cage = new Wires(this.space);
  /** The first is the main one, which is the rightmost. */
  figures: SurfaceFigure[] = [];
  /** A press for which this returns nothing turns the camera. */
  onPress: (pointer: Pointer) => Gesture | undefined = () => undefined;
  onHover: (pointer?: Pointer) => void = () => {};
  /** Before each frame that may be drawn. */
  onFrame: (seconds: number) => void = () => {};
  private labels: HTMLElement[] = [];
  private width = 0;
  private isStale = true;

  constructor() {
    const { canvas, scene, camera } = this.stage;
    const engine = scene.getEngine();
    Object.assign(scene, { skipPointerMovePicking: true, skipPointerDownPicking: true, skipPointerUpPicking: true });
    camera.alpha = Math.PI / 4;
    // Captured on the way down, so that the camera never sees a press that a tool takes.
    window.addEventListener('pointerdown', (event) => this.press(event), true);
    canvas.addEventListener('pointermove', (event) => event.buttons === 0 && this.onHover(this.pointerOf(event)));
    canvas.addEventListener('pointerleave', () => this.onHover());
    engine.onResizeObservable.add(() => this.fit(this.width, true));
    camera.onViewMatrixChangedObservable.add(() => this.redraw());
    engine.runRenderLoop(() => {
      this.onFrame(engine.getDeltaTime() / 1000);
      if (!this.isStale) {
        camera.update();
        return void camera.getViewMatrix();
      }
      // Shaders compile in the background.
      this.isStale = !scene.isReady(false);
      this.line();
      scene.render();
    });
  }

  redraw(): void {
    this.isStale = true;
  }

  setShape(shape: SurfaceView, colours: Float32Array): void {
    for (const { mesh } of this.figures) mesh.dispose(false, true);
    this.figures = Array.from({ length: FIGURES }, () => new SurfaceFigure(shape, colours, this.space));
    this.stage.castShadows(this.figures.map(({ mesh }) => mesh));
    this.space.position.y = 0.002 - boundsOf(shape.positions, shape.triangles).low[1];
    this.stage.camera.target.y = this.space.position.y;
    this.arrange(['']);
  }

  /** Shows a figure for each label, the main one first. `reach` is how many sizes wide each one's motion is. */
  arrange(labels: string[], reach = 1): void {
    for (const [i, { mesh }] of this.figures.entries()) {
      mesh.setEnabled(i < labels.length);
      // One that is hidden is not lined up again, and `project` still goes by it.
      mesh.position.setAll(0);
    }
    this.labels = labels.map((label) => element('span', {}, label));
    byId('labels').replaceChildren(...this.labels);
    this.fit(reach + 0.8 * SPACING * Math.max(0, labels.length - 1));
    this.line();
    this.redraw();
  }

  /** Where a point of the main figure is on the canvas, in CSS pixels. */
  project(point: Point3, figure = this.figures[0]): [number, number] {
    const { scene, camera, canvas } = this.stage;
    const world = Vector3.FromArray(point).addInPlace(figure.mesh.computeWorldMatrix(true).getTranslation());
    scene.updateTransformMatrix();
    const { x, y } = Vector3.Project(
      world,
      Matrix.IdentityReadOnly,
      scene.getTransformMatrix(),
      camera.viewport.toGlobal(canvas.clientWidth, canvas.clientHeight),
    );
    return [x, y];
  }

  /** Leaves the user's own zoom alone while the width stays about the same. */
  private fit(width: number, always = false): void {
    if (!width || !(always || Math.abs(width / this.width - 1) > 0.15)) return;
    this.width = width;
    this.stage.resizeFloor(0.55 + 0.45 * width);
    this.stage.camera.radius = Math.max(this.stage.distanceToSee(1.15 * width), 1 + 0.7 * width);
    this.redraw();
  }

  /** Side by side from wherever the camera looks, each turned to show it the same side, and over its label. */
  private line(): void {
    const { alpha, radius } = this.stage.camera;
    for (const [i, label] of this.labels.entries()) {
      const aside = SPACING * ((this.labels.length - 1) / 2 - i);
      this.figures[i]?.mesh.position.set(aside * Math.sin(alpha), 0, -aside * Math.cos(alpha));
      if (!this.figures[i]) continue;
      this.figures[i].mesh.rotation.y = -Math.atan2(aside, radius);
      label.style.left = `${this.project([0, 0, 0], this.figures[i])[0]}px`;
    }
  }

  private pointerOf(event: PointerEvent): Pointer {
    const [ray, figure] = [this.stage.rayAt(event), this.figures.at(0)];
    const onPlane = (through: Vector3, upright = false) => {
      const origin = figure?.mesh.getAbsolutePosition() ?? Vector3.Zero();
      const { direction }: Ray = this.stage.camera.getForwardRay();
      const normal = upright ? direction.multiplyByFloats(1, 0, 1).normalize() : direction;
      const distance = ray.intersectsPlane(Plane.FromPositionAndNormal(through.add(origin), normal));
      return distance === null
        ? undefined
        : ray.direction.scale(distance).addInPlace(ray.origin).subtractInPlace(origin);
    };
    // A pick tests every triangle, and a drag needs none.
    return {
      onPlane,
      get hit() {
        return figure?.pick(ray);
      },
    };
  }

  private press(event: PointerEvent): void {
    const isOwn = event.target === this.stage.canvas && event.button === 0 && event.isPrimary;
    // A field takes in its text when it loses the focus, which would else be after the tool has read the recipe.
    if (isOwn) document.querySelector<HTMLElement>('input:focus, textarea:focus')?.blur();
    const gesture = isOwn ? this.onPress(this.pointerOf(event)) : undefined;
    if (!gesture) return;
    event.stopPropagation();
    this.onHover();
    track(event, (moved) => gesture.move(this.pointerOf(moved)), gesture.end);
  }
}
