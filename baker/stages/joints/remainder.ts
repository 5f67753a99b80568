// What the joints cannot show of the flesh's motion, as few morph targets as show the rest.
import { symmetricEigen } from '../../../shared/algebra/symmetric-eigen.js';
import { addScaled, combine, dot, maxAbs, norm, scaled, unflatten } from '../../../shared/algebra/vector.js';
import { combineMany, dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { AFFINE, invert, place } from '../../../shared/rig/affine.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { squaredDistance } from '../../base/geometry/points.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Sample } from './regression.js';

/** Points at rest, and the bones that carry each. One with no bones has no remainder. */
export interface CarriedPoints {
  positions: Float64Array;
  skin: Surface['skin'];
}

export interface Remainder {
  /** Three numbers for each point, of the surface and then of the cage. */
  shapes: Float64Array[];
  /** For each shape: its coordinate's share of each basis vector. */
  mix: Float64Array[];
  /** The furthest that a key is drawn from its pose, as a share of size. */
  keyError: number;
}

/** Targets are added until most blows are drawn within this share of their swing, but no more than so many. */
const BLOW_ERROR = 0.05;
const MOST_BLOW_TARGETS = 8;
const SHARE_OF_BLOWS = 0.8;
/** Keys are drawn within this share of the tolerance. */
const KEY_SHARE = 0.2;
const KEY_WEIGHT = 30;
/** A point that a target moves by less than this share of the tolerance in every sample is left out of it. */
const UNSEEN = 0.02;

/** What must be added to each point before the `bones` skin it, for it to arrive where the displacement has it. */
export function remainderOf(
  { positions, skin }: CarriedPoints,
  bones: Float64Array,
  displacement: Float64Array,
): Float64Array {
  const remainder = new Float64Array(positions.length);
  const [blend, inverse] = [new Float64Array(AFFINE), new Float64Array(AFFINE)];
  for (let point = 0, at = 0; point < skin.length; point++, at += 3) {
    if (skin[point].length === 0) continue;
    blend.fill(0);
    for (const { bone, weight } of skin[point])
      for (let i = 0; i < AFFINE; i++) blend[i] += weight * bones[bone * AFFINE + i];
    invert(blend, 0, inverse, 0);
    const x = positions[at] + displacement[at];
    const y = positions[at + 1] + displacement[at + 1];
    const z = positions[at + 2] + displacement[at + 2];
    for (let axis = 0; axis < 3; axis++) remainder[at + axis] = place(inverse, 0, axis, x, y, z) - positions[at + axis];
  }
  return remainder;
}

/**
 * The principal components of the remainder over the samples. `vectors` is the remainder of each basis vector, and
 * `exact` that of each sample. Only their first `visible` numbers are seen.
 */
export function compressRemainder(
  vectors: Float64Array[],
  samples: Sample[],
  exact: Float64Array[],
  { visible, tolerance }: { visible: number; tolerance: number },
): Remainder {
  const seen = (vector: Float64Array) => vector.subarray(0, visible);
  const shown = samples.filter(({ kind }) => kind !== 'nudge');
  const weighed = shown.map(({ z, kind, swing }) => scaled(z, (kind === 'key' ? KEY_WEIGHT : 1) / swing));
  const products = combineMany(unflatten(dotProducts(vectors.map(seen)), vectors.length), weighed);
  const components = symmetricEigen(dotProducts(weighed, products), shown.length).vectors.reverse();

  const left = combineMany(
    vectors.map(seen),
    shown.map(({ z }) => z),
  );
  // A key is measured against its true remainder, so that the regression's own miss counts.
  for (const [n, { kind }] of shown.entries()) if (kind === 'key') left[n] = seen(exact[n]).slice();
  const errorsOf = (kind: Sample['kind']) =>
    shown.flatMap((sample, n) => (sample.kind === kind ? [{ ...sample, error: longestVector(left[n]) }] : []));
  const keyError = () => Math.max(0, ...errorsOf('key').map(({ error }) => error));
  const showsBlows = () => {
    const blows = errorsOf('blow');
    return blows.filter(({ error, swing }) => error <= BLOW_ERROR * swing).length >= SHARE_OF_BLOWS * blows.length;
  };

  const remainder: Remainder = { shapes: [], mix: [], keyError: 0 };
  for (const component of components.slice(0, vectors.length)) {
    if (keyError() <= KEY_SHARE * tolerance && (remainder.shapes.length >= MOST_BLOW_TARGETS || showsBlows())) break;
    const shape = combine(vectors, combine(weighed, component));
    const length = norm(seen(shape));
    if (!(length > 1e-9)) break;
    const mix = Float64Array.from(vectors, (vector) => dot(seen(vector), seen(shape)) / length);
    const coordinates = shown.map(({ z }) => dot(mix, z));
    const unit = scaled(shape, 1 / length);
    const least = ((UNSEEN * tolerance) / maxAbs(coordinates)) ** 2;
    for (let at = 0; at < visible; at += 3)
      if (squaredDistance(unit, at / 3, [0, 0, 0]) < least) unit.fill(0, at, at + 3);
    for (const [n, coordinate] of coordinates.entries()) addScaled(left[n], unit, -coordinate);
    remainder.shapes.push(unit);
    remainder.mix.push(mix);
  }
  return { ...remainder, keyError: keyError() };
}
