import { readFileSync } from 'node:fs';
import { vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { bake, bakedCorpus } from '../fixtures/baked.js';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { lone, peak, times } from '../fixtures/motion.js';
import { draw, drawPose, furthest, io, meanOf, poseOf, validationErrors, withBody } from '../fixtures/player.js';

const readJson = (name) => JSON.parse(readFileSync(corpus(name), 'utf8'));
/** For each recipe: a clip, and where and along what to push. */
const PUSHES = {
  'beam.json': ['circle', [0, 0, 0], [1, 0, 1]],
  'bridge.json': ['heave', [4, 3.5, 0], [0, 0, 1]],
  'spot.json': ['shake', [0, 0.5, -0.55], [1, 0, 0]],
};

/** The mean displacement of the drawn vertices that pass a test at rest. */
function follower(document, isChosen) {
  const rest = draw(document);
  const chosen = (points) => meanOf(points.filter((_, i) => isChosen(rest[i])));
  return (clip, time) => vec3.subtract([], chosen(draw(document, clip, time)), chosen(rest));
}

describeCorpus.each(Object.keys(PUSHES))('%s', (recipe) => {
  const [clip, point, direction] = PUSHES[recipe];

  test('bakes a valid file whose keys are met within 0.5% of size', async () => {
    const { bytes, report } = await bakedCorpus(recipe);
    expect(await validationErrors(bytes)).toEqual([]);
    expect(report.clips.map(({ name }) => name)).toEqual(Object.keys(readJson(recipe).clips));
    expect(peak(report.clips.map(({ keyError }) => keyError))).toBeLessThan(0.005);
  });

  test('is drawn by any viewer as the runtime plays it', async () => {
    const { bytes, asset } = await bakedCorpus(recipe);
    const document = await io.readBinary(bytes);
    const { body, run } = await lone(asset, clip, { sleep: false });
    run(0.7);
    expect(furthest(drawPose(withBody(poseOf(document), body)), draw(document, clip, 0.7))).toBeLessThan(
      0.001 * asset.size,
    );
  });

  test('stays within 0.1% of size of its baked motion for 100 loops without sleeping', async () => {
    const { asset } = await bakedCorpus(recipe);
    const { body, run } = await lone(asset, undefined, { sleep: false });
    body.play(clip, { loop: true });
    expect(peak(run(100 * asset.clip(clip).duration))).toBeLessThan(0.001);
    expect(body.awake).toBe(true);
  });

  test.each([0, 0.35])('gives when pushed at %d s, and is back within a tenth in 1.5 s', async (start) => {
    const { asset, report } = await bakedCorpus(recipe);
    const push = async (tracking) => {
      const { body, run } = await lone(asset, clip);
      body.tracking = tracking;
      run(start);
      body.applyImpulse(vec3.scale([], direction, 0.1 * asset.mass * asset.size * report.frequencies[0]), point);
      return run(2.5);
    };
    const [free, tracked] = [await push(0), await push(1)];
    expect(peak(tracked)).toBeGreaterThan(0.01);
    expect(peak(tracked)).toBeGreaterThan(0.6 * peak(free));
    expect(peak(tracked.slice(90))).toBeLessThan(0.1 * peak(tracked));
  });
});

describeCorpus('as drawn', () => {
  test("the beam's tip passes the static tips, on a path under 1.4 times theirs", async () => {
    const { bytes, asset } = await bakedCorpus('beam.json');
    const document = await io.readBinary(bytes);
    const tipAt = follower(document, ([, y]) => Math.abs(y) < 0.01);
    const { statics, staticTipPathAroundTheFourLoads } = readJson('reference.json')['beam3_tet.veg'];
    for (const [i, { tip }] of statics.entries())
      expect(vec3.distance(tipAt('circle', i / 2), tip)).toBeLessThan(0.005 * asset.size);
    const tips = times(2, 120).map((time) => tipAt('circle', time));
    const path = tips.reduce((sum, tip, i) => sum + vec3.distance(tip, tips.at(i - 1)), 0);
    expect(path).toBeLessThan(1.4 * staticTipPathAroundTheFourLoads);
  });

  test('the beam keeps its volume within 2%', async () => {
    const document = await io.readBinary((await bakedCorpus('beam.json')).bytes);
    const indices = document.getRoot().listMeshes()[0].listPrimitives()[0].getIndices().getArray();
    const volumeOf = (points) =>
      indices.reduce(
        (sum, a, i) =>
          i % 3 ? sum : sum + vec3.dot(points[a], vec3.cross([], points[indices[i + 1]], points[indices[i + 2]])),
        0,
      );
    const rest = volumeOf(draw(document));
    for (const time of times(2, 40))
      expect(Math.abs(volumeOf(draw(document, 'circle', time)) / rest - 1)).toBeLessThan(0.02);
  });

  test("spot's head moves as its recipe says", async () => {
    const { bytes, asset } = await bakedCorpus('spot.json');
    const { poses, clips } = readJson('spot.json');
    const { sphere } = poses.bow.moves[0].at;
    const headAt = follower(await io.readBinary(bytes), (point) => vec3.distance(point, sphere) < sphere[3]);
    for (const [clip, { keys }] of Object.entries(clips)) {
      for (const { time, pose } of keys) {
        expect(vec3.distance(headAt(clip, time), poses[pose]?.moves[0].by ?? [0, 0, 0])).toBeLessThan(
          0.005 * asset.size,
        );
      }
    }
  });
});

describeCorpus('a rigid part that turns between keys', () => {
  test('leaves the motion smooth, though a blend of its shapes is compressed', async () => {
    const pull = (centre, by) => ({ moves: [{ at: { sphere: [...centre, 0.26] }, by }] });
    const { bytes, report } = await bake({
      model: corpus('spot.obj'),
      cage: { resolution: 18 },
      regions: [{ at: { sphere: [0.208, 0.938, -0.297, 0.26] }, stiffness: 'rigid' }],
      poses: {
        a: pull([-0.026, 0.814, -0.193], [-0.31, -0.14, 0.02]),
        b: pull([-0.214, 0.629, -0.485], [-0.11, 0.27, 0.24]),
      },
      clips: {
        turn: { duration: 2, loop: true, keys: [{ time: 0 }, { time: 0.6, pose: 'a' }, { time: 1.3, pose: 'b' }] },
      },
    });
    expect(report.warnings).toEqual([]);
    const document = await io.readBinary(bytes);
    const [first, second] = [0.6, 1.3].map((time) => draw(document, 'turn', time));
    const frames = times(0.7, 42).map((time) => draw(document, 'turn', 0.6 + time));
    // An eased move is at most 1.5 times as fast as its mean; an arc is longer than its chord.
    expect(peak(frames.slice(1).map((frame, n) => furthest(frame, frames[n])))).toBeLessThan(
      (3 * furthest(first, second)) / 42,
    );
  });
});
