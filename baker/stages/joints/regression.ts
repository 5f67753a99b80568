// A cage's basis bends straight lines into arcs with vectors of its own, and joints make those arcs by themselves. So
// what the joints and the morph targets do for each vector is fitted to shapes that the body takes, not to the vector.
import { solveDense, transpose } from '../../../shared/algebra/matrix.js';
import { combine, flatten, norm, scaled, unflatten } from '../../../shared/algebra/vector.js';
import { combineMany, dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { range } from '../../base/collections.js';

/** A reduced shape that the fit should show. */
export interface Sample {
  z: Float64Array;
  /** A `key` has to be met; a `nudge` is a tiny step along one basis vector. */
  kind: 'key' | 'blow' | 'nudge';
  /** The longest displacement of its flesh, as a share of size. */
  swing: number;
}

const BLOWS = 48;
/** In units of size. */
const NUDGE = 1e-4;
/** Each miss counts as a share of its sample's swing plus this. */
const SMALL_SWING = 0.05;
const KEY_WEIGHT = 1e3;
/** A nudge has this share of the weight that the blows give its vector, which decides what they leave open. */
const NUDGE_WEIGHT = 0.1;

/** `vectors` are those of the basis, at the cage. */
export function chooseSamples(keys: Float64Array[], blows: Float64Array[], vectors: Float64Array[]): Sample[] {
  const moved = blows.filter((z) => z.some(Boolean));
  const some = range(Math.min(BLOWS, moved.length)).map(
    (n, _, { length }) => moved[Math.floor(((n + 0.5) * moved.length) / length)],
  );
  const nudges = vectors.map((vector, k) => new Float64Array(vectors.length).with(k, NUDGE / longestVector(vector)));
  const sampled = (shapes: Float64Array[], kind: Sample['kind']) =>
    shapes.map((z) => ({ z, kind, swing: longestVector(combine(vectors, z)) }));
  return [...sampled(keys, 'key'), ...sampled(some, 'blow'), ...sampled(nudges, 'nudge')];
}

/** For each basis vector: the share of each sample's value in its least-squares coefficient. */
export function regressionOf(samples: Sample[]): Float64Array[] {
  const rank = samples[0].z.length;
  const weighed = ({ z, swing }: Sample) => scaled(z, 1 / (swing + SMALL_SWING));
  const blows = samples.filter(({ kind }) => kind === 'blow').map(weighed);
  const spreads = range(rank).map((k) => Math.hypot(...blows.map((z) => z[k])) || 1);
  const weights = samples.map(({ z, kind, swing }) =>
    kind === 'nudge'
      ? NUDGE_WEIGHT / norm(z.map((value, k) => value / spreads[k]))
      : (kind === 'key' ? KEY_WEIGHT : 1) / (swing + SMALL_SWING),
  );
  const rows = samples.map(({ z }, n) => z.map((value, k) => (weights[n] * value) / spreads[k]));
  const table = transpose(flatten(rows), rows.length);
  const shares = solveDense(dotProducts(unflatten(table, rows.length)), table, rank) ?? table.fill(0);
  return unflatten(shares, rows.length).map((row, k) => row.map((share, n) => (share * weights[n]) / spreads[k]));
}

/** The vectors, one for each basis vector, whose sum by z is nearest to each sample's `values`. */
export const regress = (regression: Float64Array[], values: Float64Array[]) => combineMany(values, regression);
