import { adjointDescent, Shooting } from '../baker/physics/spacetime/adjoint.js';
import { gaussNewton } from '../baker/physics/spacetime/gauss-newton.js';
import { type ClipGoal, createProblem, meetKeys } from '../baker/physics/spacetime/plan-clip.js';
import type { Force, Path, Solution, SpaceTimeProblem } from '../baker/physics/spacetime/problem.js';
import { unreducedProblemOf } from '../baker/stages/direct/unreduced.js';
import { buildFigure } from '../demo/samples/figure.js';
import { PAPER_SCENES } from '../demo/samples/index.js';
import { mochi, mochiFigure } from '../demo/samples/mochi.js';
import { beats, type Sample, writeSample } from '../demo/samples/sample.js';
import { problemOf, raceOptimizers } from './optimizers.js';
import { corpus, inFolder, measureSample, printTable, secondsOf } from './support.js';

/** Table 1 of Barbič et al. 2009, in seconds: elements, basis, cubic coefficients and reduced optimization. */
const PAPER: Record<string, (string | number)[]> = {
  Dinosaur: ['5249', 5.5, 90, '84 a step'],
  Flower: ['7602', 25, 106, 140],
  Fish: ['3477', 11.3, 54, 345],
  Elephant: ['19386', 30, 245, 30],
  Bridge: ['31764', 5, 'none', 3000],
};
/** Of conjugate gradients, for both sides of the comparison. */
const ITERATIONS = 20;
/** Seconds after which the paper's optimizer is stopped on a scene. */
const TIME_LIMIT = 20;

export async function measureScene(sample: Sample) {
  const problem = await inFolder(async (folder) => problemOf(await writeSample(sample, folder)));
  const { working, body, goal, seconds } = problem;
  const [best, adjoint] = raceOptimizers(problem, { effort: 'total', guess: 'pd' }, TIME_LIMIT);
  const beside = (own: number | string, column: number) =>
    `${typeof own === 'number' ? Number(own.toPrecision(2)) : own} (${PAPER[sample.name][column]})`;
  return {
    Scene: sample.name,
    Tetrahedra: beside(String(working.cage.tetrahedra.length / 4), 0),
    Frames: Math.round(60 * goal.duration),
    Rank: body.force.rank,
    Cage: seconds.cage,
    Poses: seconds.poses,
    Basis: beside(seconds.basis, 1),
    Cubic: beside(seconds.cubic, 2),
    Default: seconds.optimize,
    "Paper's objective": best.seconds,
    'And its optimizer': beside(adjoint.isStopped ? `over ${TIME_LIMIT}` : adjoint.seconds, 3),
    Excess: adjoint.objective / best.objective,
  };
}

export async function scenes(): Promise<void> {
  const rows = [];
  for (const sample of PAPER_SCENES) rows.push(await measureScene(sample));
  printTable("The paper's scenes, in seconds of processor time, with its figures in brackets", rows);
}

export async function unreduced(): Promise<void> {
  const { job, source, working, body, goal } = await problemOf(corpus('beam.json'));
  const measure = (
    name: string,
    { problem, start, goal }: { problem: SpaceTimeProblem<Force>; start: Path; goal: ClipGoal },
    solve: (from: Path) => Solution,
  ) => {
    let solution = problem.evaluate(start) as Solution;
    const seconds = secondsOf(() => {
      solution = meetKeys(problem, goal, body.frequency, { start, solve, canImprove: false });
    });
    const shooting = new Shooting(problem, solution.path);
    return {
      Optimizer: name,
      Unknowns: String(problem.rank),
      'Forward, ms': 1000 * secondsOf(() => shooting.forward(shooting.initial, start)),
      'Backward, ms': 1000 * secondsOf(() => shooting.backward(solution)),
      Iterations: solution.iterations,
      Seconds: seconds,
      Objective: solution.objective,
      'Motion, KB': (8 * problem.rank * problem.pointCount) / 1000,
    };
  };
  const [reduced, full] = [
    { ...createProblem(body, goal), goal },
    await unreducedProblemOf(job, source, working, source.clips[0]),
  ];
  printTable('Reduced and unreduced optimization of the beam', [
    measure('Unreduced adjoint', full, (from) => adjointDescent(full.problem, from, { iterations: ITERATIONS })),
    measure('Reduced adjoint', reduced, (from) => adjointDescent(reduced.problem, from, { iterations: ITERATIONS })),
    measure('Reduced Gauss-Newton', reduced, (from) => gaussNewton(reduced.problem, from)),
  ]);
}

export async function growth(): Promise<void> {
  const variant = (resolution: number, cell: number, beatCount: number): Sample => {
    const poses = Array.from({ length: beatCount }, (_, i) => (i % 2 ? 'bow' : 'rest'));
    const clips = { nod: { duration: beatCount, loop: true, keys: beats(1, ...poses) } };
    return {
      ...mochi,
      model: () => buildFigure({ ...mochiFigure, cell }),
      recipe: { ...mochi.recipe, cage: { resolution }, clips },
    };
  };
  const variants = {
    Usual: variant(24, 0.021, 4),
    '10 × tetrahedra': variant(58, 0.021, 4),
    '10 × vertices': variant(24, 0.0062, 4),
    '10 × frames': variant(24, 0.021, 40),
  };
  const rows = [];
  for (const [name, sample] of Object.entries(variants)) {
    const { cage, clips, seconds, stages, megabytes } = await measureSample(sample);
    const primitives = sample.model().getRoot().listMeshes()[0].listPrimitives();
    rows.push({
      Input: name,
      Tetrahedra: String(cage.tetrahedra),
      Vertices: String(primitives.reduce((sum, part) => sum + (part.getAttribute('POSITION')?.getCount() ?? 0), 0)),
      Frames: 60 * clips[0].duration,
      Seconds: seconds,
      'Of them optimize': stages.optimize,
      'Memory, MB': megabytes,
    });
  }
  printTable('At ten times the usual size', rows);
}
