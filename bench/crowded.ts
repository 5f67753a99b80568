// What many characters cost in a scene that draws nothing: their contacts, and the memory of each further copy.
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
import { NullEngine } from '@babylonjs/core/Engines/nullEngine.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Logger } from '@babylonjs/core/Misc/logger.js';
import { Scene } from '@babylonjs/core/scene.js';
import { SuppleWorld, type WorldOptions } from 'supple';
import { bake } from 'supple/baker';
import { loadCrowd } from 'supple/crowd';
import { corpus, median, printTable } from './support.js';

const FRAME = 1000 / 60;
/** In sizes: the side of the square of ground that each walker has, and how far it walks in a second. */
const [SPACING, SPEED] = [1.5, 0.7];
const COPIES = 40;
/** Each scene has so many turns, of so many frames. */
const [ROUNDS, TURN] = [90, 3];

export function createWorld(options?: WorldOptions): SuppleWorld {
  Logger.LogLevels = Logger.ErrorLogLevel;
  const scene = new Scene(new NullEngine());
  scene.activeCamera = new FreeCamera('camera', Vector3.Zero(), scene);
  scene.useConstantAnimationDeltaTime = true;
  scene.getEngine().getDeltaTime = () => FRAME;
  return new SuppleWorld(scene, options);
}

/** Members that walk straight on, each its own way, through each other. Returns how to draw and time a frame. */
async function walkers(bytes: Uint8Array, count: number, characterContacts: boolean, mask = -1) {
  const world = createWorld({ characterContacts });
  const crowd = await loadCrowd(world, bytes);
  const [side, { size }] = [Math.ceil(Math.sqrt(count)), crowd.asset];
  const strides = Array.from({ length: count }, (_, i) => {
    const member = crowd.add(new Vector3(i % side, 0, Math.floor(i / side)).scale(SPACING * size));
    member.play('Walk', { time: 0.37 * i });
    member.collisionMask = mask;
    return new Vector3(Math.sin(i * i), 0, Math.cos(i * i)).scale((SPEED * size * FRAME) / 1000);
  });
  const met = { count: 0 };
  world.onContactObservable.add(() => met.count++);
  const frame = () => {
    for (const [i, member] of crowd.members.entries()) member.position.addInPlace(strides[i]);
    const start = performance.now();
    world.scene.render();
    return performance.now() - start;
  };
  return { world, frame, met };
}

export async function contacts(): Promise<void> {
  const { bytes } = await bake(corpus('Fox.glb'));
  const rows = [];
  for (const count of [250, 1000, 4000]) {
    // With a mask of 0, every contact is found, and none is felt.
    const runs = [
      await walkers(bytes, count, false),
      await walkers(bytes, count, true, 0),
      await walkers(bytes, count, true),
    ];
    // They take turns, since the machine's pace drifts. A turn is some frames, so that each finds its own data in the cache.
    const rounds = Array.from({ length: ROUNDS }, () =>
      runs.map(({ frame }) => median(Array.from({ length: TURN }, frame))),
    );
    const warm = rounds.slice(ROUNDS / 3);
    for (const { world } of runs) world.scene.dispose();
    rows.push({
      Members: String(count),
      'Bumps a second': runs[2].met.count / ((ROUNDS * TURN * FRAME) / 1000),
      'Frame without, ms': median(warm.map(([off]) => off)),
      'Finding them adds, ms': median(warm.map(([off, found]) => found - off)),
      'Reacting adds, ms': median(warm.map(([, found, felt]) => felt - found)),
    });
  }
  printTable('characterContacts among walking foxes', rows);
}

/** Kilobytes of heap, buffers and WebAssembly memory for each further call of `spawn`. */
async function growthOf(spawn: () => unknown, world: SuppleWorld): Promise<number> {
  const used = async () => {
    for (let i = 0; i < COPIES; i++) await spawn();
    world.scene.render();
    globalThis.gc?.();
    await new Promise((resolve) => setTimeout(resolve, 100));
    globalThis.gc?.();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers + world.simulation.bytes;
  };
  const before = await used();
  return ((await used()) - before) / COPIES / 1000;
}

export async function copies(): Promise<void> {
  const rows = [];
  for (const name of ['Fox.glb', 'Knight.glb', 'spot.json']) {
    const { bytes } = await bake(corpus(name));
    const world = createWorld();
    // Nothing is drawn, or Babylon's shader state for each mesh would be counted.
    world.scene.cameras[0].layerMask = 0;
    const container = await LoadAssetContainerAsync(bytes, world.scene, { pluginExtension: '.glb' });
    const models = Array.from({ length: 2 * COPIES }, () => container.instantiateModelsToScene());
    const own = await growthOf(() => world.add(models[world.characters.length]), world);
    const whole = await growthOf(() => world.load(bytes), world);
    rows.push({ Input: name, "Supple's own, KB": own, "With Babylon's nodes, groups and targets, KB": whole });
    world.scene.dispose();
  }
  printTable('A further copy of an asset', rows);
}
