import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlockMatrix, patternOf } from '../../../baker/base/sparse/block-matrix.ts';
import { SparseCholesky } from '../../../baker/base/sparse/cholesky.ts';
import { dissect } from '../../../baker/base/sparse/dissection.ts';
import { lowestEigenpairs } from '../../../baker/base/sparse/lowest-eigenpairs.ts';
import { solveDefinite } from '../../../shared/algebra/matrix.ts';
import { dot } from '../../../shared/algebra/vector.ts';
import { noise, relativeError } from '../../fixtures/reduced.js';

/** Random couplings between near nodes, made definite by their diagonal. */
function randomSystem(count, blockSize, seed) {
  const coordinates = noise(3 * count, 1, seed);
  const pairs = [];
  for (let a = 0; a < count; a++) {
    for (let b = 0; b < a; b++) {
      if (Math.hypot(...[0, 1, 2].map((axis) => coordinates[3 * a + axis] - coordinates[3 * b + axis])) < 0.5)
        pairs.push([a, b]);
    }
  }
  const matrix = new BlockMatrix(patternOf(count, pairs), blockSize);
  for (const [n, [a, b]] of pairs.entries()) {
    for (const [i, value] of noise(blockSize * blockSize, 1, seed + n).entries()) {
      matrix.block(a, b)[i] = matrix.block(b, a)[(i % blockSize) * blockSize + Math.floor(i / blockSize)] = value;
    }
    for (const node of [a, b]) matrix.addToDiagonal(node, blockSize);
  }
  for (let node = 0; node < count; node++) matrix.addToDiagonal(node, 0.1);
  return { matrix, cholesky: new SparseCholesky(matrix.pattern, blockSize, coordinates, seed % 2 === 0) };
}

function productOf(matrix, vector) {
  const { blockSize: size, pattern } = matrix;
  return vector.map((_, i) => {
    const row = Math.floor(i / size);
    return Array.from(pattern.columns.subarray(pattern.starts[row], pattern.starts[row + 1])).reduce(
      (sum, column) =>
        sum +
        dot(
          matrix.block(row, column).subarray((i % size) * size, ((i % size) + 1) * size),
          vector.subarray(column * size),
        ),
      0,
    );
  });
}

test('the factorization solves any definite system, and refuses an indefinite one', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 200 }),
      fc.integer({ min: 1, max: 5 }),
      fc.nat(1e6),
      (count, blockSize, seed) => {
        const { matrix, cholesky } = randomSystem(count, blockSize, seed);
        const solution = noise(count * blockSize, 1, seed + 1);
        expect(cholesky.factor(matrix)).toBe(true);
        expect(relativeError(cholesky.solve(productOf(matrix, solution)), solution)).toBeLessThan(1e-10);
        matrix.addToDiagonal(seed % count, -1e4);
        expect(cholesky.factor(matrix)).toBe(false);
      },
    ),
    { seed: 1, numRuns: 40 },
  );
});

test('a thinned cut finds a narrow place that no plane of the search passes through', () => {
  // Two grids, 20 nodes high, are joined by one link along a slanted line.
  const nodes = Array.from({ length: 800 }, (_, node) => [node % 40, Math.floor(node / 40), 0]);
  const isLeft = (node) => nodes[node][0] < 18 + nodes[node][1] / 5;
  const links = nodes.flatMap(([x, y], node) => [
    ...(x < 39 ? [[node, node + 1]] : []),
    ...(y < 19 ? [[node, node + 40]] : []),
  ]);
  const kept = links.filter(([a, b]) => isLeft(a) === isLeft(b) || a === 17);
  const lastCut = (thin) => dissect(patternOf(800, kept), Float64Array.from(nodes.flat()), 12, thin).at(-1).pivots;
  expect(lastCut(false).length).toBeGreaterThan(10);
  expect(lastCut(true)).toHaveLength(1);
});

test('the eigensolver finds the modes of a chain of springs, each as often as it repeats', () => {
  const count = 60;
  const links = Array.from({ length: count - 1 }, (_, i) => [i, i + 1]);
  const matrix = new BlockMatrix(patternOf(count, links), 2);
  for (let node = 0; node < count; node++) matrix.addToDiagonal(node, 2);
  for (const [a, b] of links) for (const block of [matrix.block(a, b), matrix.block(b, a)]) block.set([-1, 0, 0, -1]);
  const cholesky = new SparseCholesky(
    matrix.pattern,
    2,
    Float64Array.from({ length: 3 * count }, (_, i) => i),
  );
  cholesky.factor(matrix);
  const { values } = lowestEigenpairs(
    { solve: (x) => cholesky.solve(x), weigh: (x) => x.slice(), length: 2 * count },
    6,
  );
  const exact = [1, 1, 2, 2, 3, 3].map((mode) => 2 - 2 * Math.cos((mode * Math.PI) / (count + 1)));
  expect(relativeError(values, exact)).toBeLessThan(1e-8);
});

test('a dense solve inverts a definite matrix, and refuses an indefinite one', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 1e6 }), (size, seed) => {
      const rows = Array.from({ length: size }, (_, i) => noise(size, 1, seed + i));
      const matrix = Float64Array.from(rows.flatMap((a, i) => rows.map((b, j) => dot(a, b) + (i === j ? 0.1 : 0))));
      const expected = noise(size, 1, seed + size);
      const load = expected.map((_, i) => dot(matrix.subarray(i * size, (i + 1) * size), expected));
      expect(relativeError(solveDefinite(matrix, load), expected)).toBeLessThan(1e-10);
      expect(solveDefinite(matrix.with(matrix.length - 1, -1e-9), load)).toBeUndefined();
    }),
    { seed: 1, numRuns: 50 },
  );
});
