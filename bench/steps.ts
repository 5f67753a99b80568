import { readFileSync } from 'node:fs';
import { bake } from 'supple/baker';
import { type Asset, readAsset, Simulation, type SimulationOptions } from 'supple/core';
import { STEP } from '../shared/newmark.js';
import { exactForce, exactMotion } from './exact-step.js';
import { PEERS } from './peers.js';
import { corpus, median, microseconds, printTable } from './support.js';

const COUNTS = [1, 10, 100, 256, 1000, 10_000];
const RANKS = [12, 24, 32];
const TIP = [0, 0, 0];
/** Each body is hit once in this many frames. The blows, in kg m/s, swing the tip by about 3% and 12% of size. */
const PUSH_EVERY = 30;
const [PUSH, HARD_PUSH] = [0.7, 2.8];
/** A force gives a blow's momentum in this time, and turns about as often. */
const FORCE_SECONDS = 0.15;

async function bakeBeam(rank: number): Promise<Asset> {
  const recipe = JSON.parse(readFileSync(corpus('beam.json'), 'utf8'));
  return readAsset((await bake({ ...recipe, rank }, { folder: corpus('') })).bytes);
}

/** Bodies that play the beam's loop, each from its own time. Returns how to push those whose turn it is, and advance. */
async function crowdOf(
  asset: Asset,
  count: number,
  push: number,
  options: SimulationOptions = { sleep: false },
  isForce = false,
) {
  const simulation = await Simulation.create(options);
  const bodies = Array.from({ length: count }, () => simulation.add(asset));
  const tip = bodies[0].anchor(TIP);
  for (const [i, body] of bodies.entries()) {
    body.play('circle', { time: 0.37 * i });
    body.distance = 1 + i / 10;
  }
  const blows = Array.from({ length: 7 }, (_, i) => [push * Math.cos(i), 0, push * Math.sin(i)]);
  const forces = blows.map((blow) => blow.map((value) => value / FORCE_SECONDS));
  let frame = 0;
  const advance = () => {
    for (let i = 0; isForce && i < count; i++) bodies[i].applyForce(forces[(i + (frame >> 3)) % forces.length], TIP);
    for (let i = frame % PUSH_EVERY; !isForce && push > 0 && i < count; i += PUSH_EVERY)
      bodies[i].applyImpulse(blows[(i + frame) % blows.length], tip);
    simulation.advance(STEP);
    frame++;
  };
  for (let i = 0; i < PUSH_EVERY; i++) advance();
  return { simulation, bodies, advance };
}

async function stepTime(asset: Asset, count: number, push: number, options?: SimulationOptions): Promise<number> {
  return microseconds((await crowdOf(asset, count, push, options)).advance) / count;
}

/** The machine's pace drifts, so the two take turns, and the medians are compared. */
async function besideJolt(asset: Asset) {
  const elastic = await exactForce(corpus('beam.json'));
  const rows = [];
  for (const [count, push, isForce] of [
    [256, PUSH, true],
    [256, PUSH, false],
    [256, HARD_PUSH, false],
    [1, PUSH, false],
  ] as const) {
    const runs = [await PEERS[0].create(count), (await crowdOf(asset, count, push, undefined, isForce)).advance];
    const rounds = Array.from({ length: 5 }, () => runs.map((run) => microseconds(run, 400, 3) / count));
    const [jolt, supple] = runs.map((_, i) => median(rounds.map((round) => round[i])));
    const { swing, error } = await exactMotion(
      asset,
      elastic,
      'circle',
      [push / Math.SQRT2, 0, push / Math.SQRT2],
      TIP,
    );
    rows.push({
      Bodies: String(count),
      Push: isForce ? 'A force in every frame' : 'An impulse twice a second',
      'Swing, %': isForce ? '' : 100 * swing,
      'Error, %': isForce ? '' : 100 * error,
      'Jolt, µs': jolt,
      'Supple, µs': supple,
      'Times faster': jolt / supple,
    });
  }
  printTable('Rank 24 beside Jolt, for each body and step', rows);
}

async function economies(asset: Asset) {
  const idle = await crowdOf(asset, 10_000, 0, {});
  const budgeted = await crowdOf(asset, 1000, 0, { budget: 2 });
  const blastFrames = Array.from({ length: 300 }, (_, frame) => {
    if (frame % 100 === 0) budgeted.simulation.blast([3, 0, 0], { speed: 2, radius: 10 });
    const start = performance.now();
    budgeted.advance();
    return performance.now() - start;
  })
    .slice(100)
    .sort((a, b) => a - b);
  const heapWith = async (count: number) => {
    globalThis.gc?.();
    const before = process.memoryUsage().heapUsed;
    const { simulation } = await crowdOf(asset, count, PUSH, { simplifyDistance: 0.1 });
    globalThis.gc?.();
    return process.memoryUsage().heapUsed - before + simulation.bytes;
  };
  printTable('Rank 24 without the full step', [
    { Measure: '10,000 undisturbed bodies, an advance, ms', Value: microseconds(idle.advance) / 1000 },
    {
      Measure: 'The same, and reading all their weights, ms',
      Value: microseconds(() => void idle.bodies.every(({ weights }) => weights)) / 1000,
    },
    {
      Measure: 'A distant body that is pushed, µs',
      Value: await stepTime(asset, 1000, PUSH, { simplifyDistance: 0.1 }),
    },
    { Measure: '1,000 bodies blasted at once under a budget of 2 ms: median advance, ms', Value: blastFrames[100] },
    { Measure: 'The same: 99th percentile, ms', Value: blastFrames[197] },
    {
      Measure: 'State of a body, heap objects included, bytes',
      Value: ((await heapWith(10_100)) - (await heapWith(100))) / 10_000,
    },
  ]);
}

export async function steps(): Promise<void> {
  const asset = await bakeBeam(24);
  await besideJolt(asset);
  await economies(asset);
}

export async function peers(): Promise<void> {
  const assets = [];
  for (const rank of RANKS) assets.push(await bakeBeam(rank));
  const rows = [];
  for (const count of COUNTS) {
    const row: Record<string, string | number> = { Bodies: String(count) };
    for (const asset of assets) row[`Rank ${asset.rank}`] = await stepTime(asset, count, PUSH);
    for (const { name, most, create } of PEERS)
      if (count <= most) row[name] = microseconds(await create(count), 600, 3) / count;
    rows.push(row);
  }
  printTable('Microseconds for each body and step', rows);
}
