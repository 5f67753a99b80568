import { solveDense } from '../../shared/algebra/matrix.js';
import { addScaled, combine, difference, dot } from '../../shared/algebra/vector.js';
import { longestVector } from '../../shared/rig/probe-skin.js';
import { evaluateStvk } from '../elastic/stvk.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import type { StaticPose } from './curve.js';

/** Holds `row · displacement` at `value`, by a load along `row`. */
export interface Constraint {
  row: Float64Array;
  value: number;
}

export interface Loading {
  force: Float64Array;
  constraints: Constraint[];
}

const MAX_ITERATIONS = 40;
/** Lengths are in units of size. A load step moves nothing further than this, by the linear estimate. */
const LONGEST_LOAD_STEP = 0.15;
const SHORTEST_LOAD_STEP = 1 / 512;
const MAX_LOAD_STEPS = 40;
/** Newton's method stops at a step shorter than this: on the way, and at the end. */
const COARSE = 5e-3;
const FINE = 2e-6;
/** A factorization is kept while each step is under this share of the last. */
const FAST_CONVERGENCE = 0.3;

/** The Newton step that meets the constraints, by their Schur complement. Undefined if they depend on each other. */
function newtonStep(solver: TangentSolver, shape: Float64Array, loading: Loading, responses: Float64Array[]) {
  const internal = new Float64Array(shape.length);
  evaluateStvk(solver.body, shape, { force: internal, guarded: true });
  const residual = difference(loading.force, internal);
  const step = solver.solve(residual);
  const { constraints } = loading;
  if (constraints.length === 0) return { step, residual };
  const schur = Float64Array.from(constraints.flatMap(({ row }) => responses.map((response) => dot(row, response))));
  const gaps = Float64Array.from(constraints, ({ row, value }) => value - dot(row, shape) - dot(row, step));
  const multipliers = solveDense(schur, gaps, constraints.length);
  return multipliers && { step: addScaled(step, combine(responses, multipliers), 1), residual };
}

const responsesOf = (solver: TangentSolver, { constraints }: Loading) =>
  constraints.map(({ row }) => solver.solve(row));

/**
 * Newton's method with a line search, from a shape that meets the constraints. A step may raise the energy up to that
 * of a recent iterate: turning a stiff limb along a straight line stretches it, and the next step mends that.
 */
export function relax(solver: TangentSolver, start: Float64Array, loading: Loading, tolerance: number) {
  const potential = (shape: Float64Array) =>
    evaluateStvk(solver.body, shape, { guarded: true }) - dot(loading.force, shape);
  let shape = start;
  let responses: Float64Array[] = [];
  let [fresh, lastLength] = [true, Infinity];
  const energies = [potential(shape)];
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    if (fresh) {
      if (!solver.factorAt(shape)) break;
      responses = responsesOf(solver, loading);
    }
    const newton = newtonStep(solver, shape, loading, responses);
    const length = newton ? longestVector(newton.step) : Number.NaN;
    if (!newton || !Number.isFinite(length)) break;
    if (length < tolerance) return { shape: addScaled(newton.step, shape, 1), converged: true };
    const ceiling = Math.max(...energies.slice(-3));
    let share = Math.min(1, LONGEST_LOAD_STEP / length);
    let trial = addScaled(shape.slice(), newton.step, share);
    let energy = potential(trial);
    while (!(energy <= ceiling) && share * length > tolerance) {
      share /= 2;
      trial = addScaled(shape.slice(), newton.step, share);
      energy = potential(trial);
    }
    shape = trial;
    energies.push(energy);
    fresh = share < 1 || length > 0.2 * COARSE || length > FAST_CONVERGENCE * lastLength;
    lastLength = length;
  }
  return { shape, converged: false };
}

/** A share of some further loading, on top of the load that holds a pose. */
function stackedOn(start: StaticPose, { force, constraints }: Loading, share: number): Loading {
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
    const whole = newtonStep(solver, shape, loading, responsesOf(solver, loading))?.step;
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
