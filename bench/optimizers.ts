// Gauss-Newton beside the paper's optimizer, on the very same objective.
import { workingBodyOf } from '../baker/physics/cage/caged.js';
import { type ReducedBody, reducedBodyOf } from '../baker/physics/reduced/reduced-body.js';
import { adjointDescent } from '../baker/physics/spacetime/adjoint.js';
import { methodOf } from '../baker/physics/spacetime/methods.js';
import { type ClipGoal, createProblem, meetKeys, planClip } from '../baker/physics/spacetime/plan-clip.js';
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

const processorSeconds = () => process.cpuUsage().user / 1e6;

/** The optimization of a recipe's first clip, or of a walk's first step; and the processor time of each stage before it. */
export async function problemOf(path: string) {
  const seconds = { cage: 0, poses: 0, basis: 0, cubic: 0, optimize: 0 };
  const timed = async <T>(stage: keyof typeof seconds, work: () => T | Promise<T>) => {
    const started = processorSeconds();
    const result = await work();
    seconds[stage] = processorSeconds() - started;
    return result;
  };
  const job = openJob(path, { threads: 1 });
  const source = await readStage(job);
  const caged = await timed('cage', () => cageStage(job, source));
  const working = workingBodyOf(job, source, caged);
  const [clip] = source.clips;
  if (clip.windows) {
    const strides = await timed('poses', () => planStrides(job, source, working, clip));
    const [stride] = await timed('basis', () => reduceStrides(job, strides));
    const { body, goal: joined } = await timed('cubic', () => strideProblem(job, clip, stride));
    const goal = { ...joined, tolerance: job.recipe.tolerance };
    await timed('optimize', () => planClip(body, goal));
    return { job, source, working, body, goal, seconds };
  }
  const posed = await timed('poses', () => posesStage(job, source, caged));
  const basis = await timed('basis', () => basisStage(job, source, caged, posed));
  if (!basis) throw new Error(`${path} has no basis.`);
  const cubic = await timed('cubic', () => cubicStage(job, caged, posed, basis));
  const [planned] = await timed('optimize', () => optimizeStage(job, source, caged, posed, basis, cubic));
  const goal = goalOf(job, working.selector, basis, planned);
  return { job, source, working, body: reducedBodyOf(cubic.equation), goal, seconds };
}

/**
 * Gauss-Newton finds the keys' weight that meets the tolerance. The adjoint method then minimizes that objective from
 * `guess`, until it stalls or has had `limit` seconds of processor time. `apart` is the motions' largest distance.
 */
export function raceOptimizers(
  { body, goal: given }: { body: ReducedBody; goal: ClipGoal },
  { effort, guess }: Pick<ClipGoal, 'effort' | 'guess'>,
  limit: number,
) {
  const goal = { ...given, effort };
  const { problem, start } = createProblem(body, goal);
  const along = {
    guide: start,
    curve: goal.curve,
    pace: Math.max(body.frequency, (Math.PI * goal.keys.length) / goal.duration),
  };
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
  const from = methodOf({ ...goal, guess }, problem, along).start;
  const reached = adjointDescent(problem, from, { isOver: () => processorSeconds() - started > limit });
  return [first, resultOf(reached, reached.iterations)];
}

export async function optimizers(): Promise<void> {
  const beam = await problemOf(corpus('beam.json'));
  const rows = (['dynamic', 'total'] as const).flatMap((effort) =>
    raceOptimizers(beam, { effort, guess: 'curve' }, TIME_LIMIT).map(
      ({ objective, iterations, seconds, isStopped, apart }, i) => ({
        Effort: effort,
        Optimizer: i === 0 ? 'Gauss-Newton' : `Adjoint${isStopped ? ', stopped' : ''}`,
        Iterations: String(iterations),
        Seconds: seconds,
        Objective: objective.toPrecision(4),
        'Apart, %': i === 0 ? '' : 100 * apart,
      }),
    ),
  );
  printTable('The two optimizers on the beam', rows);
}
