/** A glTF animation sampler. For `CUBICSPLINE` each key holds an in-tangent, a value and an out-tangent. */
export interface Track {
  times: ArrayLike<number>;
  values: ArrayLike<number>;
  /** Numbers in one value. */
  width: number;
  interpolation: string;
  isRotation: boolean;
}

/** The last key at or before `time`, or the first. */
function keyAt(times: ArrayLike<number>, { time }: Moment): number {
  let low = 0;
  let high = times.length - 1;
  // Most tracks have evenly spaced keys.
  const guess = Math.floor((time / times[high]) * high) | 0;
  if (guess >= 0 && guess < high && times[guess] <= time && time < times[guess + 1]) return guess;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Makes the quaternion at `at` a unit one. */
export function normalizeRotation(out: Float64Array, at: number): void {
  const squared = out[at] * out[at] + out[at + 1] * out[at + 1] + out[at + 2] * out[at + 2] + out[at + 3] * out[at + 3];
  const factor = squared > 0 ? 1 / Math.sqrt(squared) : 1;
  for (let i = at; i < at + 4; i++) out[i] *= factor;
}

/** sin(share × angle) / sin(angle) is a series in cos(angle) - 1 (Eberly 2011), whose terms at least halve. `Math.sin` differs between engines. */
const SLERP_FACTORS = Float64Array.from({ length: 40 }, (_, n) => 1 / (n * (2 * n + 1)));
const NEGLIGIBLE_TERM = 1e-11;

/** Seconds, in an object: V8 allocates a fraction that is passed by itself. */
export interface Moment {
  time: number;
}

/** Writes the value at `time` as the glTF specification defines it: clamped at the ends, rotations by slerp. */
export function sampleTrack(track: Track, time: number, out: Float64Array, to: number): void {
  sampleTrackAt(track, { time }, out, to);
}

export function sampleTrackAt(track: Track, moment: Moment, out: Float64Array, to: number): void {
  const { time } = moment;
  const { times, values, width } = track;
  const key = keyAt(times, moment);
  const next = Math.min(key + 1, times.length - 1);
  const span = times[next] - times[key];
  const s = span > 0 && track.interpolation !== 'STEP' ? Math.max(0, (time - times[key]) / span) : 0;
  if (track.interpolation === 'CUBICSPLINE') {
    const ease = s * s * (3 - 2 * s);
    for (let i = 0; i < width; i++) {
      const from = (3 * key + 1) * width + i;
      const toward = (3 * next + 1) * width + i;
      const slopes = (1 - s) * values[from + width] - s * values[toward - width];
      out[to + i] = (1 - ease) * values[from] + ease * values[toward] + span * s * (1 - s) * slopes;
    }
  } else {
    let fromShare = 1 - s;
    let towardShare = s;
    if (track.isRotation && s > 0) {
      let cosine = 0;
      for (let i = 0; i < 4; i++) cosine += values[4 * key + i] * values[4 * next + i];
      const excess = Math.min(1, Math.abs(cosine)) - 1;
      let fromTerm = fromShare;
      let towardTerm = s;
      for (let n = 1; n < SLERP_FACTORS.length && fromTerm + towardTerm > NEGLIGIBLE_TERM; n++) {
        fromTerm *= ((1 - s) * (1 - s) - n * n) * SLERP_FACTORS[n] * excess;
        towardTerm *= (s * s - n * n) * SLERP_FACTORS[n] * excess;
        fromShare += fromTerm;
        towardShare += towardTerm;
      }
      if (cosine < 0) towardShare = -towardShare;
    }
    for (let i = 0; i < width; i++) {
      out[to + i] = fromShare * values[key * width + i] + towardShare * values[next * width + i];
    }
  }
  if (track.isRotation) normalizeRotation(out, to);
}
