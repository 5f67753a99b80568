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
function keyAt(times: ArrayLike<number>, time: number): number {
  let low = 0;
  for (let high = times.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Makes the quaternion at `at` a unit one. */
export function normalizeRotation(out: Float64Array, at: number): void {
  let squared = 0;
  for (let i = at; i < at + 4; i++) squared += out[i] * out[i];
  for (let i = at; i < at + 4 && squared > 0; i++) out[i] /= Math.sqrt(squared);
}

/** sin(share × angle) / angle by its series, for angles up to π/2. `Math.sin` differs between engines. */
function sineOverAngle(share: number, squaredAngle: number): number {
  let sum = 1;
  for (let n = 14; n > 0; n -= 2) sum = 1 - (sum * share * share * squaredAngle) / (n * (n + 1));
  return share * sum;
}

/** The angle in [0, π/2] with this cosine: halved twice, then the arctangent's series. */
function angleOf(cosine: number): number {
  const halfTangent = Math.sqrt(Math.max(0, 1 - cosine) / (1 + cosine));
  const tangent = halfTangent / (1 + Math.sqrt(1 + halfTangent * halfTangent));
  let sum = 0;
  for (let n = 21; n > 0; n -= 2) sum = 1 / n - sum * tangent * tangent;
  return 4 * tangent * sum;
}

/** Writes the value at `time` as the glTF specification defines it: clamped at the ends, rotations by slerp. */
export function sampleTrack(track: Track, time: number, out: Float64Array, to: number): void {
  const { times, values, width } = track;
  const key = keyAt(times, time);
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
      const angle = angleOf(Math.abs(cosine));
      fromShare = sineOverAngle(1 - s, angle * angle);
      towardShare = sineOverAngle(s, angle * angle) * (cosine < 0 ? -1 : 1);
    }
    for (let i = 0; i < width; i++) {
      out[to + i] = fromShare * values[key * width + i] + towardShare * values[next * width + i];
    }
  }
  if (track.isRotation) normalizeRotation(out, to);
}
