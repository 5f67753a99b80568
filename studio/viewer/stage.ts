import '@babylonjs/core/Culling/ray.js';
import { ArcRotateCamera } from '@babylonjs/core/Cameras/arcRotateCamera.js';
import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { ShadowGenerator } from '@babylonjs/core/Lights/Shadows/shadowGenerator.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3, Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { CreateDisc } from '@babylonjs/core/Meshes/Builders/discBuilder.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Scene } from '@babylonjs/core/scene.js';
import type { Asset } from '../../runtime/babylon/index.js';
import { type Reach, reachOf } from './reach.js';

/** In sizes: from the middle of the stage to each of two characters. */
const APART = 0.42;
/** Characters are turned a little from the camera, which shows their depth. */
const TURN = 0.5;
const DISTANCE = 2;
const FLOOR = 1.05;

/** A lit floor with shadows, on which every model is shown at size 1. */
export class ViewerStage {
  readonly scene: Scene;
  readonly camera: ArcRotateCamera;
  private reach: Reach | undefined;
  private readonly sun: DirectionalLight;
  private readonly shadows: ShadowGenerator;
  private readonly floor: AbstractMesh;

  constructor(
    readonly canvas: HTMLCanvasElement,
    floorRadius = FLOOR,
  ) {
    const engine = new Engine(canvas, true, { alpha: true, adaptToDeviceRatio: true });
    const scene = new Scene(engine);
    scene.useRightHandedSystem = true;
    scene.clearColor = new Color4(0, 0, 0, 0);
    this.scene = scene;
    this.camera = new ArcRotateCamera('camera', Math.PI / 2, 1.3, 2, Vector3.Zero(), scene);
    Object.assign(this.camera, {
      minZ: 0.05,
      maxZ: 500,
      fov: 0.6,
      lowerRadiusLimit: 0.8,
      wheelDeltaPercentage: 0.02,
    });
    this.camera.attachControl();

    const sky = new HemisphericLight('sky', new Vector3(0, 1, 0.3), scene);
    Object.assign(sky, { intensity: 0.6, groundColor: new Color3(0.55, 0.45, 0.55), specular: Color3.Black() });
    const sun = new DirectionalLight('sun', new Vector3(-0.45, -1, -0.6), scene);
    this.sun = Object.assign(sun, { intensity: 1.7 });
    this.shadows = new ShadowGenerator(1024, sun);
    Object.assign(this.shadows, { usePercentageCloserFiltering: true, darkness: 0.25 });

    const floor = CreateDisc('floor', { radius: 1, tessellation: 96 }, scene);
    const paint = new StandardMaterial('floor', scene);
    paint.diffuseColor = new Color3(0.3, 0.27, 0.22);
    paint.emissiveColor = new Color3(0.3, 0.3, 0.45);
    paint.specularColor = Color3.Black();
    Object.assign(floor, { material: paint, receiveShadows: true, isPickable: false });
    floor.rotation.x = Math.PI / 2;
    new ResizeObserver(() => engine.resize()).observe(canvas);
    this.floor = floor;
    this.resizeFloor(floorRadius);
  }

  resizeFloor(radius: number): void {
    this.floor.scaling.setAll(radius);
    this.camera.upperRadiusLimit = 10 * radius;
    const position = this.sun.direction.scale(-3 * radius);
    Object.assign(this.sun, {
      position,
      shadowFrustumSize: 2 * radius + 1,
      shadowMinZ: radius,
      shadowMaxZ: 6 * radius,
    });
    this.sun.forceProjectionMatrixCompute();
  }

  rayAt({ clientX, clientY }: MouseEvent): Ray {
    const { left, top } = this.canvas.getBoundingClientRect();
    return this.scene.createPickingRay(clientX - left, clientY - top, null, this.camera);
  }

  castShadows(meshes: readonly AbstractMesh[]): void {
    for (const mesh of meshes) this.shadows.addShadowCaster(mesh, false);
  }

  /** How far the camera must be to see this width, and no less than for one character. */
  distanceToSee(width: number): number {
    return Math.max(DISTANCE, (1.65 * width * this.canvas.clientHeight) / this.canvas.clientWidth);
  }

  /** Stands a model on the floor. `side` is -1 for the left, 0 for the middle and 1 for the right. */
  place(root: TransformNode, asset: Asset, side: number): void {
    const { centre, width, lift, lengthwise } = this.reach ?? reachOf(asset);
    // Each of two is turned toward the camera, so that both are seen from the same side.
    const turn = Vector3.Up()
      .scaleInPlace((lengthwise ? 2.2 * TURN : TURN) - Math.atan2(side * APART, DISTANCE))
      .toQuaternion();
    const middle = Vector3.FromArray(asset.dynamics.centre)
      .addInPlaceFromFloats(centre.x * asset.size, 0, centre.z * asset.size)
      .applyRotationQuaternion(turn)
      .scaleInPlace(1 / asset.size);
    root.rotationQuaternion = turn;
    root.scaling.setAll(1 / asset.size);
    root.position.set(side * APART * width, lift, 0).subtractInPlace(middle);
    this.castShadows(root.getChildMeshes());
  }

  /** Fits the floor and the camera to one model or two, wherever their clips take them. Call it before `place`. */
  frame(asset: Asset, two: boolean): void {
    this.reach = reachOf(asset);
    const { centre, width, lift } = this.reach;
    this.resizeFloor(FLOOR * width);
    this.camera.target.set(0, lift + centre.y, 0);
    this.camera.radius = this.distanceToSee(two ? 1.8 : 1) * (1 + 0.75 * (width - 1));
  }
}
