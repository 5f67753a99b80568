// Affine maps as 3 × 4 matrices by rows, packed into longer arrays and addressed by offset, so nothing is allocated.

export const AFFINE = 12;
/** Numbers in a 4 × 4 matrix. */
export const MATRIX = 16;
export const IDENTITY: Readonly<Float64Array> = Float64Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0);

type Numbers = ArrayLike<number>;

/** From translation, rotation (x, y, z, w) and scale, ten numbers in all. */
export function compose(trs: Numbers, at: number, out: Float64Array, to: number): void {
  const x = trs[at + 3];
  const y = trs[at + 4];
  const z = trs[at + 5];
  const w = trs[at + 6];
  const two = 2 / (x * x + y * y + z * z + w * w || 1);
  out[to] = 1 - two * (y * y + z * z);
  out[to + 1] = two * (x * y - z * w);
  out[to + 2] = two * (x * z + y * w);
  out[to + 4] = two * (x * y + z * w);
  out[to + 5] = 1 - two * (x * x + z * z);
  out[to + 6] = two * (y * z - x * w);
  out[to + 8] = two * (x * z - y * w);
  out[to + 9] = two * (y * z + x * w);
  out[to + 10] = 1 - two * (x * x + y * y);
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) out[to + 4 * i + j] *= trs[at + 7 + j];
    out[to + 4 * i + 3] = trs[at + i];
  }
}

/** From a 4 × 4 matrix by columns, as glTF and Babylon.js store it. */
export function fromColumns(matrix: Numbers, out: Float64Array, at = 0, to = 0): Float64Array {
  for (let j = 0; j < 4; j++, at += 4, to++) {
    out[to] = matrix[at];
    out[to + 4] = matrix[at + 1];
    out[to + 8] = matrix[at + 2];
  }
  return out;
}

export function toColumns(affine: Numbers, at: number, out: Float32Array, to: number): void {
  for (let j = 0; j < 4; j++, at++, to += 4) {
    out[to] = affine[at];
    out[to + 1] = affine[at + 4];
    out[to + 2] = affine[at + 8];
    out[to + 3] = j === 3 ? 1 : 0;
  }
}

/** out = a ∘ b. `out` may be `b`. */
export function chain(a: Numbers, at: number, b: Numbers, bt: number, out: Float64Array, to: number): void {
  for (let j = 0; j < 4; j++) {
    const x = b[bt + j];
    const y = b[bt + 4 + j];
    const z = b[bt + 8 + j];
    for (let i = 0; i < AFFINE; i += 4) {
      out[to + i + j] = a[at + i] * x + a[at + i + 1] * y + a[at + i + 2] * z + (j === 3 ? a[at + i + 3] : 0);
    }
  }
}

export function determinant(a: Numbers, at: number): number {
  return (
    a[at] * (a[at + 5] * a[at + 10] - a[at + 6] * a[at + 9]) -
    a[at + 1] * (a[at + 4] * a[at + 10] - a[at + 6] * a[at + 8]) +
    a[at + 2] * (a[at + 4] * a[at + 9] - a[at + 5] * a[at + 8])
  );
}

/** A singular map, such as that of a node scaled to nothing, gives zeros. `out` must not overlap `a`. */
export function invert(a: Numbers, at: number, out: Float64Array, to: number): void {
  const inverse = 1 / determinant(a, at);
  const scale = Number.isFinite(inverse) ? inverse : 0;
  for (let i = 0; i < 3; i++) {
    const left = at + ((i + 1) % 3);
    const right = at + ((i + 2) % 3);
    out[to + 4 * i + 3] = 0;
    for (let j = 0; j < 3; j++) {
      const upper = 4 * ((j + 1) % 3);
      const lower = 4 * ((j + 2) % 3);
      out[to + 4 * i + j] = scale * (a[left + upper] * a[right + lower] - a[right + upper] * a[left + lower]);
      out[to + 4 * i + 3] -= out[to + 4 * i + j] * a[at + 4 * j + 3];
    }
  }
}

/** One coordinate of the image of a direction. */
export function turn(a: Numbers, at: number, axis: number, x: number, y: number, z: number): number {
  const row = at + 4 * axis;
  return a[row] * x + a[row + 1] * y + a[row + 2] * z;
}

/** One coordinate of the image of a point. */
export function place(a: Numbers, at: number, axis: number, x: number, y: number, z: number): number {
  return turn(a, at, axis, x, y, z) + a[at + 4 * axis + 3];
}

/** One coordinate of the transposed linear part times a vector: how a force goes back through the map. */
export function pullBack(a: Numbers, at: number, axis: number, x: number, y: number, z: number): number {
  return a[at + axis] * x + a[at + 4 + axis] * y + a[at + 8 + axis] * z;
}

/** All three coordinates of `pullBack`. `out` must not be `vector`. */
export function pullVectorBack(a: Numbers, at: number, vector: Numbers, out: Float64Array): Float64Array {
  for (let i = 0; i < 3; i++) out[i] = a[at + i] * vector[0] + a[at + 4 + i] * vector[1] + a[at + 8 + i] * vector[2];
  return out;
}

/** The image of a direction. `out` may be `vector`. */
export function turnVector(a: Numbers, at: number, vector: Numbers, out: Float64Array): Float64Array {
  const x = vector[0];
  const y = vector[1];
  const z = vector[2];
  out[0] = a[at] * x + a[at + 1] * y + a[at + 2] * z;
  out[1] = a[at + 4] * x + a[at + 5] * y + a[at + 6] * z;
  out[2] = a[at + 8] * x + a[at + 9] * y + a[at + 10] * z;
  return out;
}

/** The image of a point. `out` may be `point`. */
export function placePoint(a: Numbers, at: number, point: Numbers, out: Float64Array): Float64Array {
  turnVector(a, at, point, out);
  out[0] += a[at + 3];
  out[1] += a[at + 7];
  out[2] += a[at + 11];
  return out;
}
