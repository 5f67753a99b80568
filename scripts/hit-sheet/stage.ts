// A scene whose clock is stepped by hand, and which draws one character at a time on a clear background.
import { Camera } from '@babylonjs/core/Cameras/camera.js';
import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { Color3, Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Scene } from '@babylonjs/core/scene.js';
import { type SuppleCharacter, SuppleWorld } from 'supple';
import type { CellSize, View } from './view.js';

export const FRAME_RATE = 60;

/** Every vertex where it is drawn, in the world. */
export function surfaceOf({ meshes }: SuppleCharacter): Vector3[] {
  return meshes.flatMap((mesh) => {
    mesh.skeleton?.prepare(true);
    const positions = mesh.getPositionData(true, true) ?? [];
    const toWorld = mesh.computeWorldMatrix(true);
    return Array.from({ length: positions.length / 3 }, (_, i) =>
      Vector3.TransformCoordinates(Vector3.FromArray(positions, 3 * i), toWorld),
    );
  });
}

export class Stage {
  readonly world: SuppleWorld;
  private readonly canvas = document.createElement('canvas');
  private readonly engine = new Engine(this.canvas, true, { preserveDrawingBuffer: true });
  private readonly scene = new Scene(this.engine);
  private readonly camera: TargetCamera;
  private readonly light: HemisphericLight;
  private frameMilliseconds = 0;

  constructor(private readonly cell: CellSize) {
    const { engine, scene } = this;
    engine.setSize(cell.width, cell.height);
    // Right-handed, so that places and directions are those of the file.
    scene.useRightHandedSystem = true;
    scene.clearColor = new Color4(0, 0, 0, 0);
    this.camera = new TargetCamera('camera', Vector3.Zero(), scene);
    this.camera.mode = Camera.ORTHOGRAPHIC_CAMERA;
    this.light = new HemisphericLight('sky', Vector3.Up(), scene);
    this.light.groundColor = new Color3(0.1, 0.1, 0.1);

    const animate = scene._animate.bind(scene);
    scene._animate = () => animate(this.frameMilliseconds);
    engine.getDeltaTime = () => this.frameMilliseconds;
    this.world = new SuppleWorld(scene);
  }

  /** Babylon starts no animation while anything is still loading. */
  async whenLoaded(): Promise<void> {
    while (this.scene.getWaitingItemsCount() > 0) await new Promise((resolve) => setTimeout(resolve, 5));
  }

  /** Draws nothing, which spares the software renderer. */
  advance(frames: number): void {
    this.frameMilliseconds = 1000 / FRAME_RATE;
    for (let frame = 0; frame < frames; frame++) this.render();
    this.frameMilliseconds = 0;
  }

  /** Time stands still meanwhile. The next call draws over the same canvas. */
  async photograph(character: SuppleCharacter, { centre, right, up, forward, scale }: View) {
    const { camera, cell } = this;
    const distance = 10 * character.asset.size;
    camera.position = centre.subtract(forward.scale(distance));
    camera.setTarget(centre);
    camera.minZ = distance / 2;
    camera.maxZ = distance * 2;
    camera.orthoRight = cell.width / scale / 2;
    camera.orthoLeft = -camera.orthoRight;
    camera.orthoTop = cell.height / scale / 2;
    camera.orthoBottom = -camera.orthoTop;
    this.light.direction = up.add(right.scale(0.6)).subtract(forward.scale(0.7));

    while (!character.root.getChildMeshes().every((mesh) => mesh.isReady(true)))
      await new Promise((resolve) => setTimeout(resolve, 5));
    this.render(character);
    return this.canvas;
  }

  dispose(): void {
    this.engine.dispose();
  }

  private render(shown?: SuppleCharacter): void {
    const { engine, scene, camera } = this;
    for (const mesh of scene.meshes) mesh.layerMask = shown && mesh.isDescendantOf(shown.root) ? camera.layerMask : 0;
    scene.autoClear = scene.autoClearDepthAndStencil = shown !== undefined;
    engine.beginFrame();
    scene.render();
    engine.endFrame();
  }
}
