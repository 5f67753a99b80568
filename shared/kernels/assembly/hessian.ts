// The product of the Hessian table with pair products: nearly all of a step's time.
// `pairs` and `hessian` hold one v128 for each entry, a lane for each body. Both kernels add in the same order, so a
// body gets the same bits alone as in a batch.

function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Stores four rows of four bodies, given a vector for each body. */
function storeTransposed(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowAB = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const highAB = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const lowCD = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const highCD = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(at, v128.shuffle<f32>(lowAB, lowCD, 0, 1, 4, 5));
  v128.store(at, v128.shuffle<f32>(lowAB, lowCD, 2, 3, 6, 7), 16);
  v128.store(at, v128.shuffle<f32>(highAB, highCD, 0, 1, 4, 5), 32);
  v128.store(at, v128.shuffle<f32>(highAB, highCD, 2, 3, 6, 7), 48);
}

/** Four bodies at once: each coefficient is read once for all of them. */
export function hessianOfBatch(table: usize, count: usize, pairs: usize, hessian: usize): void {
  const pairsEnd = pairs + count * 16;
  for (let row: usize = 0; row < count - 1; row += 8) {
    let lowA = f32x4.splat(0);
    let lowB = lowA;
    let lowC = lowA;
    let lowD = lowA;
    let highA = lowA;
    let highB = lowA;
    let highC = lowA;
    let highD = lowA;
    let pair = pairs;
    do {
      const low = v128.load(table);
      const high = v128.load(table, 16);
      const a = v128.load32_splat(pair);
      lowA = multiplyAdd(lowA, low, a);
      highA = multiplyAdd(highA, high, a);
      const b = v128.load32_splat(pair, 4);
      lowB = multiplyAdd(lowB, low, b);
      highB = multiplyAdd(highB, high, b);
      const c = v128.load32_splat(pair, 8);
      lowC = multiplyAdd(lowC, low, c);
      highC = multiplyAdd(highC, high, c);
      const d = v128.load32_splat(pair, 12);
      lowD = multiplyAdd(lowD, low, d);
      highD = multiplyAdd(highD, high, d);
      table += 32;
      pair += 16;
    } while (pair < pairsEnd);
    storeTransposed(hessian + row * 16, lowA, lowB, lowC, lowD);
    storeTransposed(hessian + row * 16 + 64, highA, highB, highC, highD);
  }
}

/** The body in the first lane, copied to all. Two panels at a time keep the adders busy. */
export function hessianOfOne(table: usize, count: usize, pairs: usize, hessian: usize): void {
  const pairsEnd = pairs + count * 16;
  for (let row: usize = 0; row < count - 1; row += 16) {
    let first = f32x4.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    let nextPanel = table + count * 32;
    let pair = pairs;
    do {
      const product = v128.load32_splat(pair);
      first = multiplyAdd(first, v128.load(table), product);
      second = multiplyAdd(second, v128.load(table, 16), product);
      third = multiplyAdd(third, v128.load(nextPanel), product);
      fourth = multiplyAdd(fourth, v128.load(nextPanel, 16), product);
      table += 32;
      nextPanel += 32;
      pair += 16;
    } while (pair < pairsEnd);
    table = nextPanel;
    storeTransposed(hessian + row * 16, first, first, first, first);
    storeTransposed(hessian + row * 16 + 64, second, second, second, second);
    storeTransposed(hessian + row * 16 + 128, third, third, third, third);
    storeTransposed(hessian + row * 16 + 192, fourth, fourth, fourth, fourth);
  }
}
