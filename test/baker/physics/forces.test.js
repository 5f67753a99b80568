import { beforeAll, describe, expect, test } from 'vitest';
import { BlockMatrix } from '../../../baker/base/sparse/block-matrix.ts';
import { evaluateStvk } from '../../../baker/physics/elastic/stvk.ts';
import { project } from '../../../baker/physics/reduced/basis.ts';
import { multiply, solveDense } from '../../../shared/algebra/matrix.ts';
import { combine, difference, dot, norm } from '../../../shared/algebra/vector.ts';
import { columnRecipe } from '../../fixtures/models.js';
import { derivative, noise, reduce, relativeError } from '../../fixtures/reduced.js';

let stages, full, basis, force;

beforeAll(async () => {
  stages = await reduce(columnRecipe());
  const { caged, reduced, exact } = stages;
  [full, basis, force] = [caged.solver.body, reduced.basis.vectors, exact];
});

function fullForce(shape, guarded) {
  const values = new Float64Array(shape.length);
  evaluateStvk(full, shape, { force: values, guarded });
  return values;
}

describe.each([false, true])('the elements, with the guard against inversion %s', (guarded) => {
  const free = (seed, scale) =>
    noise(full.positions.length, scale, seed).map((value, i) => (full.pinned[Math.floor(i / 3)] ? 0 : value));

  test.each([1, 2])('have a force and a stiffness that are derivatives of their energy (seed %i)', (seed) => {
    const [shape, direction] = [free(seed, 0.03), free(seed + 10, 1)];
    const stiffness = new BlockMatrix(full.pattern, 3);
    const energy = evaluateStvk(full, shape, { stiffness, guarded });
    expect(energy > evaluateStvk(full, shape)).toBe(guarded);
    const slope = derivative((at) => [evaluateStvk(full, at, { guarded })], shape, direction);
    expect(relativeError([dot(fullForce(shape, guarded), direction)], slope)).toBeLessThan(1e-6);
    expect(
      relativeError(
        stiffness.multiply(direction),
        derivative((at) => fullForce(at, guarded), shape, direction),
      ),
    ).toBeLessThan(1e-6);
  });
});

describe.each([1, 2, 3])('the cubic polynomial (seed %i)', (seed) => {
  const linearize = (z) => force.linearize([z])[0];
  const draw = () => [noise(force.rank, 0.05, seed), noise(force.rank, 1, seed + 10)];

  test('equals the projected full force', () => {
    const [z] = draw();
    const internal = fullForce(combine(basis, z));
    expect(
      relativeError(
        linearize(z).force,
        basis.map((vector) => dot(vector, internal)),
      ),
    ).toBeLessThan(1e-9);
  });

  test('has a stiffness and a Hessian that agree with finite differences', () => {
    const [z, direction] = draw();
    const along = (field) => derivative((at) => linearize(at)[field], z, direction);
    expect(relativeError(multiply(linearize(z).stiffness, direction, force.rank), along('force'))).toBeLessThan(1e-7);
    expect(relativeError(force.hessians([z], [direction])[0], along('stiffness'))).toBeLessThan(1e-7);
  });
});

test.each([0.05, 0.15])('the compressed force of the file is within a hundredth of it in a bend of %f', (bend) => {
  const { body, posed, reduced } = stages;
  const z = project(reduced.basis, posed.poses.get('left').shape).map((value) => value * (bend / 0.2));
  const [exact, compressed] = [force, body.force].map((law) => law.linearize([z])[0]);
  const moved = solveDense(exact.stiffness, difference(exact.force, compressed.force), force.rank);
  expect(norm(moved) / norm(z)).toBeLessThan(0.01);
});

test('the basis is orthonormal in the mass', () => {
  for (const [a, left] of basis.entries()) {
    const weighted = left.map((value, i) => value * full.masses[Math.floor(i / 3)]);
    for (const [b, right] of basis.entries()) expect(dot(weighted, right)).toBeCloseTo(Number(a === b), 9);
  }
});
