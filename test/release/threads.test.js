import { bake } from 'supple/baker';
import { expect, test } from 'vitest';
import { columnRecipe } from '../fixtures/models.js';

test('a cage that is large enough for workers gives the same bytes, and the same error, on any number of threads', async () => {
  const recipe = columnRecipe({ cage: { resolution: 24 } });
  const [alone, shared] = [await bake(recipe, { threads: 1 }), await bake(recipe, { threads: 3 })];
  expect(alone.report.cage.tetrahedra).toBeGreaterThan(3000);
  expect(Buffer.compare(alone.bytes, shared.bytes)).toBe(0);
  const [{ at, by }] = recipe.poses.front.moves;
  const poses = {
    ...recipe.poses,
    front: {
      moves: [
        { at, by },
        { at, by: [0, 0, 0] },
      ],
    },
  };
  await expect(bake({ ...recipe, poses }, { threads: 3 })).rejects.toThrow(
    /pose "front" has moves that select the same place/,
  );
});
