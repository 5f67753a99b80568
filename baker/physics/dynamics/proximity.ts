// The nearest points of a vertex and a triangle, or of two edges, as weights on their four vertices.
import { clamp } from '../../../shared/algebra/vector.js';

/** The weighted sum of the four points is the vector from the second shape to the first. */
export const weights = new Float64Array(4);
/** That vector. */
export const gap = new Float64Array(3);

/** The dot product of the differences a - b and c - d of four points. */
function product(x: Float64Array, a: number, b: number, c: number, d: number): number {
  return (
    (x[3 * a] - x[3 * b]) * (x[3 * c] - x[3 * d]) +
    (x[3 * a + 1] - x[3 * b + 1]) * (x[3 * c + 1] - x[3 * d + 1]) +
    (x[3 * a + 2] - x[3 * b + 2]) * (x[3 * c + 2] - x[3 * d + 2])
  );
}

function measure(x: Float64Array, a: number, b: number, c: number, d: number): number {
  weights[0] = a;
  weights[1] = b;
  weights[2] = c;
  weights[3] = d;
  for (let i = 0; i < 3; i++) gap[i] = a * x[i] + b * x[3 + i] + c * x[6 + i] + d * x[9 + i];
  return Math.sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
}

/** Between the edge of the first two points and that of the last two. */
export function edgeDistance(x: Float64Array): number {
  const first = product(x, 1, 0, 1, 0);
  const second = product(x, 3, 2, 3, 2);
  const both = product(x, 1, 0, 3, 2);
  const alongFirst = product(x, 1, 0, 0, 2);
  const alongSecond = product(x, 3, 2, 0, 2);
  const spread = first * second - both * both;
  const guess = spread > 1e-12 * first * second ? clamp((both * alongSecond - alongFirst * second) / spread, 0, 1) : 0;
  const t = clamp((both * guess + alongSecond) / second, 0, 1);
  const s = clamp((both * t - alongFirst) / first, 0, 1);
  return measure(x, 1 - s, s, t - 1, -t);
}

/** Between the first point and the triangle of the others. */
export function faceDistance(x: Float64Array): number {
  const first = product(x, 2, 1, 2, 1);
  const second = product(x, 3, 1, 3, 1);
  const both = product(x, 2, 1, 3, 1);
  const alongFirst = product(x, 0, 1, 2, 1);
  const alongSecond = product(x, 0, 1, 3, 1);
  const u = (second * alongFirst - both * alongSecond) / (first * second - both * both);
  const v = (first * alongSecond - both * alongFirst) / (first * second - both * both);
  if (u >= 0 && v >= 0 && u + v <= 1) return measure(x, 1, u + v - 1, -u, -v);
  const s = clamp(alongFirst / first, 0, 1);
  const t = clamp(alongSecond / second, 0, 1);
  const w = clamp(product(x, 0, 2, 3, 2) / product(x, 3, 2, 3, 2), 0, 1);
  const toFirst = measure(x, 1, s - 1, -s, 0);
  const toSecond = measure(x, 1, t - 1, 0, -t);
  const toThird = measure(x, 1, 0, w - 1, -w);
  if (toThird <= Math.min(toFirst, toSecond)) return toThird;
  return toFirst < toSecond ? measure(x, 1, s - 1, -s, 0) : measure(x, 1, t - 1, 0, -t);
}
