import { vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { Cloth } from '../../../baker/physics/dynamics/cloth.ts';
import { runShell } from '../../../baker/stages/direct/shell/track.ts';
import { areaOf, saved, square, staged, triples } from '../../fixtures/sheets.js';
import { missOf } from '../../fixtures/theory.js';

test.each([0, 0.5, -0.5])(
  'a crease with a hardening of %f stiffens by e to that power for each yield angle',
  async (hardening) => {
    const [, , { cage }] = await staged({
      model: await saved(square({ quads: 1 })),
      cage: { kind: 'sheet' },
      pins: [],
    });
    // The hinge is 1 long, and its triangles have an area of 1/2, so a radius of 2.5 is a fold of 0.2 rad.
    const cloth = new Cloth(cage, cage.sheet, new Uint8Array(4), { crease: 2.5, hardening });
    cloth.hinges.restAngles.fill(0);
    const points = triples(cage.positions);
    const wing = cage.sheet.hinges[2];
    const foldedBy = (angle) => {
      const displacement = new Float64Array(12);
      displacement.set(vec3.scaleAndAdd([], [0, 0, Math.sin(angle) / 2], points[wing], Math.cos(angle) - 1), 3 * wing);
      return displacement;
    };
    const energyAt = (angle) => cloth.evaluate(foldedBy(angle), new Float64Array(12));

    const before = energyAt(0.1);
    cloth.crease(foldedBy(0.6), 1);
    expect(energyAt(0.4) / before).toBeLessThan(1e-6);
    expect(missOf(energyAt(0.5) / before, Math.exp(2 * hardening))).toBeLessThan(1e-4);
  },
);

test('a flat sheet has the same slight flaw every time, which tells it the way to buckle', async () => {
  const [, , { cage }] = await staged({ model: await saved(square()), cage: { kind: 'sheet' }, pins: [] });
  const flawOf = () => new Cloth(cage, cage.sheet, new Uint8Array(cage.masses.length)).hinges.restAngles;
  const largest = Math.max(...flawOf().map(Math.abs));
  expect(largest).toBeGreaterThan(0.001);
  expect(largest).toBeLessThanOrEqual(0.002);
  expect(flawOf()).toEqual(flawOf());
});

test('a shell with a slack of a tenth has 1.1² times the area of its guide', async () => {
  const model = await saved(square({ quads: 2, move: () => [0, 0, 0.01], duration: 0.1 }));
  const clips = { guide: { method: 'shell', subdivide: 1, cloth: { slack: 0.1 } } };
  const { positions, sheet } = await runShell(...(await staged({ model, clips, rank: 4 })));
  const [slack, taut] = [positions.at(-1), sheet.positions].map((at) => areaOf(triples(at), triples(sheet.triangles)));
  // A mesh that is this coarse cannot wrinkle without a little strain.
  expect(missOf(slack / taut, 1.1 ** 2)).toBeLessThan(0.03);
});
