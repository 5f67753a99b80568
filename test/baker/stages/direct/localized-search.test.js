import { vec3 } from 'gl-matrix';
import { beforeAll, expect, test } from 'vitest';
import { applyEdits } from '../../../../baker/stages/direct/edits/apply-edits.ts';
import { runOf } from '../../../../baker/stages/direct/simulate.ts';
import { box } from '../../../fixtures/models.js';
import { FRAME, peak } from '../../../fixtures/motion.js';
import { saved, square, staged, triples } from '../../../fixtures/sheets.js';

// A unit square hangs from its top edge, and the wind lifts it. Its lower corners are edited from frame 12 to frame 36.
const [FROM, TO] = [12, 36];
const WITHIN = 0.004 * Math.SQRT2;
const ASIDE = [-0.25, 0.05, -0.1];
const BEHIND = [-0.3, 0.1, -0.35];
const edit = (fields, x = 1) => ({
  at: { sphere: [x, 0, 0, 0.01] },
  time: TO * FRAME,
  window: (TO - FROM) * FRAME,
  by: [-0.1, 0.1, 0.15],
  search: 'localized',
  ...fields,
});

let model, pilot;

/** The path of the corner at an x, frame by frame and in the model's units. */
async function simulated(edits, world = { gravity: [0, -10, 0], wind: [0, 0, 2], gusts: 0 }) {
  const clips = { clip: { method: 'simulate', duration: 1, ...world, edits } };
  const [job, source, caged, clip] = await staged({ model, pins: [box([-1, 0.99, -1], [2, 2, 1])], clips });
  const run = runOf(job, source, caged, clip, FRAME);
  const { states, report } = await applyEdits(job, caged, clip, run, { first: 0, count: 48 });
  const pathOf = (x) => {
    const rest = [x - 0.5, -0.5, 0].map((value) => value / Math.SQRT2);
    const vertex = triples(run.body.positions).findIndex((point) => vec3.distance(point, rest) < 1e-6);
    return states.map(({ displacement }) => vec3.scale([], triples(displacement)[vertex], Math.SQRT2));
  };
  return { path: pathOf(1), pathOf, report, warnings: job.warnings };
}

const stridesOf = ({ path }) =>
  path.slice(FROM + 1, TO + 1).map((place, n) => vec3.subtract([], place, path[FROM + n]));
const turnsOf = (run) => stridesOf(run).map((stride, n) => (180 / Math.PI) * vec3.angle(stride, stridesOf(pilot)[n]));
const missOf = (run, { at, time, by }) => {
  const [edited, unedited] = [run, pilot].map(({ pathOf }) => pathOf(at.sphere[0])[Math.round(time / FRAME)]);
  return vec3.distance(edited, vec3.add([], unedited, by));
};

beforeAll(async () => {
  model = await saved(square({ quads: 3 }));
  pilot = await simulated([]);
});

test('with no seek angle, a goal half as far again is reached by the same path, half as large again', async () => {
  const fromStart = ({ path }, n) => vec3.subtract([], path[n], path[FROM]);
  const further = vec3.scale([], fromStart(pilot, TO), 0.5);
  const run = await simulated([edit({ by: further, seek: { angle: 0 }, maxForce: 1e6 })]);
  expect(run.report.iterations).toBe(1);
  for (let n = FROM; n <= TO; n++)
    expect(vec3.distance(fromStart(run, n), vec3.scale([], fromStart(pilot, n), 1.5))).toBeLessThan(1e-3);
});

test('every step is the same multiple of the unedited one, which is not so for the default search', async () => {
  const unevenness = async (search) => {
    const run = await simulated([edit({ by: BEHIND, search })]);
    expect(missOf(run, edit({ by: BEHIND }))).toBeLessThan(WITHIN);
    expect(run.path.slice(0, FROM + 1)).toEqual(pilot.path.slice(0, FROM + 1));
    const ratios = stridesOf(run).map((stride, n) => vec3.length(stride) / vec3.length(stridesOf(pilot)[n]));
    return peak(ratios) / Math.min(...ratios);
  };
  expect(await unevenness('localized')).toBeLessThan(1.02);
  expect(await unevenness(undefined)).toBeGreaterThan(1.2);
});

