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
    const block = this.block(row, row);
    for (let i = 0; i < block.length; i += this.blockSize + 1) block[i] += value;
  }

  multiply(x: Float64Array): Float64Array {
    const { blockSize: size, values } = this;
    const { starts, columns } = this.pattern;
    const result = new Float64Array(x.length);
    for (let row = 0, at = 0; row + 1 < starts.length; row++) {
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        const first = columns[entry] * size;
        for (let i = row * size; i < (row + 1) * size; i++) {
          let sum = 0;
          for (let j = 0; j < size; j++) sum += values[at++] * x[first + j];
          result[i] += sum;
        }
      }
    }
    return result;
  }
}
