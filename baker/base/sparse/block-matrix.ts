/** Which blocks of a symmetric matrix may be non-zero: for each block row, its sorted columns, in both triangles. */
export interface Pattern {
  starts: Int32Array;
  columns: Int32Array;
}

/** The diagonal, and every pair of nodes that some group holds. */
export function patternOf(count: number, groups: Iterable<ArrayLike<number>>): Pattern {
  const rows = Array.from({ length: count }, (_, i) => new Set([i]));
  for (const group of groups) {
    for (let a = 0; a < group.length; a++) for (let b = 0; b < group.length; b++) rows[group[a]].add(group[b]);
  }
  const starts = new Int32Array(count + 1);
  for (let i = 0; i < count; i++) starts[i + 1] = starts[i] + rows[i].size;
  const columns = new Int32Array(starts[count]);
  for (let i = 0; i < count; i++) columns.set(Int32Array.from(rows[i]).sort(), starts[i]);
  return { starts, columns };
}

/** The position of a block in the pattern, or -1. */
export function blockAt({ starts, columns }: Pattern, row: number, column: number): number {
  for (let at = starts[row]; at < starts[row + 1]; at++) if (columns[at] === column) return at;
  return -1;
}

/** A sparse symmetric matrix of square blocks, each stored by rows. */
export class BlockMatrix {
  readonly values: Float64Array;

  constructor(
    readonly pattern: Pattern,
    readonly blockSize: number,
  ) {
    this.values = new Float64Array(pattern.columns.length * blockSize * blockSize);
  }

  /** A view of a block that the pattern holds. */
  block(row: number, column: number): Float64Array {
    const length = this.blockSize * this.blockSize;
    const at = blockAt(this.pattern, row, column) * length;
    return this.values.subarray(at, at + length);
  }

  addToDiagonal(row: number, value: number): void {
    const { blockSize: size, values } = this;
    const at = blockAt(this.pattern, row, row) * size * size;
    for (let i = 0; i < size; i++) values[at + i * (size + 1)] += value;
  }

  /** For blocks of three: copies those below the diagonal to their places above it. */
  mirrorLower(): void {
    const { values } = this;
    const { starts, columns } = this.pattern;
    // Rows are walked in order, so each column's mirror images come up in order too, from just past its diagonal.
    const next = new Int32Array(starts.length);
    for (let row = 0; row + 1 < starts.length; row++) {
      let entry = starts[row];
      for (; columns[entry] < row; entry++) {
        const to = 9 * next[columns[entry]]++;
        for (let i = 0, from = 9 * entry; i < 3; i++, from += 3) {
          values[to + i] = values[from];
          values[to + i + 3] = values[from + 1];
          values[to + i + 6] = values[from + 2];
        }
      }
      next[row] = entry + 1;
    }
  }

  /** For blocks of three. */
  multiply(vector: Float64Array): Float64Array {
    const { values } = this;
    const { starts, columns } = this.pattern;
    const result = new Float64Array(vector.length);
    for (let row = 0, entry = 0; row + 1 < starts.length; row++) {
      let top = 0;
      let middle = 0;
      let bottom = 0;
      for (const end = starts[row + 1]; entry < end; entry++) {
        const at = 9 * entry;
        const x = vector[3 * columns[entry]];
        const y = vector[3 * columns[entry] + 1];
        const z = vector[3 * columns[entry] + 2];
        top += values[at] * x + values[at + 1] * y + values[at + 2] * z;
        middle += values[at + 3] * x + values[at + 4] * y + values[at + 5] * z;
        bottom += values[at + 6] * x + values[at + 7] * y + values[at + 8] * z;
      }
      result[3 * row] = top;
      result[3 * row + 1] = middle;
      result[3 * row + 2] = bottom;
    }
    return result;
  }
}
