// Plays the arena's own code on a NullEngine by a seeded script, and prints what happened as JSON.
// Arguments: frames a second, seconds, and the folder of the baked models. Node must be given --expose-gc.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { getHeapCodeStatistics } from 'node:v8';
import { NullEngine } from '@babylonjs/core/Engines/nullEngine.js';
import { Logger } from '@babylonjs/core/Misc/logger.js';
import { PrecisionDate } from '@babylonjs/core/Misc/precisionDate.js';
import HavokPhysics from '@babylonjs/havok';
import { createGame } from '../../examples/arena/src/game.ts';

/** Seconds at the end in which the player lets go of the controls. */
const REST = 12;
/** Seconds between two of the player's decisions: a whole number of frames at each rate. */
const DECISION = 1 / 6;

const [rate, seconds] = process.argv.slice(2, 4).map(Number);
const read = (name) => readFileSync(join(process.argv[4], `${name}.supple.glb`));

let seed = 15;
function random() {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return seed / 2 ** 32;
}

const complaints = [];
Logger.Log = () => {};
Logger.Warn = Logger.Error = console.warn = console.error = (message) => complaints.push(String(message));

// Babylon's animations, its physics and the game all go by this clock.
let frame = 0;
Object.defineProperty(PrecisionDate, 'Now', { get: () => 1000 * (1 + frame / rate) });

const engine = new NullEngine();
// A NullEngine claims too few for any skeleton, of which Babylon would warn.
engine.getCaps().maxVertexUniformVectors = 1024;
const input = { x: 0, z: 0, jump: false, attack: false };
const havok = await HavokPhysics({
  wasmBinary: readFileSync('node_modules/@babylonjs/havok/lib/esm/HavokPhysics.wasm'),
});
const game = await createGame(engine, havok, { hero: read('hero'), crate: read('crate') }, input);
const { scene, world, hero, enemies, crates, onlookers } = game;
await scene.whenReadyAsync();

const counts = { hits: 0, crateHits: 0, bumps: 0, jumps: 0, defeats: 0, framesWithNaN: 0 };
const peaks = { hero: 0, enemy: 0, crate: 0, onlooker: 0, distance: 0 };
const fighters = [hero, ...enemies.pool].map(({ character }) => character);

function countCalls(target, method, key) {
  const original = target[method];
  target[method] = (...args) => {
    counts[key]++;
    return original.apply(target, args);
  };
}

for (const { character } of enemies.pool) countCalls(character, 'hit', 'hits');
for (const { character } of crates) countCalls(character, 'hit', 'crateHits');
world.onContactObservable.add(({ a, b }) => {
  if (fighters.includes(a) && fighters.includes(b)) counts.bumps++;
});
enemies.onDefeatObservable.add(() => counts.defeats++);

/** Picks a goal and a gait now and then, heads for the goal, and strikes most of what comes near. */
let goal;
let pace = 1;
function decide() {
  if (!goal || random() < 0.1) {
    const living = enemies.pool.filter(({ isAlive }) => isAlive).map(({ position }) => position);
    const wall = { x: 20 * (random() - 0.5), z: 20 * (random() - 0.5) };
    const goals = [...living, ...living, ...crates.map(({ character }) => character.root.position), wall];
    goal = goals[Math.floor(random() * goals.length)];
    pace = [0, 0.33, 0.7, 1, 1, 1][Math.floor(random() * 6)];
  }
  const x = goal.x - hero.position.x;
  const z = goal.z - hero.position.z;
  const distance = Math.hypot(x, z) || 1;
  input.x = (pace * x) / distance;
  input.z = (pace * z) / distance;
  input.attack = random() < (distance < 1.8 ? 0.4 : 0.03);
  input.jump = random() < 0.05;
}

/** Whatever reaches the screen: the place, the bones and the morph weights. One NaN among them makes the sum NaN. */
function sumOfShown({ root, skeletons, meshes: [{ morphTargetManager }] }) {
  let sum = 0;
  for (const value of root.getWorldMatrix().m) sum += value;
  for (const bone of skeletons[0]?.bones ?? []) {
    const { position, rotationQuaternion } = bone.getTransformNode();
    sum += position.length() + rotationQuaternion.length();
  }
  for (let i = 0; i < (morphTargetManager?.numTargets ?? 0); i++) sum += morphTargetManager.getTarget(i).influence;
  return sum;
}

let isInTheAir = false;
function observeFrame() {
  if (!world.characters.every((character) => Number.isFinite(sumOfShown(character)))) counts.framesWithNaN++;
  if (!isInTheAir && hero.position.y > 0.8) counts.jumps++;
  isInTheAir = hero.position.y > (isInTheAir ? 0.1 : 0.8);
}

/** A NaN stays in a peak, and is printed as null. */
function observePeaks() {
  for (const character of world.characters) {
    const kind = character === hero.character ? 'hero' : fighters.includes(character) ? 'enemy' : 'crate';
    peaks[kind] = Math.max(peaks[kind], character.deviation);
    peaks.distance = Math.max(peaks.distance, character.root.position.length());
  }
  for (const { deviation } of onlookers.members) peaks.onlooker = Math.max(peaks.onlooker, deviation);
}

/**
 * Bytes that are still in use: JavaScript's objects, and buffers, which include WebAssembly's memories. Compiled code
 * is left out, since V8 goes on adding to it for minutes.
 */
function measureMemory() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  const objects = scene.meshes.length + scene.transformNodes.length + scene.materials.length + scene.textures.length;
  const code = getHeapCodeStatistics();
  return { bytes: heapUsed + external - code.code_and_metadata_size - code.bytecode_and_metadata_size, objects };
}

const memory = [];
while (frame < seconds * rate) {
  const isDeciding = frame % Math.round(DECISION * rate) === 0;
  if (frame >= (seconds - REST) * rate) Object.assign(input, { x: 0, z: 0 });
  else if (isDeciding) decide();
  // Every frame is played, but only these go through the draw calls, which would take a third of the time.
  scene.renderTargetsEnabled = isDeciding;
  scene.activeCamera.layerMask = Number(isDeciding);
  frame++;
  engine.beginFrame();
  scene.render();
  engine.endFrame();
  observeFrame();
  if (isDeciding) observePeaks();
  // As in a browser, timers and promises get their turn between frames.
  if (frame % rate === 0) await new Promise(setImmediate);
  if (frame % ((seconds * rate) / 2) === 0) memory.push(measureMemory());
}

const finalDeviations = enemies.pool.filter(({ isPooled }) => !isPooled).map(({ character }) => character.deviation);
console.log(
  JSON.stringify({
    complaints: complaints.slice(0, 5),
    counts,
    peaks,
    memory,
    finalDeviations,
    frameTime: engine.getDeltaTime(),
  }),
);
engine.dispose();
