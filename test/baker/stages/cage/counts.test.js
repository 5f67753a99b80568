import { expect, test } from 'vitest';
import { openJob } from '../../../../baker/pipeline/job.ts';
import { buildVoxelCage, countTetrahedra } from '../../../../baker/stages/cage/voxel-cage.ts';
import { readStage } from '../../../../baker/stages/read/read-stage.ts';
import { countSheetVertices } from '../../../../baker/stages/read/sheet-size.ts';
import { folderWith } from '../../../fixtures/files.js';
import { boxesObj } from '../../../fixtures/models.js';
import { square } from '../../../fixtures/sheets.js';

const CUBE = [0, 0, 0, 1, 1, 1];
const WALLS = [
  [0, 0, 0, 1, 0.1, 1],
  [0, 0, 0, 0.1, 1, 1],
  [0.9, 0, 0, 1, 1, 1],
  [0, 0, 0, 1, 1, 0.1],
  [0, 0, 0.9, 1, 1, 1],
];

test.each([
  ['a cube', boxesObj(CUBE), 1],
  // Where the inside ends at a hole is estimated, so this count may also be over.
  ['a cube with a side missing', boxesObj(CUBE).replace(/f .*\n/, ''), 1.05],
  ['a cup, which is hollow', boxesObj(...WALLS), 1],
])('the count for %s is within 5% of the cage that is then built', async (_, text, most) => {
  const { surface } = await readStage(openJob(folderWith({ 'model.obj': text })('model.obj'), { threads: 1 }));
  const share = countTetrahedra(surface, 16) / buildVoxelCage(surface, 16).young.length;
  expect(share).toBeGreaterThan(0.95);
  expect(share).toBeLessThanOrEqual(most);
});

test.each([0, 1, 3])('a square of 4 × 4 quads, split %i times, has the vertices of a finer grid', (levels) => {
  expect(countSheetVertices(square().getRoot().listNodes(), levels)).toBe((4 * 2 ** levels + 1) ** 2);
});
