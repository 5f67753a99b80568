import { describe, expect, test } from 'vitest';
import { project } from '../../../../baker/physics/reduced/basis.ts';
import { shapeAt } from '../../../../baker/physics/statics/curve.ts';
import { combine, difference, norm } from '../../../../shared/algebra/vector.ts';
import { bake } from '../../../fixtures/baked.js';
import { folderWith } from '../../../fixtures/files.js';
import { box, columnRecipe, vegText } from '../../../fixtures/models.js';
import { reduce } from '../../../fixtures/reduced.js';

const corner = (x) => ({ sphere: [x, 0.3, 0, 0.01] });
const poses = {
  pinched: {
    moves: [
      { at: corner(0), by: [0.01, 0, 0] },
      { at: corner(0.1), by: [-0.01, 0, 0] },
    ],
  },
};
const recipe = (fields) => ({ model: folderWith({ 'bar.veg': vegText() })('bar.veg'), rank: 8, poses, ...fields });

/** The share of a shape that lies outside the basis. */
const missed = ({ reduced: { basis } }, shape) =>
  norm(difference(shape, combine(basis.vectors, project(basis, shape)))) / norm(shape);

test('the basis holds the keys and the lowest modes exactly', async () => {
  const stages = await reduce(columnRecipe({ rank: 6 }));
  const keys = [...stages.posed.poses.values()].map(({ shape }) => shape).filter((shape) => shape.some(Boolean));
  expect(keys).toHaveLength(2);
  for (const shape of [...keys, ...stages.caged.modes.vectors.slice(0, 2)])
    expect(missed(stages, shape)).toBeLessThan(1e-6);
});

describe('between rest and a far bend', () => {
  const bentBy = (newtons, basis) =>
    reduce(
      recipe({
        poses: { bent: { forces: [{ at: box([-1, 0.59, -1], [1, 1, 1]), force: [newtons, 0, 0] }] } },
        clips: { bend: { duration: 0.3, keys: [{ time: 0.3, pose: 'bent' }] } },
        basis: { modes: false, tangents: false, samples: false, ...basis },
      }),
    );

  test('a tangent is the shape under a faint share of the load', async () => {
    const { shape } = (await bentBy(0.01)).posed.poses.get('bent');
    expect(missed(await bentBy(100, { tangents: true }), shape)).toBeLessThan(1e-3);
    expect(missed(await bentBy(100), shape)).toBeGreaterThan(0.1);
  });

  test('samples hold the curve', async () => {
    const sampled = await bentBy(100, { samples: true });
    const shape = shapeAt(sampled.posed.clips[0].curve, 0.12);
    expect(missed(sampled, shape)).toBeLessThan(1e-3);
    expect(missed(await bentBy(100), shape)).toBeGreaterThan(0.05);
  });
});

test('a recorded pose is a shape of the basis, which a local pinch otherwise is not', async () => {
  const enriched = await reduce(recipe({ basis: { recorded: ['pinched'] } }));
  const { shape } = enriched.posed.poses.get('pinched');
  expect(missed(enriched, shape)).toBeLessThan(1e-6);
  expect(missed(await reduce(recipe()), shape)).toBeGreaterThan(0.2);
});

test('with room for one of two shapes, a small and stiff pinch is preferred to a larger, soft bend', async () => {
  const tipBy = (by) => ({ moves: [{ at: box([-1, 0.59, -1], [1, 1, 1]), by }] });
  const stages = await reduce(
    recipe({
      rank: 2,
      poses: { ...poses, key: tipBy([0, 0.01, 0]), bent: tipBy([0, 0, 0.06]) },
      clips: { pull: { duration: 0.2, keys: [{ time: 0.2, pose: 'key' }] } },
      basis: { recorded: ['pinched', 'bent'], modes: false },
    }),
  );
  const [pinched, bent] = ['pinched', 'bent'].map((name) => stages.posed.poses.get(name).shape);
  expect(norm(bent)).toBeGreaterThan(2 * norm(pinched));
  expect(missed(stages, pinched)).toBeLessThan(missed(stages, bent) / 2);
});

test('an unknown recorded pose is refused, with the nearest name', async () => {
  await expect(bake(recipe({ basis: { recorded: ['pinch'] } }))).rejects.toThrow(/unknown pose "pinch".*"pinched"/);
});
