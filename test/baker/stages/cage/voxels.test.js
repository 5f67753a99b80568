import { vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { openJob } from '../../../../baker/pipeline/job.ts';
import { buildVoxelCage } from '../../../../baker/stages/cage/voxel-cage.ts';
import { readStage } from '../../../../baker/stages/read/read-stage.ts';
import { folderWith } from '../../../fixtures/files.js';
import { boxesObj } from '../../../fixtures/models.js';
import { areaOf, triples } from '../../../fixtures/sheets.js';
import { missOf } from '../../../fixtures/theory.js';

const CUBE = boxesObj([0, 0, 0, 1, 1, 1]);

async function cageOf(text) {
  const { surface } = await readStage(openJob(folderWith({ 'model.obj': text })('model.obj'), { threads: 1 }));
  return buildVoxelCage(surface, 12);
}

test('a cube with a side missing is still solid', async () => {
  // The hole takes over 0.4 of the view only from within an eighth of the cube's depth of it.
  const [closed, open] = [await cageOf(CUBE), await cageOf(CUBE.replace(/f .*\n/, ''))];
  expect(missOf(open.volume, closed.volume)).toBeLessThan(1 / 8);
});

test('the tetrahedra of neighbouring cells meet face to face, so only the outside is bare', async () => {
  const { positions, tetrahedra } = await cageOf(CUBE);
  const bare = new Map();
  for (let at = 0; at < tetrahedra.length; at += 4) {
    for (let left = 0; left < 4; left++) {
      const face = [...tetrahedra.subarray(at, at + 4)].toSpliced(left, 1).sort();
      if (!bare.delete(face.join())) bare.set(face.join(), face);
    }
  }
  const points = triples(positions);
  const [low, high] = [vec3.min, vec3.max].map((pick) => points.reduce((end, point) => pick([], end, point)));
  const [x, y, z] = vec3.subtract([], high, low);
  expect(missOf(areaOf(points, [...bare.values()]), 2 * (x * y + y * z + z * x))).toBeLessThan(1e-9);
});
