import { type Asset, Simulation } from 'supple/core';
import { ReducedForce } from '../baker/physics/reduced/reduced-force.js';
import { openJob } from '../baker/pipeline/job.js';
import { basisStage } from '../baker/stages/basis/basis-stage.js';
import { cageStage } from '../baker/stages/cage/cage-stage.js';
import { cubicStage } from '../baker/stages/cubic/cubic-stage.js';
import { posesStage } from '../baker/stages/poses/poses-stage.js';
import { readStage } from '../baker/stages/read/read-stage.js';
import { identity, solveDense } from '../shared/algebra/matrix.js';
import { addScaled, combine, maxAbs } from '../shared/algebra/vector.js';
import { BETA, GAMMA, STEP } from '../shared/newmark.js';
import { longestVector } from '../shared/rig/probe-skin.js';

const FRAMES = 90;

/** A recipe's cubic force before it is compressed for the runtime. */
export async function exactForce(recipe: string): Promise<ReducedForce> {
  const job = openJob(recipe, { threads: 1 });
  const source = await readStage(job);
  const caged = cageStage(job, source);
  const posed = await posesStage(job, source, caged);
  const reduced = await basisStage(job, source, caged, posed);
  if (!reduced) throw new Error(`${recipe} has no cubic force of a cage.`);
  const { exactQuartic } = await cubicStage(job, caged, posed, reduced);
  return new ReducedForce(exactQuartic, reduced.basis.vectors.length);
}

/**
 * Pushes a body that plays a loop, and steps it beside that with the `elastic` force in double precision, with
 * Newton's method run to convergence. Returns how far it swings and how far the two get apart, as shares of size.
 */
export async function exactMotion(
  asset: Asset,
  elastic: ReducedForce,
  clip: string,
  impulse: number[],
  point: number[],
) {
  const simulation = await Simulation.create();
  const body = simulation.add(asset);
  const anchor = body.anchor(point);
  body.play(clip);
  body.applyImpulse(impulse, anchor);

  const { rank, damping, gains, probes, weightScales, mass, size } = asset.dynamics;
  const motion = asset.motion(clip);
  const columns = Array.from({ length: rank }, (_, k) =>
    Float64Array.from(probes.basis.subarray(k * probes.positions.length, (k + 1) * probes.positions.length)),
  );
  const visible = (z: ArrayLike<number>) => longestVector(combine(columns, z));
  const blow = Float64Array.from(columns, (column) =>
    impulse.reduce((sum, part, axis) => sum + (part * column[3 * anchor.probe + axis]) / (mass * size), 0),
  );
  const inertia = (1 + damping * GAMMA * STEP) / (BETA * STEP * STEP);
  let [position, velocity, acceleration]: Float64Array[] = [0, 0, 0].map(() => new Float64Array(rank));
  const result = { swing: 0, error: 0 };
  for (let n = 1; n <= FRAMES; n++) {
    const frame = n % motion.steps;
    const reference = Float64Array.from(motion.positions.subarray(frame * rank, (frame + 1) * rank));
    const [{ force: load }] = elastic.linearize([reference]);
    const predicted = combine([position, velocity, acceleration], [1, STEP, (0.5 - BETA) * STEP * STEP]);
    const coasting = combine([velocity, acceleration], [1, (1 - GAMMA) * STEP]);
    const knot = (frame / motion.steps) * (motion.gains.length - 1);
    for (const [i, gain] of motion.gains.entries()) {
      for (const [j, value] of [...predicted, ...coasting].entries()) {
        addScaled(load, gains.subarray((2 * rank * gain + j) * rank), -Math.max(0, 1 - Math.abs(knot - i)) * value);
      }
    }
    addScaled(addScaled(load, coasting, -damping), blow, n === 1 ? 1 / STEP : 0);
    for (let iteration = 0, length = 1; length > 1e-11 && iteration < 100; iteration++) {
      const [{ force, stiffness }] = elastic.linearize([combine([reference, position], [1, 1])]);
      const residual = combine([load, force, position, predicted], [1, -1, -inertia, inertia]);
      const correction =
        solveDense(addScaled(identity(rank, inertia), stiffness, 1), residual, rank) ?? residual.fill(Number.NaN);
      position = combine([position, correction], [1, 1]);
      length = maxAbs(correction);
    }
    acceleration = combine([position, predicted], [1, -1]).map((excess) => excess / (BETA * STEP * STEP));
    velocity = combine([coasting, acceleration], [1, GAMMA * STEP]);
    simulation.advance(STEP);
    result.swing = Math.max(result.swing, visible(position));
    result.error = Math.max(
      result.error,
      visible(body.weights.map((weight, k) => weight / weightScales[k] - reference[k] - position[k])),
    );
  }
  return result;
}
