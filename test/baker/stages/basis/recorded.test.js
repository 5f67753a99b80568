import { expect, test } from 'vitest';
import { project } from '../../../../baker/physics/reduced/basis.ts';
import { combine, difference, norm } from '../../../../shared/algebra/vector.ts';
import { bake } from '../../../fixtures/baked.js';
import { folderWith } from '../../../fixtures/files.js';
import { vegText } from '../../../fixtures/models.js';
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

test('a recorded pose is a shape of the basis, which a local pinch otherwise is not', async () => {
  const enriched = await reduce(recipe({ basis: { recorded: ['pinched'] } }));
  const { shape } = enriched.posed.poses.get('pinched');
  const missed = ({ reduced: { basis } }) =>
    norm(difference(shape, combine(basis.vectors, project(basis, shape)))) / norm(shape);
  expect(missed(enriched)).toBeLessThan(1e-6);
  expect(missed(await reduce(recipe()))).toBeGreaterThan(0.2);
});

test('an unknown recorded pose is refused, with the nearest name', async () => {
  await expect(bake(recipe({ basis: { recorded: ['pinch'] } }))).rejects.toThrow(/unknown pose "pinch".*"pinched"/);
});
