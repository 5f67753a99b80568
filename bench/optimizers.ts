// Gauss-Newton beside the paper's optimizer, on the very same objective.
import { workingBodyOf } from '../baker/physics/cage/caged.js';
import { type ReducedBody, reducedBodyOf } from '../baker/physics/reduced/reduced-body.js';
import { adjointDescent } from '../baker/physics/spacetime/adjoint.js';
import { methodOf } from '../baker/physics/spacetime/methods.js';
import { type ClipGoal, createProblem, meetKeys } from '../baker/physics/spacetime/plan-clip.js';
import type { Evaluated } from '../baker/physics/spacetime/problem.js';
import { openJob } from '../baker/pipeline/job.js';
import { basisStage } from '../baker/stages/basis/basis-stage.js';
import { cageStage } from '../baker/stages/cage/cage-stage.js';
import { cubicStage } from '../baker/stages/cubic/cubic-stage.js';
import { planStrides, reduceStrides, strideProblem } from '../baker/stages/direct/walk.js';
import { goalOf } from '../baker/stages/optimize/goal.js';
import { optimizeStage } from '../baker/stages/optimize/optimize-stage.js';
import { posesStage } from '../baker/stages/poses/poses-stage.js';
import { readStage } from '../baker/stages/read/read-stage.js';
import { difference } from '../shared/algebra/vector.js';
import { corpus, printTable } from './support.js';

/** Seconds after which the paper's optimizer is stopped on the beam. */
const TIME_LIMIT = 90;

/** The optimization of a recipe's first clip; of a walk, that of its first step. */
export async function problemOf(path: string) {
  const job = openJob(path, { threads: 1 });
  const source = await readStage(job);
  const caged = cageStage(job, source);
  const working = workingBodyOf(job, source, caged);
  const [clip] = source.clips;
  if (clip.windows) {
    const [stride] = await reduceStrides(job, await planStrides(job, source, working, clip));
    const { body, goal } = await strideProblem(job, clip, stride);
    return { job, source, working, body, goal: { ...goal, tolerance: job.recipe.tolerance } };
  }
  const posed = await posesStage(job, source, caged);
  const basis = await basisStage(job, source, caged, posed);
  if (!basis) throw new Error(`${path} has no basis.`);
  const cubic = await cubicStage(job, caged, posed, basis);
  const [planned] = await optimizeStage(job, source, caged, posed, basis, cubic);
  const goal = goalOf(job, working.selector, basis, planned);
  return { job, source, working, body: reducedBodyOf(cubic.equation), goal };
}

const processorSeconds = () => process.cpuUsage().user / 1e6;

/**
 * Gauss-Newton finds the keys' weight that meets the tolerance. The adjoint method then minimizes that objective from
 * the same guess, until it stalls or has had `limit` seconds of processor time. `apart` is the motions' largest distance.
 */
export function raceOptimizers(
  { body, goal: given }: { body: ReducedBody; goal: ClipGoal },
  effort: ClipGoal['effort'],
  limit: number,
) {
  const goal = { ...given, effort };
  const { problem, start } = createProblem(body, goal);
  const along = { guide: start, curve: goal.curve, pace: body.frequency };
  let started = processorSeconds();
  const best = meetKeys(problem, goal, body.frequency, methodOf(goal, problem, along));
  const resultOf = ({ objective, states }: Evaluated, iterations: number) => {
    const seconds = processorSeconds() - started;
    const gaps = problem.frames.map((frame) =>
      goal.visibleLength(difference(states[frame].position, best.states[frame].position), frame * problem.setting.step),
    );
    return { objective, iterations, seconds, isStopped: seconds > limit, apart: Math.max(...gaps) };
  };
  const first = resultOf(best, best.iterations);
  started = processorSeconds();
  const reached = adjointDescent(problem, start, { isOver: () => processorSeconds() - started > limit });
  return [first, resultOf(reached, reached.iterations)];
}

export async function optimizers(): Promise<void> {
  const beam = await problemOf(corpus('beam.json'));
  const rows = (['dynamic', 'total'] as const).flatMap((effort) =>
    raceOptimizers(beam, effort, TIME_LIMIT).map(({ objective, iterations, seconds, isStopped, apart }, i) => ({
      Effort: effort,
      Optimizer: i === 0 ? 'Gauss-Newton' : `Adjoint${isStopped ? ', stopped' : ''}`,
      Iterations: String(iterations),
      Seconds: seconds,
      Objective: objective.toPrecision(4),
      'Apart, %': i === 0 ? '' : 100 * apart,
    })),
  );
  printTable('The two optimizers on the beam', rows);
}
