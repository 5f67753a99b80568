import { vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { bake } from '../../fixtures/baked.js';
import { folderWith } from '../../fixtures/files.js';
import { vegText } from '../../fixtures/models.js';
import { peak, times } from '../../fixtures/motion.js';
import { draw, io } from '../../fixtures/player.js';

const END = {
  box: [
    [-1, 1.19, -1],
    [1, 2, 1],
  ],
};

/** A bar that swings from side to side, by a force that bends it through about 50° for a strength of 1. */
async function swing(strength, clip = {}, fields = {}) {
  const poses = Object.fromEntries(
    [
      ['left', -1],
      ['right', 1],
    ].map(([name, side]) => [name, { forces: [{ at: END, force: [side * 40 * strength, 0, 0] }] }]),
  );
  const keys = [
    { time: 0, pose: 'left' },
    { time: 0.5, pose: 'right' },
  ];
  const model = folderWith({ 'bar.veg': vegText({ cubes: 12 }) })('bar.veg');
  const { bytes, report } = await bake({
    model,
    rank: 10,
    poses,
    clips: { swing: { duration: 1, loop: true, keys, ...clip } },
    ...fields,
  });
  return { bytes, ...report.clips[0] };
}

async function volumeChange({ bytes }) {
  const document = await io.readBinary(bytes);
  const indices = document.getRoot().listMeshes()[0].listPrimitives()[0].getIndices().getArray();
  const volumeOf = (points) =>
    indices.reduce(
      (sum, a, i) =>
        i % 3 ? sum : sum + vec3.dot(points[a], vec3.cross([], points[indices[i + 1]], points[indices[i + 2]])),
      0,
    );
  return peak(
    times(1, 20).map((time) => Math.abs(volumeOf(draw(document, 'swing', time)) / volumeOf(draw(document)) - 1)),
  );
}

test('a spline loses volume on a large bend, where the optimized clip keeps it within 2%', async () => {
  expect(await volumeChange(await swing(1, { method: 'spline' }))).toBeGreaterThan(0.1);
  expect(await volumeChange(await swing(1, { effort: 'total' }))).toBeLessThan(0.02);
});

test('the optimum needs less effort than any PD controller of a sweep that is as accurate', async () => {
  const optimum = await swing(0.5, { effort: 'total' });
  const sweep = [];
  for (const frequency of [3, 10, 30, 100])
    for (const damping of [0.5, 2])
      sweep.push(await swing(0.5, { effort: 'total', method: 'pd', pd: { frequency, damping } }));
  const accurate = sweep.filter(({ keyError }) => keyError <= optimum.keyError);
  expect(accurate.length).toBeGreaterThan(0);
  expect(accurate.length).toBeLessThan(sweep.length);
  expect(optimum.effort).toBeLessThan(Math.min(...accurate.map(({ effort }) => effort)));
});

test('a PD controller without given gains is firmed until it meets the keys', async () => {
  expect((await swing(0.5, { method: 'pd' })).keyError).toBeLessThan(0.005);
});

test('without tangents and samples the objective is higher', async () => {
  const keys = [
    { time: 0, pose: 'rest' },
    { time: 0.5, pose: 'right' },
  ];
  const objectiveWith = async (basis) =>
    (await swing(1, { keys, effort: 'total' }, { basis: { modes: false, ...basis } })).objective;
  expect(await objectiveWith({ tangents: false, samples: false })).toBeGreaterThan(2 * (await objectiveWith({})));
});

test('conjugate gradients need fewer iterations than steepest descent', async () => {
  const clip = { duration: 0.3, loop: false, keys: [{ time: 0.3, pose: 'right' }] };
  const by = (optimizer) => swing(0.1, { ...clip, optimizer }, { rank: 3, tolerance: 0.02 });
  const [conjugate, steepest] = [await by('adjoint'), await by('steepest')];
  expect(conjugate.objective).toBeLessThan(1.001 * steepest.objective);
  expect(conjugate.iterations).toBeLessThan(steepest.iterations);
});

test.each(['zero', 'pd'])('a mild clip reaches the same objective from the guess "%s"', async (guess) => {
  expect((await swing(0.1, { guess })).objective / (await swing(0.1)).objective).toBeCloseTo(1, 2);
});
