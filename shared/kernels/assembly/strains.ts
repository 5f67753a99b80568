// The elastic force and stiffness of four bodies at once: most of a step's time. See `../../algebra/strain-forms.ts`.
// Every entry of a vector or matrix is a v128, with a lane for each body. Tables hold plain floats, in the order of use.

function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** out = table × vector, for `rows` rows of `rank` numbers. Six at a time: with more, the sums spill from the registers. */
export function multiplyTable(table: usize, rows: usize, rank: usize, vector: usize, out: usize): void {
  const vectorEnd = vector + rank * 16;
  for (const end = out + rows * 16; out < end; out += 96) {
    let s0 = f32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    let at = vector;
    do {
      const factor = v128.load(at);
      s0 = multiplyAdd(s0, v128.load32_splat(table), factor);
      s1 = multiplyAdd(s1, v128.load32_splat(table, 4), factor);
      s2 = multiplyAdd(s2, v128.load32_splat(table, 8), factor);
      s3 = multiplyAdd(s3, v128.load32_splat(table, 12), factor);
      s4 = multiplyAdd(s4, v128.load32_splat(table, 16), factor);
      s5 = multiplyAdd(s5, v128.load32_splat(table, 20), factor);
      table += 24;
      at += 16;
    } while (at < vectorEnd);
    v128.store(out, s0);
    v128.store(out, s1, 16);
    v128.store(out, s2, 32);
    v128.store(out, s3, 48);
    v128.store(out, s4, 64);
    v128.store(out, s5, 80);
  }
}

/** The same, to the same bits, where every lane holds one body. It takes a panel's rows side by side, and two panels. */
export function multiplyTableAlone(table: usize, rows: usize, rank: usize, vector: usize, out: usize): void {
  const panel = rank * 24;
  for (const end = out + rows * 16; out < end; out += 192, table += panel) {
    // An odd last panel is taken twice.
    const next = out + 96 < end ? panel : 0;
    let s0 = f32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    for (let at = vector; at < vector + rank * 16; at += 16, table += 24) {
      const factor = v128.load(at);
      s0 = multiplyAdd(s0, v128.load(table), factor);
      s1 = multiplyAdd(s1, v128.load(table + next), factor);
      s2 = multiplyAdd(s2, v128.load64_lane(table + next + 16, v128.load64_zero(table + 16), 1), factor);
    }
    spreadPanel(s0, s2, out);
    if (next) spreadPanel(s1, v128.shuffle<f32>(s2, s2, 2, 3, 2, 3), out + 96);
  }
}

function spreadPanel(first: v128, last: v128, out: usize): void {
  v128.store(out, v128.shuffle<f32>(first, first, 0, 0, 0, 0));
  v128.store(out, v128.shuffle<f32>(first, first, 1, 1, 1, 1), 16);
  v128.store(out, v128.shuffle<f32>(first, first, 2, 2, 2, 2), 32);
  v128.store(out, v128.shuffle<f32>(first, first, 3, 3, 3, 3), 48);
  v128.store(out, v128.shuffle<f32>(last, last, 0, 0, 0, 0), 64);
  v128.store(out, v128.shuffle<f32>(last, last, 1, 1, 1, 1), 80);
}

/** out[i] += scale × Σ weights[a] × jacobian[a][i], for `count` forms, a multiple of four. */
export function addRows(
  jacobian: usize,
  rank: usize,
  forms: usize,
  weights: usize,
  scale: f32,
  out: usize,
  count: usize,
): void {
  const factor = f32x4.splat(scale);
  for (const end = out + count * 16; out < end; out += 64, jacobian += 64) {
    let s0 = f32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let at = weights, row = jacobian; at < weights + rank * 16; at += 16, row += forms * 16) {
      const weight = v128.load(at);
      s0 = multiplyAdd(s0, v128.load(row), weight);
      s1 = multiplyAdd(s1, v128.load(row, 16), weight);
      s2 = multiplyAdd(s2, v128.load(row, 32), weight);
      s3 = multiplyAdd(s3, v128.load(row, 48), weight);
    }
    v128.store(out, multiplyAdd(v128.load(out), s0, factor));
    v128.store(out, multiplyAdd(v128.load(out, 16), s1, factor), 16);
    v128.store(out, multiplyAdd(v128.load(out, 32), s2, factor), 32);
    v128.store(out, multiplyAdd(v128.load(out, 48), s3, factor), 48);
  }
}

/** residual -= Jᵀ s. */
export function subtractForce(jacobian: usize, rank: usize, forms: usize, strains: usize, residual: usize): void {
  for (const end = residual + rank * 16; residual < end; residual += 16) {
    let s0 = f32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let at = strains; at < strains + forms * 16; at += 64, jacobian += 64) {
      s0 = multiplyAdd(s0, v128.load(jacobian), v128.load(at));
      s1 = multiplyAdd(s1, v128.load(jacobian, 16), v128.load(at, 16));
      s2 = multiplyAdd(s2, v128.load(jacobian, 32), v128.load(at, 32));
      s3 = multiplyAdd(s3, v128.load(jacobian, 48), v128.load(at, 48));
    }
    v128.store(residual, f32x4.sub(v128.load(residual), f32x4.add(f32x4.add(s0, s1), f32x4.add(s2, s3))));
  }
}

/** The lower triangle of Jᵀ J + `geometric`, which lists tiles of four rows by two. Its rows are `pitch` bytes apart. */
export function assembleStiffness(
  geometric: usize,
  jacobian: usize,
  rank: usize,
  forms: usize,
  matrix: usize,
  pitch: usize,
): void {
  const row = forms * 16;
  for (let a: usize = 0; a < rank; a += 4) {
    for (let b: usize = 0; b < a + 4; b += 2, geometric += 128) {
      let s0 = v128.load(geometric);
      let s1 = v128.load(geometric, 16);
      let s2 = v128.load(geometric, 32);
      let s3 = v128.load(geometric, 48);
      let s4 = v128.load(geometric, 64);
      let s5 = v128.load(geometric, 80);
      let s6 = v128.load(geometric, 96);
      let s7 = v128.load(geometric, 112);
      let left = jacobian + a * row;
      let right = jacobian + b * row;
      const end = left + row;
      do {
        const first = v128.load(right);
        const second = v128.load(right + row);
        const row0 = v128.load(left);
        s0 = multiplyAdd(s0, row0, first);
        s1 = multiplyAdd(s1, row0, second);
        const row1 = v128.load(left + row);
        s2 = multiplyAdd(s2, row1, first);
        s3 = multiplyAdd(s3, row1, second);
        const row2 = v128.load(left + 2 * row);
        s4 = multiplyAdd(s4, row2, first);
        s5 = multiplyAdd(s5, row2, second);
        const row3 = v128.load(left + 3 * row);
        s6 = multiplyAdd(s6, row3, first);
        s7 = multiplyAdd(s7, row3, second);
        left += 16;
        right += 16;
      } while (left < end);
      const to = matrix + a * pitch + b * 16;
      v128.store(to, s0);
      v128.store(to, s1, 16);
      v128.store(to + pitch, s2);
      v128.store(to + pitch, s3, 16);
      v128.store(to + 2 * pitch, s4);
      v128.store(to + 2 * pitch, s5, 16);
      v128.store(to + 3 * pitch, s6);
      v128.store(to + 3 * pitch, s7, 16);
    }
  }
}
