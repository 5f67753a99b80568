// The camera, the lights, shadows and outlines. None of it is special to Supple.
import '@babylonjs/core/Rendering/outlineRenderer.js';
import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { ShadowGenerator } from '@babylonjs/core/Lights/Shadows/shadowGenerator.js';
import { Color3, Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { easing } from './motion.js';

const INK = Color3.FromHexString('#2c2540');
const CAMERA_OFFSET = new Vector3(0, 3.7, 6.6);

export class View {
  private readonly camera: TargetCamera;
  private readonly shadows: ShadowGenerator;
  private readonly goal = new Vector3();

  constructor(scene: Scene) {
    scene.clearColor = Color4.FromHexString('#a9d8f5ff');
    this.camera = new TargetCamera('camera', CAMERA_OFFSET.clone(), scene);
    this.camera.setTarget(new Vector3(0, 1.3, 0));
    this.camera.maxZ = 60;
    const sky = new HemisphericLight('sky', Vector3.Up(), scene);
    sky.diffuse = new Color3(0.8, 0.85, 1);
    sky.groundColor = new Color3(0.6, 0.45, 0.35);
    sky.intensity = 0.55;
    const sun = new DirectionalLight('sun', new Vector3(0.55, -1, -0.5), scene);
    sun.diffuse = new Color3(1, 0.94, 0.82);
    sun.intensity = 2.3;
    sun.position = sun.direction.scale(-15);
    Object.assign(sun, { shadowFrustumSize: 22, shadowMinZ: 5, shadowMaxZ: 32 });
    // Or the outline of the hair shows through the helmet.
    scene.getOutlineRenderer().zOffset = 0;
    this.shadows = new ShadowGenerator(2048, sun);
    Object.assign(this.shadows, { usePercentageCloserFiltering: true, bias: 0.0008, normalBias: 0.015 });
  }

  /** Gives meshes shadows and an outline. */
  show(meshes: readonly AbstractMesh[], outlineWidth = 0.01): void {
    for (const mesh of meshes) {
      this.shadows.addShadowCaster(mesh, false);
      mesh.receiveShadows = true;
      mesh.renderOutline = outlineWidth > 0;
      mesh.outlineWidth = outlineWidth;
      mesh.outlineColor = INK;
    }
  }

  follow({ x, z }: Vector3, seconds: number): void {
    const { position } = this.camera;
    // On a phone that is held upright, it sees as much from side to side as it would from top to bottom.
    const isUpright = this.camera.getEngine().getAspectRatio(this.camera) < 1;
    this.camera.fovMode = isUpright ? TargetCamera.FOVMODE_HORIZONTAL_FIXED : TargetCamera.FOVMODE_VERTICAL_FIXED;
    Vector3.LerpToRef(position, this.goal.set(x, 0, z).addInPlace(CAMERA_OFFSET), easing(4, seconds), position);
  }
}
