import { vec3 } from 'gl-matrix';
import { clamp, smoothstep } from '../../shared/algebra/vector.js';

export type Triple = [number, number, number];

/** A tapered capsule. Blobs melt into each other to make a body. */
export interface Blob {
  from: Triple;
  to?: Triple;
  radius: number;
  /** At `to`; by default the same. */
  endRadius?: number;
  /** Squeezes or stretches its cross-section along each axis. */
  shape?: Triple;
  /** Makes it a box of these half extents about `from`, rounded by the radius. */
  half?: Triple;
  /** How far the melting reaches. */
  melt?: number;
  /** The bone that carries it. */
  bone?: string;
}

/** Colours the surface inside a blob, fading out over `melt`. */
export interface Paint extends Blob {
  /** sRGB, as 0xRRGGBB. */
  colour: number;
}

const MELT = 0.05;
const ROUND: Triple = [1, 1, 1];
const SLIM: Triple = [0, 0, 0];

/** About the signed distance. */
export function distanceTo(
  { from, to = from, radius, endRadius = radius, shape = ROUND, half = SLIM }: Blob,
  point: Triple,
): number {
  let along = 0;
  let length = 0;
  for (let i = 0; i < 3; i++) {
    along += ((point[i] - from[i]) * (to[i] - from[i])) / shape[i] ** 2;
    length += ((to[i] - from[i]) / shape[i]) ** 2;
  }
  const share = length > 0 ? clamp(along / length, 0, 1) : 0;
  let squared = 0;
  for (let i = 0; i < 3; i++)
    squared += (Math.max(0, Math.abs(point[i] - from[i] - share * (to[i] - from[i])) - half[i]) / shape[i]) ** 2;
  return (Math.sqrt(squared) - radius - share * (endRadius - radius)) * Math.min(shape[0], shape[1], shape[2]);
}

/** The blobs melted together, and cut flat where they stand on y = 0. */
export function fieldOf(blobs: Blob[]): (point: Triple) => number {
  const meltedMinimum = (a: number, b: number, melt: number) =>
    Math.min(a, b) - Math.max(0, melt - Math.abs(a - b)) ** 2 / (4 * melt);
  // A ball around each blob spares measuring those that are too far off to matter.
  const balls = blobs.map(({ from, to = from, radius, endRadius = 0, shape = ROUND, half = SLIM }) => ({
    reach: vec3.distance(from, to) + Math.max(radius, endRadius) * Math.max(...shape) + vec3.length(half),
    slope: Math.min(...shape) / Math.max(...shape),
  }));
  return (point) => {
    let body = Infinity;
    for (let i = 0; i < blobs.length; i++) {
      const { from, melt = MELT } = blobs[i];
      const least = (Math.sqrt(vec3.squaredDistance(point, from)) - balls[i].reach) * balls[i].slope;
      if (least < Math.max(0, body + melt)) body = meltedMinimum(body, distanceTo(blobs[i], point), melt);
    }
    return -meltedMinimum(-body, point[1], MELT / 2);
  };
}

export function linearColour(colour: number): Triple {
  return [16, 8, 0].map((shift) => (((colour >> shift) & 255) / 255) ** 2.2) as Triple;
}

export function colourAt(base: number, paints: Paint[], point: Triple): Triple {
  const colour = linearColour(base);
  for (const paint of paints)
    vec3.lerp(
      colour,
      colour,
      linearColour(paint.colour),
      smoothstep(0.5 - distanceTo(paint, point) / (paint.melt ?? MELT)),
    );
  return colour;
}

/** The blob, and its twin across x = 0. In a bone's name, `.L` becomes `.R`. */
export function pair<T extends Blob>(blob: T): T[] {
  const flip = ([x, y, z]: Triple): Triple => [-x, y, z];
  return [blob, { ...blob, from: flip(blob.from), to: blob.to && flip(blob.to), bone: blob.bone?.replace('.L', '.R') }];
}
