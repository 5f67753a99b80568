/** A glTF animation sampler. For `CUBICSPLINE` each key holds an in-tangent, a value and an out-tangent. */
export interface Track {
  times: ArrayLike<number>;
  values: ArrayLike<number>;
  /** Numbers in one value. */
  width: number;
  interpolation: string;
  isRotation: boolean;
}

/** Seconds, in an object: V8 allocates a fraction that is passed by itself. */
export interface Moment {
  time: number;
}

/** A place among a track's keys, which tracks with the same times share. */
export class KeyCursor {
  /** The last key at or before the time, or the first; and the one after, or the last. */
  key = 0;
  next = 0;
  /** Seconds between them, and the share of those that has passed. */
  span = 0;
  share = 0;

  seek(times: ArrayLike<number>, { time }: Moment): this {
    const last = times.length - 1;
    // Most tracks have evenly spaced keys.
    let low = Math.floor((time / times[last]) * last) | 0;
    if (!(low >= 0 && low < last && times[low] <= time && time < times[low + 1])) {
      low = 0;
      for (let high = last; low < high; ) {
        const middle = (low + high + 1) >> 1;
        if (times[middle] <= time) low = middle;
        else high = middle - 1;
      }
    }
    this.key = low;
    this.next = Math.min(low + 1, last);
    this.span = times[this.next] - times[low];
    this.share = this.span > 0 ? Math.max(0, (time - times[low]) / this.span) : 0;
    return this;
  }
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

function slerp(values: ArrayLike<number>, { key, next, share }: KeyCursor, out: Float64Array, to: number): void {
  const a = 4 * key;
  const b = 4 * next;
  const cosine =
    values[a] * values[b] +
    values[a + 1] * values[b + 1] +
    values[a + 2] * values[b + 2] +
    values[a + 3] * values[b + 3];
  const excess = Math.min(1, Math.abs(cosine)) - 1;
  const left = 1 - share;
  let from = left;
  let toward = share;
  for (let n = 1, fromTerm = left, towardTerm = share; n < SLERP_FACTORS.length; n++) {
    fromTerm *= (left * left - n * n) * SLERP_FACTORS[n] * excess;
    towardTerm *= (share * share - n * n) * SLERP_FACTORS[n] * excess;
    from += fromTerm;
    toward += towardTerm;
    if (!(fromTerm + towardTerm > NEGLIGIBLE_TERM)) break;
  }
  if (cosine < 0) toward = -toward;
  const x = from * values[a] + toward * values[b];
  const y = from * values[a + 1] + toward * values[b + 1];
  const z = from * values[a + 2] + toward * values[b + 2];
  const w = from * values[a + 3] + toward * values[b + 3];
  const factor = 1 / Math.sqrt(x * x + y * y + z * z + w * w || 1);
  out[to] = factor * x;
  out[to + 1] = factor * y;
  out[to + 2] = factor * z;
  out[to + 3] = factor * w;
}

/** Writes the value at `time` as the glTF specification defines it: clamped at the ends, rotations by slerp. */
export function sampleTrack(track: Track, time: number, out: Float64Array, to: number): void {
  sampleKeys(track, new KeyCursor().seek(track.times, { time }), out, to);
}

/** The same at a cursor. */
export function sampleKeys(track: Track, cursor: KeyCursor, out: Float64Array, to: number): void {
  const { values, width, interpolation } = track;
  const isCubic = interpolation === 'CUBICSPLINE';
  const isStepped = interpolation === 'STEP';
  if (track.isRotation && !isCubic && !isStepped) {
    slerp(values, cursor, out, to);
    return;
  }
  const { key, next, span } = cursor;
  const s = isStepped ? 0 : cursor.share;
  for (let i = 0; i < width && !isCubic; i++)
    out[to + i] = (1 - s) * values[key * width + i] + s * values[next * width + i];
  const ease = s * s * (3 - 2 * s);
  for (let i = 0; i < width && isCubic; i++) {
    const from = (3 * key + 1) * width + i;
    const toward = (3 * next + 1) * width + i;
    const slopes = (1 - s) * values[from + width] - s * values[toward - width];
    out[to + i] = (1 - ease) * values[from] + ease * values[toward] + span * s * (1 - s) * slopes;
  }
  if (track.isRotation) normalizeRotation(out, to);
}
