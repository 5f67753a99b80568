// A rest shape that goes from smooth to crinkled and back (Bergou et al. 2007, sections 5.3 and 5.4).

import { quat, vec3 } from 'gl-matrix';
import { addScaled, maxAbs, smoothstep } from '../../../../shared/algebra/vector.js';
import { range, sumOf } from '../../../base/collections.js';
import { InputError } from '../../../base/errors.js';
import { pointAt, squaredDistance } from '../../../base/geometry/points.js';
import { areaVector } from '../../../base/geometry/triangles.js';
import { seededRandom } from '../../../base/random.js';
import { quote, short } from '../../../base/wording.js';
import { type ClipSpec, TIME_SLACK } from '../../../model/recipe/clips.js';
import type { Sheet } from '../../../physics/cage/cage.js';

export interface Crinkles {
  /** From the smooth rest shape to the crinkled one: three numbers for each vertex, in units of size. */
  offsets: Float64Array;
  /** The share of those at a time within the clip. */
  amountAt(time: number): number;
}

/** Defaults: the width in mean edges, and the depth as a share of that width. */
const WIDTH = 8;
const DEPTH = 1 / 8;
/** Sets the noise's lattice askew to the flat sides of a model. */
const ASKEW = quat.fromEuler([0, 0, 0, 1], 23, 37, 11);

function meanEdge({ positions, triangles }: Sheet): number {
  const lengthOf = (i: number) =>
    Math.sqrt(squaredDistance(positions, triangles[i], pointAt(positions, triangles[i - (i % 3) + ((i + 1) % 3)])));
  return triangles.reduce((sum, _, i) => sum + lengthOf(i), 0) / triangles.length;
}

/**
 * Seeded values from -1 to 1 on a lattice of tetrahedra, and linear within each. A sheet cuts those in flat facets with
 * straight creases, as crumpled paper has.
 */
function facetNoise(): (point: vec3) => number {
  const random = seededRandom(2);
  const values = new Map<string, number>();
  const valueAt = (corner: number[]) => {
    const value = values.get(String(corner)) ?? 2 * random() - 1;
    values.set(String(corner), value);
    return value;
  };
  return (point) => {
    // The skew of simplex noise, under which the six tetrahedra of a cube are nearly regular.
    const skewed = range(3).map((axis) => point[axis] + (point[0] + point[1] + point[2]) / 3);
    const corner = skewed.map(Math.floor);
    const shares = skewed.map((place, axis) => place - corner[axis]);
    let sum = valueAt(corner);
    for (const axis of range(3).sort((a, b) => shares[b] - shares[a])) {
      const before = valueAt(corner);
      corner[axis]++;
      sum += shares[axis] * (valueAt(corner) - before);
    }
    return sum;
  };
}

/** Ridges about `width` apart, along the normals and at most `depth` off the sheet. Pinned vertices have none. */
function noisyOffsets({ positions, triangles }: Sheet, pinned: Uint8Array, width: number, depth: number): Float64Array {
  const noise = facetNoise();
  // Folding the noise at zero adds long, sharp ridges.
  const folded = Array.from(pinned, (_, vertex) => {
    const place = vec3.transformQuat([0, 0, 0], pointAt(positions, vertex), ASKEW);
    return -Math.abs(noise(vec3.scale(place, place, 1 / width)));
  });
  const mean = sumOf(folded) / folded.length;
  const heights = Float64Array.from(pinned, (held, vertex) => (held ? 0 : folded[vertex] - mean));
  const offsets = new Float64Array(positions.length);
  const offsetOf = (vertex: number) => offsets.subarray(3 * vertex, 3 * vertex + 3);
  for (let t = 0; 3 * t < triangles.length; t++) {
    const corners = pointAt(triangles, t);
    for (const vertex of corners) addScaled(offsetOf(vertex), areaVector(positions, ...corners), 1);
  }
  const highest = maxAbs(heights) || 1;
  for (const [vertex, height] of heights.entries()) {
    const normal = vec3.normalize([0, 0, 0], pointAt(offsets, vertex));
    offsetOf(vertex).set(vec3.scale(normal, normal, (depth * height) / highest));
  }
  return offsets;
}

/** Undefined if the clip asks for none. */
export function crinklesOf(clip: ClipSpec, sheet: Sheet, pinned: Uint8Array, size: number): Crinkles | undefined {
  const { name, duration, loop, cloth } = clip;
  if (!cloth?.crinkle) return undefined;
  const refuse = (field: string, reason: string) =>
    new InputError(`clip ${quote(name)} ${reason}`, { path: ['clips', name, 'cloth', 'crinkle', field] });
  const {
    width = WIDTH * meanEdge(sheet) * size,
    depth = DEPTH * width,
    keys = [{ time: 0, amount: 1 }],
  } = cloth.crinkle;
  if (depth > width)
    throw refuse(
      'depth',
      `has crinkles ${short(depth)} units deep and only ${short(width)} wide. Lower their "depth", or raise their "width".`,
    );
  if (keys.some(({ time }, i) => time > duration + TIME_SLACK || (i > 0 && time <= keys[i - 1].time)))
    throw refuse(
      'keys',
      `needs the times of its crinkles' "keys" to rise, from 0 to at most ${short(duration)} s. Sort them, or move the late ones.`,
    );
  const around = (loop ? [-1, 0, 1] : [0]).flatMap((lap) =>
    keys.map(({ time, amount }) => ({ time: time + lap * duration, amount })),
  );
  return {
    offsets: noisyOffsets(sheet, pinned, width / size, depth / size),
    amountAt(time) {
      const index = around.findLastIndex((key) => key.time <= time);
      const [from, to] = [around[Math.max(0, index)], around[index + 1]];
      if (!to || to === from) return from.amount;
      return from.amount + (to.amount - from.amount) * smoothstep((time - from.time) / (to.time - from.time));
    },
  };
}
