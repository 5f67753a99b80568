// Runs in the browser: the processor's time for whole Babylon.js frames.
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Scene } from '@babylonjs/core/scene.js';
import { type Actor, SuppleWorld } from 'supple';
import { loadCrowd } from 'supple/crowd';

/** `plain` is the model before baking, as Babylon alone plays it. */
export type Kind = 'plain' | 'separate' | 'crowd';

const CLIP = 'Run';
const APART = 150;
const [WARM_UP, FRAMES] = [150, 150];
/** When they are pushed, each is hit once in this many frames. */
const PUSH_EVERY = 30;
const BLOW = new Vector3(60, 0, 0);

const placeOf = (i: number) => new Vector3(APART * (i % 32), 0, APART * Math.floor(i / 32));

async function populate(scene: Scene, kind: Kind, count: number): Promise<Actor[]> {
  const world = kind === 'plain' ? undefined : new SuppleWorld(scene);
  const container = world
    ? undefined
    : await LoadAssetContainerAsync('plain.glb', scene, { pluginOptions: { gltf: { animationStartMode: 0 } } });
  const crowd = world && kind === 'crowd' ? await loadCrowd(world, 'baked.glb') : undefined;
  const actors: Actor[] = [];
  for (let i = 0; i < count; i++) {
    if (container) {
      const { rootNodes, animationGroups } = container.instantiateModelsToScene((name) => name);
      (rootNodes[0] as TransformNode).position = placeOf(i);
      animationGroups.find(({ name }) => name === CLIP)?.start(true);
    }
    if (!world) continue;
    const actor = crowd?.add() ?? (await world.load('baked.glb'));
    ('root' in actor ? actor.root : actor).position.copyFrom(placeOf(i));
    actor.play(CLIP, { time: 0.37 * i });
    actors.push(actor);
  }
  return actors;
}

/** The median milliseconds of a frame. */
export async function frameTime(kind: Kind, count: number, pushed: boolean): Promise<number> {
  const engine = new Engine(document.createElement('canvas'));
  const scene = new Scene(engine);
  scene.useConstantAnimationDeltaTime = true;
  Object.assign(new FreeCamera('camera', new Vector3(2400, 9000, 2300), scene), { maxZ: 1e5 }).setTarget(
    new Vector3(2400, 0, 2400),
  );
  new HemisphericLight('sky', Vector3.Up(), scene);
  const actors = await populate(scene, kind, count);
  scene.render();
  await scene.whenReadyAsync();
  // A software renderer would take the processor from the page, so everything is sent but the draw itself.
  engine.drawArraysType = engine.drawElementsType = () => {};
  const times: number[] = [];
  for (let frame = 0; frame < WARM_UP + FRAMES; frame++) {
    const start = performance.now();
    for (let i = frame % PUSH_EVERY; pushed && i < actors.length; i += PUSH_EVERY)
      actors[i].applyImpulse(BLOW, placeOf(i).addInPlaceFromFloats(0, 70, 0));
    engine.beginFrame();
    scene.render();
    engine.endFrame();
    times.push(performance.now() - start);
    await new Promise((resolve) => setTimeout(resolve));
  }
  engine.dispose();
  return times.slice(WARM_UP).sort((a, b) => a - b)[FRAMES / 2];
}

Object.assign(window, { frameTime });
