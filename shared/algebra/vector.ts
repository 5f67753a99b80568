export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function norm(a: ArrayLike<number>): number {
  return Math.sqrt(dot(a, a));
}

export function maxAbs(a: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i]));
  return largest;
}

/** target += scale × source. */
export function addScaled(target: Float64Array, source: ArrayLike<number>, scale: number): Float64Array {
  for (let i = 0; i < target.length; i++) target[i] += scale * source[i];
  return target;
}

export function scaled(source: Float64Array, scale: number): Float64Array {
  return addScaled(new Float64Array(source.length), source, scale);
}

export function added(a: Float64Array, b: ArrayLike<number>): Float64Array {
  return addScaled(a.slice(), b, 1);
}

export function difference(a: Float64Array, b: ArrayLike<number>): Float64Array {
  return addScaled(a.slice(), b, -1);
}

/** Σ weights[k] × vectors[k]. */
export function combine(vectors: readonly Float64Array[], weights: ArrayLike<number>): Float64Array {
  const sum = new Float64Array(vectors[0].length);
  // A loop of its own sees one kind of array, which V8 runs twice as fast as `addScaled` with its many.
  for (let k = 0; k < vectors.length; k++) {
    const vector = vectors[k];
    const weight = weights[k];
    if (weight !== 0) for (let i = 0; i < sum.length; i++) sum[i] += weight * vector[i];
  }
  return sum;
}

/** A view of one row of a table that is `width` numbers wide. */
export function rowOf(table: Float64Array, row: number, width: number): Float64Array {
  return table.subarray(row * width, (row + 1) * width);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

/** Rises from 0 to 1 as `t` does, with no slope at either end. */
export function smoothstep(t: number): number {
  const s = clamp(t, 0, 1);
  return s * s * (3 - 2 * s);
}

/** Rows of one length as one table. */
export function flatten(rows: readonly Float64Array[]): Float64Array {
  const table = new Float64Array(rows.length * rows[0].length);
  for (const [i, row] of rows.entries()) table.set(row, i * row.length);
  return table;
}

/** Views of all rows of a table. */
export function unflatten(table: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: table.length / width }, (_, i) => rowOf(table, i, width));
}
