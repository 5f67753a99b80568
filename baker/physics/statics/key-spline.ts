import { addScaled, combine, difference, scaled } from '../../../shared/algebra/vector.js';

/** A span of time between two keys. */
export interface Arc {
  /** Indices of its keys. */
  from: number;
  to: number;
  start: number;
  end: number;
  /** The spline's slope at either end, as weights on the keys, for the whole span. */
  slopes: [Float64Array, Float64Array];
}

/**
 * Times how the load passes from key to key: a Hermite spline of weights on the keys. It stops at holds, reversals and
 * the ends of a clip, so it never overshoots, and it swings round corners, so four keys make a circle.
 *
 * `product` is the inner product of two keys' shapes. `period` is the clip's duration if it loops.
 */
export function keyArcs(times: readonly number[], product: (a: number, b: number) => number, period?: number): Arc[] {
  const count = times.length;
  const length = (weights: Float64Array, other = weights) =>
    weights.reduce(
      (sum, weight, a) =>
        weight === 0
          ? sum
          : other.reduce((inner, share, b) => (share === 0 ? inner : inner + weight * share * product(a, b)), sum),
      0,
    );
  const spans = Array.from({ length: period === undefined ? count - 1 : count }, (_, from) => {
    const to = (from + 1) % count;
    const [start, end] = [times[from], to > from ? times[to] : times[to] + (period ?? 0)];
    return {
      from,
      to,
      start,
      end,
      velocity: scaled(difference(unit(to, count), unit(from, count)), 1 / (end - start)),
    };
  });
  const velocities = times.map((_, key) => {
    const [before, after] = [spans.find((span) => span.to === key)?.velocity, spans[key]?.velocity];
    const [speedIn, speedOut] = [before, after].map((velocity) =>
      velocity ? Math.sqrt(Math.max(0, length(velocity))) : 0,
    );
    if (!before || !after || !(speedIn * speedOut > 0)) return new Float64Array(count);
    const cosine = length(before, after) / (speedIn * speedOut);
    // The harmonic mean of the speeds on a straight line; half as much again at a right angle, as on a circle.
    const scale = (1 + (1 - cosine * cosine) / 2) / (speedIn + speedOut);
    return cosine < -0.999 ? new Float64Array(count) : combine([before, after], [scale * speedOut, scale * speedIn]);
  });
  return spans.map(({ from, to, start, end }) => ({
    from,
    to,
    start,
    end,
    slopes: [scaled(velocities[from], end - start), scaled(velocities[to], end - start)],
  }));
}

function unit(index: number, count: number): Float64Array {
  const weights = new Float64Array(count);
  weights[index] = 1;
  return weights;
}

/** The weight of each key when the share `s` of the arc's time has passed. They sum to 1. */
export function keyWeights({ from, to, slopes }: Arc, s: number): Float64Array {
  const weights = addScaled(scaled(slopes[0], s * (1 - s) * (1 - s)), slopes[1], -s * s * (1 - s));
  const ease = s * s * (3 - 2 * s);
  weights[from] += 1 - ease;
  weights[to] += ease;
  return weights;
}

/** How far along the arc the shape is at `s`: it eases in and out wherever the spline stops. */
export function arcProgress({ slopes }: Arc, s: number): number {
  const [leaving, arriving] = slopes.map((slope) => (slope.some((weight) => weight !== 0) ? 1 : 0));
  return s * s * (3 - 2 * s) + s * (1 - s) * (leaving * (1 - s) - arriving * s);
}
