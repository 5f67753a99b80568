// A small game, as a user would write it against the built package. Tests drive it through `window.game`.
import '@babylonjs/core/Culling/ray.js';
import '@babylonjs/core/Lights/Shadows/shadowGeneratorSceneComponent.js';
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { WebGPUEngine } from '@babylonjs/core/Engines/webgpuEngine.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { ShadowGenerator } from '@babylonjs/core/Lights/Shadows/shadowGenerator.js';
import { ImportMeshAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { RenderTargetTexture } from '@babylonjs/core/Materials/Textures/renderTargetTexture.js';
import { Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateGround } from '@babylonjs/core/Meshes/Builders/groundBuilder.js';
import { Scene } from '@babylonjs/core/scene.js';
import { SuppleWorld } from 'supple';
import * as core from 'supple/core';
import { loadCrowd } from 'supple/crowd';
import { soak } from '../fixtures/soak.js';

const SIDE = 200;
const v3 = (x = 0, y = 0, z = 0) => new Vector3(x, y, z);

async function createEngine(api) {
  const canvas = Object.assign(document.createElement('canvas'), { width: SIDE, height: SIDE });
  if (api !== 'webgpu') return new Engine(canvas, false, { disableWebGL2Support: api === 'webgl1' });
  const engine = new WebGPUEngine(canvas);
  await engine.initAsync();
  return engine;
}

/** A scene that looks along z at a model of about `size`, with frames of 1/60 s. It is disposed when `play` ends. */
async function inScene({ api = 'webgl2', size = 1, rightHanded = false, floor = false }, play) {
  const engine = await createEngine(api);
  const scene = Object.assign(new Scene(engine), {
    useRightHandedSystem: rightHanded,
    clearColor: new Color4(0, 0, 0, 1),
  });
  const camera = new FreeCamera('camera', v3(0, 0.9 * size, -2 * size), scene);
  Object.assign(camera, {
    minZ: 0.01 * size,
    maxZ: 20 * size,
    outputRenderTarget: new RenderTargetTexture('view', SIDE, scene),
  });
  camera.setTarget(v3(0, 0.35 * size));
  new HemisphericLight('sky', v3(0, 1), scene).intensity = 0.3;
  const sun = Object.assign(new DirectionalLight('sun', v3(0.6, -1, 0.5), scene), {
    position: v3(-1.2, 2, -1).scale(size),
  });
  Object.assign(sun, { shadowFrustumSize: 3 * size, shadowMinZ: 0.1 * size, shadowMaxZ: 6 * size });
  const shadows = new ShadowGenerator(512, sun);
  if (floor)
    Object.assign(CreateGround('floor', { width: 4 * size, height: 4 * size }, scene), {
      receiveShadows: true,
      material: new StandardMaterial('floor', scene),
    });
  const animate = scene._animate.bind(scene);
  let frameMilliseconds = 1000 / 60;
  scene._animate = () => animate(frameMilliseconds);
  // While a scene is still loading it has no time of its own, and the world falls back on the engine's.
  engine.getDeltaTime = () => frameMilliseconds;
  const frames = (count, read = () => {}) =>
    Array.from({ length: count }, (_, frame) => {
      engine.beginFrame();
      scene.render();
      engine.endFrame();
      return read(frame);
    });
  /** Draws until `isDone`. Time stands still meanwhile. */
  const holdUntil = async (isDone) => {
    frameMilliseconds = 0;
    do {
      frames(1);
      await new Promise((resolve) => setTimeout(resolve, 10));
    } while (!isDone());
    frameMilliseconds = 1000 / 60;
  };
  /** The brightness of each pixel, once every shader is ready. */
  const picture = async () => {
    let ready = 0;
    await holdUntil(() => {
      ready = scene.isReady() ? ready + 1 : 0;
      return ready === 3;
    });
    const pixels = await camera.outputRenderTarget.readPixels();
    return Array.from({ length: SIDE * SIDE }, (_, i) => Math.max(...pixels.subarray(4 * i, 4 * i + 3)));
  };
  const cast = (meshes) => meshes.map((mesh) => shadows.addShadowCaster(mesh, false));
  try {
    return await play({ engine, scene, camera, world: new SuppleWorld(scene), frames, holdUntil, picture, cast });
  } finally {
    engine.dispose();
  }
}

/** Every few vertices of some meshes, where they are drawn. */
function drawnPoints(meshes) {
  return meshes.flatMap((mesh) => {
    mesh.skeleton?.prepare(true);
    const positions = mesh.getPositionData(true, true) ?? [];
    const world = mesh.computeWorldMatrix(true);
    return Array.from({ length: Math.ceil(positions.length / 9) }, (_, i) =>
      Vector3.TransformCoordinates(Vector3.FromArray(positions, 9 * i), world),
    );
  });
}

const furthest = (points, others) =>
  points.reduce((most, point, i) => Math.max(most, Vector3.Distance(point, others[i])), 0);

/** How many pixels differ clearly, as a share of those that `of` changes from the empty scene. */
function difference(of, other, empty) {
  const count = (a, b) => a.filter((value, i) => Math.abs(value - b[i]) > 12).length;
  return count(of, other) / count(of, empty);
}

/** The mean column of what is drawn. */
function middleOf(pixels) {
  const lit = pixels.flatMap((value, i) => (value > 0 ? [i % SIDE] : []));
  return lit.reduce((sum, column) => sum + column, 0) / lit.length;
}

export const game = {
  core,
  soak,
  loadCrowd,
  ImportMeshAsync,
  Vector3,
  v3,
  inScene,
  drawnPoints,
  furthest,
  difference,
  middleOf,
};
window.game = game;
