import { addScaled, combine, difference, dot } from '../../../shared/algebra/vector.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import type { ElasticBody } from '../elastic/body.js';
import { type Evaluation, evaluateStvk } from '../elastic/stvk.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import { ConstrainedSolver, type Constraint } from './newton-step.js';

/** An equilibrium of the cage. Three numbers for each vertex. */
export interface StaticPose {
  shape: Float64Array;
  /** The load f that holds it. */
  load: Float64Array;
}

export interface Loading {
  force: Float64Array;
  constraints: Constraint[];
}

const MAX_ITERATIONS = 40;
/** Lengths are in units of size. A load step moves nothing further than this, by the linear estimate. */
export const LONGEST_LOAD_STEP = 0.15;
const SHORTEST_LOAD_STEP = 1 / 512;
const MAX_LOAD_STEPS = 40;
/** Newton's method stops at a step shorter than this: on the way, and at the end. */
export const COARSE = 5e-3;
const FINE = 2e-6;
/** A factorization is kept while Newton's steps need no more iterations on it than this. */
const FEW_ITERATIONS = 5;

/** A shape with the load that holds it. */
export function poseOf(body: ElasticBody, shape: Float64Array): StaticPose {
  const load = new Float64Array(shape.length);
  evaluateStvk(body, shape, { force: load, guarded: true });
  return { shape, load };
}

/**
 * Newton's method with a line search, from a shape that meets the constraints. A step may raise the energy up to that
 * of a recent iterate: turning a stiff limb along a straight line stretches it, and the next step mends that. `kept`
 * solves on the factorization that the solver holds, and is returned if that still serves well.
 */
export function relax(
  solver: TangentSolver,
  start: Float64Array,
  loading: Loading,
  tolerance: number,
  iterations = MAX_ITERATIONS,
  kept = solver.isFactored ? new ConstrainedSolver(solver, loading.constraints) : undefined,
) {
  const internal = new Float64Array(start.length);
  const potential = (shape: Float64Array, wanted: Evaluation = {}) =>
    evaluateStvk(solver.body, shape, { ...wanted, guarded: true }) - dot(loading.force, shape);
  const linearize = (shape: Float64Array) => potential(shape, { force: internal, stiffness: solver.stiffness });
  let shape = start;
  const energies = [linearize(shape)];
  for (let iteration = 0; iteration < iterations; iteration++) {
    const residual = difference(loading.force, internal);
    let newton = kept?.newtonStep(residual);
    if (newton && newton.iterations > FEW_ITERATIONS) kept = undefined;
    if (!newton?.converged) {
      if (!solver.factorAssembled(shape)) break;
      kept = new ConstrainedSolver(solver, loading.constraints);
      newton = kept.newtonStep(residual);
    }
    const length = newton ? longestVector(newton.step) : Number.NaN;
    if (!newton || !Number.isFinite(length)) break;
    if (length < tolerance) return { shape: addScaled(newton.step, shape, 1), converged: true, kept };
    const ceiling = Math.max(...energies.slice(-3));
    let share = Math.min(1, LONGEST_LOAD_STEP / length);
    let trial = addScaled(shape.slice(), newton.step, share);
    while (!(potential(trial) <= ceiling) && share * length > tolerance) {
      share /= 2;
      trial = addScaled(shape.slice(), newton.step, share);
    }
    shape = trial;
    energies.push(linearize(shape));
  }
  return { shape, converged: false, kept };
}

/** A share of some further loading, on top of the load that holds a pose. */
export function stackedOn(start: StaticPose, { force, constraints }: Loading, share: number): Loading {
  return {
    force: combine([start.load, force], [1, share]),
    constraints: constraints.map(({ row, value }) => ({ row, value: dot(row, start.shape) + value * share })),
  };
}

/**
 * The equilibrium under a further loading, applied in steps from `start`. `reached` is the share of it that the body carried
 * before it collapsed or moved by `furthest`; it is undefined if the constraints contradict each other.
 */
export function solveStatics(
  solver: TangentSolver,
  start: StaticPose,
  further: Loading,
  furthest = Infinity,
): { shape: Float64Array; reached?: number } {
  const loading = stackedOn(start, further, 1);
  let { shape } = start;
  let [reached, caution] = [0, 1];
  for (let steps = 0; reached < 1 && steps < MAX_LOAD_STEPS && caution > SHORTEST_LOAD_STEP; steps++) {
    if (longestVector(shape) > furthest || !solver.factorAt(shape)) break;
    const unbalanced = difference(loading.force, poseOf(solver.body, shape).load);
    const whole = new ConstrainedSolver(solver, loading.constraints).solve(unbalanced, shape);
    if (!whole) return { shape };
    const share = caution * Math.min(1, LONGEST_LOAD_STEP / longestVector(whole));
    const next = share === 1 ? 1 : reached + share * (1 - reached);
    const result = relax(
      solver,
      addScaled(shape.slice(), whole, share),
      stackedOn(start, further, next),
      next < 1 ? COARSE : COARSE / 50,
    );
    if (result.converged) [shape, reached, caution] = [result.shape, next, Math.min(1, 2 * caution)];
    else caution /= 4;
  }
  // A shape on the edge of buckling converges slowly; it is good to far below what can be seen all the same.
  return { shape: reached === 1 ? relax(solver, shape, loading, FINE).shape : shape, reached };
}
