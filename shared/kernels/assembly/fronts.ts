// The sparse Cholesky factorization's work on one front, in double precision. All sizes count doubles.

/** Adds a packed lower triangle to a front. Its row i belongs in the front's row `rows[i]`. */
export function addUpdate(front: usize, size: usize, update: usize, rows: usize, count: usize): void {
  for (let i: usize = 0; i < count * 4; i += 4) {
    const row = front + <usize>load<u32>(rows + i) * size * 8;
    for (let j: usize = 0; j <= i; j += 4, update += 8) {
      const at = row + <usize>load<u32>(rows + j) * 8;
      store<f64>(at, load<f64>(at) + load<f64>(update));
    }
  }
}

function copy(to: usize, from: usize, count: usize): void {
  for (let i: usize = 0; i < count * 8; i += 16) v128.store(to + i, v128.load(from + i));
}

/** Takes an eliminated front apart: its first `pivots` columns, and the packed triangle of the next `count`. */
export function splitFront(front: usize, size: usize, pivots: usize, count: usize, factor: usize, update: usize): void {
  for (let i: usize = 0; i < pivots + count; i++) {
    const row = front + i * size * 8;
    copy(factor + i * pivots * 8, row, pivots);
    if (i < pivots) continue;
    // An odd row spills one number, which the next overwrites.
    copy(update, row + pivots * 8, i + 1 - pivots);
    update += (i + 1 - pivots) * 8;
  }
}

/** Of `count` numbers, a multiple of four. */
function dot(a: usize, b: usize, count: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (let i: usize = 0; i < count * 8; i += 32) {
    low = f64x2.add(low, f64x2.mul(v128.load(a + i), v128.load(b + i)));
    high = f64x2.add(high, f64x2.mul(v128.load(a + i, 16), v128.load(b + i, 16)));
  }
  const sum = f64x2.add(low, high);
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

/** One front's part of L y = x, in place. `unknowns` gives each row's place in x; `local` is scratch for the pivots. */
export function substituteForward(
  factor: usize,
  pivots: usize,
  rows: usize,
  unknowns: usize,
  x: usize,
  local: usize,
): void {
  memory.fill(local, 0, pivots * 8);
  for (let i: usize = 0; i < rows; i++, factor += pivots * 8) {
    const at = x + <usize>load<u32>(unknowns + i * 4) * 8;
    let value = load<f64>(at) - dot(factor, local, min<usize>(pivots, (i + 3) & ~3));
    if (i < pivots) {
      value /= load<f64>(factor + i * 8);
      store<f64>(local + i * 8, value);
    }
    store<f64>(at, value);
  }
}

/** The same for Lᵀ x = y. */
export function substituteBack(
  factor: usize,
  pivots: usize,
  rows: usize,
  unknowns: usize,
  x: usize,
  local: usize,
): void {
  for (let i: usize = 0; i < pivots; i++)
    store<f64>(local + i * 8, load<f64>(x + <usize>load<u32>(unknowns + i * 4) * 8));
  for (let i = rows; i-- > 0; ) {
    const row = factor + i * pivots * 8;
    const at = x + <usize>load<u32>(unknowns + i * 4) * 8;
    if (i < pivots) store<f64>(at, load<f64>(local + i * 8) / load<f64>(row + i * 8));
    const value = v128.load64_splat(at);
    for (let j: usize = 0, end = min<usize>(i, pivots) * 8; j < end; j += 32) {
      v128.store(local + j, f64x2.sub(v128.load(local + j), f64x2.mul(value, v128.load(row + j))));
      v128.store(local + j, f64x2.sub(v128.load(local + j, 16), f64x2.mul(value, v128.load(row + j, 16))), 16);
    }
  }
}
