import { addScaled, combine, difference, dot } from '../../shared/algebra/vector.js';
import { dotProducts } from '../../shared/kernels/dense-kernel.js';
import { weighByMass } from '../elastic/body.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import { type Arc, arcProgress, keyArcs, keyWeights } from './key-spline.js';
import { relax } from './statics.js';

/** An equilibrium of the cage. Three numbers for each vertex. */
export interface StaticPose {
  shape: Float64Array;
  /** The load f that holds it. */
  load: Float64Array;
}

export interface TimedPose {
  time: number;
  pose: StaticPose;
}

/**
 * The keyframe deformation curve of a clip (Barbič et al. 2009, section 4.3), with its timing. Shapes may be those of
 * the cage or their reduced coordinates.
 */
export interface Curve {
  keys: Float64Array[];
  arcs: Arc[];
  /** For each arc, at each of `SAMPLED`: how far the equilibrium is from the plain blend of the keys. */
  bends: Float64Array[][];
  period?: number;
}

/** Where along an arc equilibria are solved. */
const SAMPLED = [0.25, 0.5, 0.75];
/** In units of size. */
const SAMPLE_TOLERANCE = 5e-4;

/** The share of an arc's time at which it has made this progress. */
function timeOfProgress(arc: Arc, progress: number): number {
  let [low, high] = [0, 1];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (arcProgress(arc, middle) < progress) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * Solves R(q) = f(α) along each arc. The load is free to slide along f_to - f_from while the shape's progress in that
 * direction is fixed, so samples are evenly spread even where the body stiffens or snaps through.
 */
export function traceCurve(solver: TangentSolver, timed: readonly TimedPose[], period?: number): Curve {
  const keys = timed.map(({ pose }) => pose.shape);
  const loads = timed.map(({ pose }) => pose.load);
  const gram = dotProducts(
    keys,
    keys.map((shape) => weighByMass(solver.body, shape)),
  );
  const arcs = keyArcs(
    timed.map(({ time }) => time),
    gram,
    period,
  );
  const bends = arcs.map((arc) => {
    if (keys[arc.from] === keys[arc.to]) return [];
    const row = difference(loads[arc.to], loads[arc.from]);
    let bend: Float64Array = new Float64Array(row.length);
    return SAMPLED.map((progress) => {
      const weights = keyWeights(arc, timeOfProgress(arc, progress));
      const blend = combine(keys, weights);
      const loading = { force: combine(loads, weights), constraints: [{ row, value: dot(row, blend) }] };
      bend = difference(relax(solver, addScaled(bend.slice(), blend, 1), loading, SAMPLE_TOLERANCE).shape, blend);
      return bend;
    });
  });
  return { keys, arcs, bends, period };
}

/** The same timing of other vectors, one for each key, such as the keys' loads. */
export function plainSpline(curve: Curve, keys: Float64Array[]): Curve {
  return { ...curve, keys, bends: curve.bends.map(() => []) };
}

export function mapCurve(curve: Curve, map: (shape: Float64Array) => Float64Array): Curve {
  return { ...curve, keys: curve.keys.map(map), bends: curve.bends.map((bends) => bends.map(map)) };
}

/** The shape at a time. Outside the keys of a clip that does not loop, it is that of the nearest key. */
export function shapeAt({ keys, arcs, bends, period }: Curve, time: number): Float64Array {
  if (arcs.length === 0) return keys[0].slice();
  const first = arcs[0].start;
  const wrapped = period ? time - Math.floor((time - first) / period) * period : Math.max(first, time);
  const index = arcs.findIndex((arc) => wrapped < arc.end);
  const arc = arcs.at(index) as Arc;
  if (index < 0) return keys[arc.to].slice();
  const s = (wrapped - arc.start) / (arc.end - arc.start);
  const shape = combine(keys, keyWeights(arc, s));
  const progress = arcProgress(arc, s);
  for (const [i, bend] of bends[index].entries()) {
    // Lagrange's polynomial through the samples, and through zero at both keys.
    const others = [0, 1, ...SAMPLED.filter((_, j) => j !== i)];
    const weight = others.reduce((product, other) => (product * (progress - other)) / (SAMPLED[i] - other), 1);
    addScaled(shape, bend, weight);
  }
  return shape;
}

/**
 * Direction in which the equilibrium leaves `from` as its load is blended toward that of `to`: K(q_from) t = f_to - f_from
 * (eq. 6). The solver must be factored at `from`.
 */
export function keyTangent(solver: TangentSolver, from: StaticPose, to: StaticPose): Float64Array {
  return solver.solve(difference(to.load, from.load));
}
