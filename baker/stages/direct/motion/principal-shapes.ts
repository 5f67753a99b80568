import { symmetricEigen } from '../../../../shared/algebra/symmetric-eigen.js';
import { addScaled, dot, rowOf, scaled } from '../../../../shared/algebra/vector.js';
import { combineMany, dotProducts } from '../../../../shared/kernels/dense-kernel.js';
import { longestVector } from '../../../../shared/rig/probe-skin.js';
import { leastBy } from '../../../base/collections.js';

export interface Components {
  shapes: Float64Array[];
  /** For each frame: the weight of each shape. */
  weights: Float64Array[];
  /** The largest distance of a vertex from its frame, as a share of its tolerance. */
  excess: number;
}

/** Frames are first spanned to this share of the tolerance, which leaves the rest to drop components by. */
const SPANNED = 0.4;
/** The span may grow to this many times the shapes that can be kept. */
const SPARE = 1.5;

/** Orthonormal vectors near which all frames lie: Gram-Schmidt, on the frame that is furthest off each time. */
function spanOf(frames: Float64Array[], most: number): Float64Array[] {
  const left = frames.map((frame) => frame.slice());
  const errors = left.map(longestVector);
  const span: Float64Array[] = [];
  while (span.length < most) {
    const worst = leastBy(errors.keys(), (i) => -errors[i]);
    if (!(errors[worst] > SPANNED)) break;
    const vector = scaled(left[worst], 1 / Math.sqrt(dot(left[worst], left[worst])));
    span.push(vector);
    for (const [i, rest] of left.entries())
      if (errors[i] > SPANNED) errors[i] = longestVector(addScaled(rest, vector, -dot(vector, rest)));
  }
  return span;
}

/**
 * The fewest principal components, up to `most`, that keep each vertex within its tolerance in every frame. Frames have
 * three numbers for each vertex. The time is linear in their number.
 */
export function principalComponents(frames: Float64Array[], tolerances: Float64Array, most: number): Components {
  const measured = frames.map((frame) => frame.map((value, i) => value / tolerances[Math.floor(i / 3)]));
  const span = spanOf(measured, SPARE * most);
  const coordinates = dotProducts(span, measured);
  const { vectors } = symmetricEigen(
    dotProducts(span.map((_, k) => rowOf(coordinates, k, frames.length))),
    span.length,
  );
  const components = combineMany(span, vectors.reverse().slice(0, most));
  const table = dotProducts(measured, components);
  const weights = frames.map((_, n) => rowOf(table, n, components.length));
  let [count, excess] = [0, 0];
  for (; ; count++) {
    excess = measured.reduce((largest, rest) => Math.max(largest, longestVector(rest)), 0);
    if (excess <= 1 || count === components.length) break;
    for (const [n, rest] of measured.entries()) addScaled(rest, components[count], -weights[n][count]);
  }
  return {
    shapes: components.slice(0, count).map((shape) => shape.map((value, i) => value * tolerances[Math.floor(i / 3)])),
    weights: weights.map((row) => row.slice(0, count)),
    excess,
  };
}
