import { addScaled, combine, difference, dot } from '../../../shared/algebra/vector.js';
import { dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { weighByMass } from '../elastic/body.js';
import type { BodyTaskRunner } from '../elastic/body-task.js';
import type { Material } from '../elastic/material.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import { type Arc, arcProgress, keyArcs, keyWeights } from './key-spline.js';
import { relax, type StaticPose } from './statics.js';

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
const SAMPLE_TOLERANCE = 2e-3;
/**
 * A body may buckle away under loads that, in the keys, were only the reactions to moves. So if a sample has not settled
 * after so many iterations, a spring holds the arc near the blend: so many times as stiff as the lowest mode.
 */
const UNTETHERED_ITERATIONS = 5;
const TETHER = 80;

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

/** An arc's change of load, and at each of `SAMPLED` the plain blends of the keys' shapes and loads. */
interface ArcInput {
  row: Float64Array;
  blends: StaticPose[];
  /** In 1/s². */
  tether: number;
}

/**
 * Solves R(q) = f(α) along an arc. The load is free to slide along f_to - f_from while the shape's progress in that
 * direction is fixed, so samples are evenly spread even where the body stiffens or snaps through.
 */
function solveBends(solver: TangentSolver, { row, blends, tether }: ArcInput): Float64Array[] {
  const { body } = solver;
  const sample = (spring: number) => {
    const bends: Float64Array[] = [];
    solver.body = { ...body, tether: spring };
    solver.forget();
    for (const { shape, load } of blends) {
      const force = combine([load, weighByMass(body, shape)], [1, spring]);
      const loading = { force, constraints: [{ row, value: dot(row, shape) }] };
      const guess = combine([shape, bends.at(-1) ?? shape], [1, Math.min(1, bends.length)]);
      const settled = relax(solver, guess, loading, SAMPLE_TOLERANCE, spring ? undefined : UNTETHERED_ITERATIONS);
      if (!settled.converged && !spring) return undefined;
      bends.push(difference(settled.shape, shape));
    }
    return bends;
  };
  const bends = sample(0) ?? sample(tether) ?? [];
  solver.body = body;
  return bends;
}

export const BENDS_TASK = { name: 'bends', run: solveBends };

export interface KeyedClip {
  keys: TimedPose[];
  /** Its duration, if it loops. */
  period?: number;
}

/** The arcs of some clips, and for each the number of its input to `BENDS_TASK`. An arc that recurs has one input. */
export function planCurves({ solver, modes }: Material, clips: readonly KeyedClip[]) {
  const poses = [...new Set(clips.flatMap(({ keys }) => keys.map(({ pose }) => pose)))];
  const [shapes, loads] = [poses.map(({ shape }) => shape), poses.map(({ load }) => load)];
  const products = dotProducts(
    shapes,
    shapes.map((shape) => weighByMass(solver.body, shape)),
  );
  const [inputs, known]: [ArcInput[], Map<string, number>] = [[], new Map()];
  const planned = clips.map(({ keys, period }) => {
    const ids = keys.map(({ pose }) => poses.indexOf(pose));
    const times = keys.map(({ time }) => time);
    const arcs = keyArcs(times, (a, b) => products[ids[a] * poses.length + ids[b]], period);
    const inputIds = arcs.map((arc) => {
      const [from, to] = [ids[arc.from], ids[arc.to]];
      if (from === to) return -1;
      const weights = SAMPLED.map((progress) => {
        const ofPoses = new Float64Array(poses.length);
        for (const [key, weight] of keyWeights(arc, timeOfProgress(arc, progress)).entries())
          ofPoses[ids[key]] += weight;
        return ofPoses;
      });
      const signature = [
        from,
        to,
        ...weights.flatMap((row) => Array.from(row, (weight) => Math.round(1e6 * weight))),
      ].join();
      if (!known.has(signature)) {
        const blends = weights.map((row) => ({ shape: combine(shapes, row), load: combine(loads, row) }));
        known.set(
          signature,
          inputs.push({ row: difference(loads[to], loads[from]), blends, tether: TETHER * modes.values[0] }) - 1,
        );
      }
      return known.get(signature) ?? -1;
    });
    return { keys, arcs, period, inputIds };
  });
  return { planned, inputs };
}

export async function traceCurves(
  tasks: BodyTaskRunner,
  material: Material,
  clips: readonly KeyedClip[],
): Promise<{ keys: TimedPose[]; curve: Curve }[]> {
  const { planned, inputs } = planCurves(material, clips);
  const solved = await tasks.mapCached(BENDS_TASK, material.solver, inputs);
  return planned.map(({ keys, arcs, period, inputIds }) => ({
    keys,
    curve: { keys: keys.map(({ pose }) => pose.shape), arcs, period, bends: inputIds.map((id) => solved[id] ?? []) },
  }));
}

/** The same timing of other vectors, one for each key, such as the keys' loads. */
export function plainSpline(curve: Curve, keys: Float64Array[]): Curve {
  return { ...curve, keys, bends: curve.bends.map(() => []) };
}

export function mapCurve(curve: Curve, map: (shape: Float64Array) => Float64Array): Curve {
  const images = new Map([...new Set([...curve.keys, ...curve.bends.flat()])].map((shape) => [shape, map(shape)]));
  const imageOf = (shape: Float64Array) => images.get(shape) as Float64Array;
  return { ...curve, keys: curve.keys.map(imageOf), bends: curve.bends.map((bends) => bends.map(imageOf)) };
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