test('a goal against the motion takes a detour, for which δ is refined', async () => {
  const run = await simulated([edit({ by: BEHIND })]);
  expect(missOf(run, edit({ by: BEHIND }))).toBeLessThan(WITHIN);
  expect(run.report.iterations).toBeGreaterThan(1);
});

test('the range of seek angles starts narrow, and opens to its bound', async () => {
  const turns = turnsOf(await simulated([edit({ by: BEHIND, within: 1, seek: { angle: 40 } })]));
  expect(turns[0]).toBeLessThan(5);
  expect(Math.abs(peak(turns) - 40)).toBeLessThan(1);
});

test('γ trades nearness to the goal for force, and only its ratio to β counts', async () => {
  const weighed = (seek) => simulated([edit({ by: ASIDE, within: 0.2, seek })]);
  const [eager, thrifty] = [await weighed({ gamma: 0 }), await weighed({ gamma: 16 })];
  expect(thrifty.report.effort).toBeLessThan(0.9 * eager.report.effort);
  expect(thrifty.report.editError).toBeGreaterThan(eager.report.editError);
  expect((await weighed({ beta: 0.25, gamma: 4 })).path).toEqual(thrifty.path);
});

test('the default search adds a smoothstep of the edit, and cuts corners by up to 20° where force is dear', async () => {
  const plannedAt = (n) => {
    const share = (n - FROM) / (TO - FROM);
    return vec3.scaleAndAdd([], pilot.path[n], ASIDE, share * share * (3 - 2 * share));
  };
  const blended = (maxForce) => simulated([edit({ by: ASIDE, search: 'blend', within: 0.2, spread: 3, maxForce })]);
  const [exact, thrifty] = [await blended(1e6), await blended(141)];
  for (let n = FROM; n <= TO; n++) expect(vec3.distance(exact.path[n], plannedAt(n))).toBeLessThan(1e-3);
  const turns = stridesOf(thrifty).map(
    (stride, n) =>
      (180 / Math.PI) * vec3.angle(stride, vec3.subtract([], plannedAt(FROM + n + 1), thrifty.path[FROM + n])),
  );
  expect(peak(turns)).toBeGreaterThan(5);
  expect(peak(turns)).toBeLessThan(21);
});

test.each([
  [0.2, 0.5],
  [0.02, 0.2],
])('an edit by %f of size has a window of %f s', async (share, seconds) => {
  const { path } = await simulated([edit({ by: [0, 0, share * Math.SQRT2], window: undefined, search: 'blend' })]);
  const lastUnchanged = path.findIndex((place, n) => !vec3.exactEquals(place, pilot.path[n])) - 1;
  expect((TO - lastUnchanged) * FRAME).toBeCloseTo(seconds, 6);
});

test('a force that is spread over the sheet takes its far corner along', async () => {
  const farShareOf = async (spread) => {
    const { pathOf } = await simulated([edit({ by: [0, 0, -0.1], search: 'blend', spread })]);
    return (pathOf(0)[TO][2] - pilot.pathOf(0)[TO][2]) / -0.1;
  };
  expect((await farShareOf(3)) - (await farShareOf(0.01))).toBeGreaterThan(0.3);
});

test('overlapping edits land, whichever search each has', async () => {
  const edits = [edit(), edit({ by: [0.1, 0.05, 0.1], search: 'blend' }, 0), edit({ time: 0.8, by: [0, 0.05, -0.1] })];
  const run = await simulated(edits);
  for (const own of edits) expect(missOf(run, own)).toBeLessThan(WITHIN);
});

test('a point that stands still is moved by the default search, with a warning', async () => {
  const [run, blended] = [await simulated([edit()], {}), await simulated([edit({ search: 'blend' })], {})];
  expect(run.warnings).toEqual([expect.stringMatching(/^edit 1 of clip "clip" moves a part that stands still/)]);
  expect(vec3.distance(run.path[TO], edit().by)).toBeLessThan(WITHIN);
  expect(run.path).toEqual(blended.path);
});

test.each([
  [{ by: ASIDE, seek: { angle: 5 } }, /cannot reach an edit.*a wider "seek.angle"/],
  [{ search: undefined, seek: { angle: 90 } }, /"seek", which only the "localized" search reads/],
])('an edit that cannot be made says what to change: %#', async (fields, message) => {
  await expect(simulated([edit(fields)])).rejects.toThrow(message);
});
