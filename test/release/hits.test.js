// How real characters take hits, with no recipe.
import { readFileSync } from 'node:fs';
import { vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { bake, bakedCorpus } from '../fixtures/baked.js';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { hitSweep, median, twins, verticesOf } from '../fixtures/hit-sweep.js';
import { FRAME, lone, peak } from '../fixtures/motion.js';
import { draw, drawPose, furthest, io, poseOf, withBody } from '../fixtures/player.js';

const WALKS = {
  'Fox.glb': /^Walk$/,
  'cesium_man.gltf': /./,
  'Knight.glb': /^Walking_A$/,
  'robot.glb': /Walking/,
  'mannequin.glb': /^run/,
  'gunman.glb': /Walk$/,
};

async function open(name, pattern = /./) {
  const { asset, bytes, report } = await bakedCorpus(name);
  expect(asset.clips).toContainEqual(expect.stringMatching(pattern));
  return { asset, report, document: await io.readBinary(bytes), clip: asset.clips.find((clip) => pattern.test(clip)) };
}

const extreme = (vertices, score) =>
  vertices.reduce((best, vertex) => (score(vertex.point) > score(best.point) ? vertex : best));
const heightOf = ([, y]) => y;

/** Hits a place, and returns how far some others get from the twin's. */
async function furthestOf({ asset, document, clip }, place, direction, watched, frames = 40) {
  const { simulation, body, poses, offsetOf } = await twins(asset, document, clip);
  body.hit(drawPose(poses()[1], place)[0], direction);
  const path = Array.from({ length: frames }, () => {
    simulation.advance(FRAME);
    return watched.map(offsetOf);
  });
  return watched.map((_, i) =>
    path.map((offsets) => offsets[i]).reduce((a, b) => (vec3.length(b) > vec3.length(a) ? b : a)),
  );
}

/** On either side of the middle: the lowest vertex, and the foremost of those nearly as low. */
function solesOf({ asset, document, clip }) {
  const vertices = verticesOf(poseOf(document, clip));
  return [-1, 1].flatMap((side) => {
    const own = vertices.filter(({ point }) => side * (point[0] - asset.dynamics.centre[0]) > 0);
    const lowest = extreme(own, ([, y]) => -y);
    return [
      lowest,
      extreme(
        own.filter(({ point }) => point[1] < lowest.point[1] + 0.003 * asset.size),
        ([, , z]) => z,
      ),
    ];
  });
}

describeCorpus.each(Object.entries(WALKS))('%s', (name, walk) => {
  test('passes the hit sweep', async () => {
    const { asset, document, clip } = await open(name, walk);
    const places = await hitSweep(asset, document, clip);
    const all = (measure) => places.map((place) => place[measure]);
    expect(median(all('give'))).toBeGreaterThanOrEqual(0.05);
    expect(all('give').filter((give) => give < 0.02).length).toBeLessThanOrEqual(1);
    expect(peak(all('give'))).toBeLessThanOrEqual(0.2);
    expect(median(all('peak'))).toBeGreaterThanOrEqual(0.08);
    expect(median(all('peak'))).toBeLessThanOrEqual(0.25);
    expect(median(all('travel'))).toBeLessThanOrEqual(1.8);
    expect(peak(all('distortion'))).toBeLessThanOrEqual(1.25);
    expect(peak(all('prop'))).toBeLessThanOrEqual(1.01);
    expect(peak(all('left'))).toBeLessThan(0.002);
  });

  test('is brought back from hits of strength 2 by its regulator, and not without it', async () => {
    const { bytes } = await bakedCorpus(name);
    const { document, clip } = await open(name, walk);
    const vertices = draw(document, clip);
    const leftBy = async (asset) => {
      const { body, run } = await lone(asset, clip);
      const { integrator } = body.state;
      let [left, stuck] = [0, 0];
      for (let n = 0; n < 8; n++) {
        body.hit(vertices[Math.floor(((n + 0.5) * vertices.length) / 8)], [Math.sin(2.4 * n), 0, Math.cos(2.4 * n)], {
          strength: 2,
        });
        for (let frame = 0; frame < 90; frame++) stuck += run(FRAME) && integrator.recovery.springStiffness;
        left = Math.max(left, body.deviation);
      }
      return { left, helped: stuck > 0 || integrator.rescues > 0 };
    };
    const limp = readAsset(bytes);
    limp.dynamics.gains.fill(0);
    const [regulated, unregulated] = [await leftBy(readAsset(bytes)), await leftBy(limp)];
    expect(regulated.helped).toBe(false);
    expect(regulated.left).toBeLessThan(0.005);
    expect(unregulated.left).toBeGreaterThan(0.005);
  });
});

describeCorpus('the mannequin', () => {
  test('ducks by 3% of size under a hit from above, and its soles stay within 0.5%', async () => {
    const opened = await open('mannequin.glb', /^idle_root/);
    const head = extreme(verticesOf(poseOf(opened.document, opened.clip)), heightOf);
    const [[, drop], ...soles] = await furthestOf(opened, head, [0, -1, 0], [head, ...solesOf(opened)]);
    expect(drop).toBeLessThanOrEqual(-0.03);
    expect(peak(soles.map((offset) => vec3.length(offset)))).toBeLessThan(0.005);
  });

  test('takes clearly different poses for hits on its head, its chest and a hand', async () => {
    const { asset, document, clip } = await open('mannequin.glb', /^idle_root/);
    const vertices = verticesOf(poseOf(document, clip));
    const head = extreme(vertices, heightOf);
    const chest = extreme(vertices, (point) => -vec3.distance(point, [0, 0.72 * head.point[1], 0.2]));
    const poses = [];
    for (const { point } of [head, chest, extreme(vertices, ([x]) => x)]) {
      const pair = await twins(asset, document, clip);
      pair.body.hit(point, [0, 0, -1]);
      pair.simulation.advance(0.15);
      poses.push(drawPose(pair.poses()[1]));
    }
    for (const [i, pose] of poses.entries())
      expect(furthest(pose, poses[(i + 1) % 3]) / asset.size).toBeGreaterThan(0.04);
  });
});

describeCorpus('what a character stands on', () => {
  test('includes a foot that is lifted at rest: both stay within 0.5% of size', async () => {
    const opened = await open('field/lifted-foot.glb');
    const head = extreme(verticesOf(poseOf(opened.document, opened.clip)), heightOf);
    const [give, ...soles] = await furthestOf(opened, head, [1, 0, 1], [head, ...solesOf(opened)]);
    expect(vec3.length(give)).toBeGreaterThan(0.04);
    expect(peak(soles.map((offset) => vec3.length(offset)))).toBeLessThan(0.005);
  });

  test.each([
    ['field/low-hands.glb', /./, ['leg-1', 'leg1']],
    ['gunman.glb', /Idle$/, ['Foot.L', 'Foot.R']],
  ])('is not the low hands of %s, which react', async (name, clip, feet) => {
    const opened = await open(name, clip);
    expect(opened.report.feet.toSorted()).toEqual(feet);
    const hand = extreme(verticesOf(poseOf(opened.document, opened.clip)), ([x, y]) => x - 0.5 * y);
    expect(vec3.length((await furthestOf(opened, hand, [0, 0, 1], [hand]))[0])).toBeGreaterThan(0.04);
  });

  test('is nothing for the shark, which reacts everywhere', async () => {
    const opened = await open('shark.glb');
    expect(opened.report.feet).toEqual([]);
    const vertices = verticesOf(poseOf(opened.document, opened.clip));
    for (const score of [([, y]) => -y, heightOf, ([x]) => x, ([, , z]) => z, ([, , z]) => -z]) {
      const place = extreme(vertices, score);
      expect(vec3.length((await furthestOf(opened, place, [1, 0, 0], [place]))[0])).toBeGreaterThan(0.03);
    }
  });
});

describeCorpus('a calm idle', () => {
  test('gains under 0.4% of size, and does not shake', async () => {
    const { asset, document, clip } = await open('field/calm-idle.glb');
    const source = await io.read(corpus('field/calm-idle.glb'));
    const { duration } = asset.clip(clip);
    const added = Array.from({ length: Math.round(30 * duration) }, (_, n) => {
      const authored = draw(source, clip, n / 30);
      return draw(document, clip, n / 30).map((point, i) => vec3.subtract([], point, authored[i]));
    });
    const lengths = added[0].map((_, i) => peak(added.map((frame) => vec3.length(frame[i]))));
    expect(peak(lengths) / asset.size).toBeLessThan(0.004);
    // A tremor of 3 Hz would take the vertex that moves most over twelve times its reach in each second.
    const path = added.map((frame) => frame[lengths.indexOf(peak(lengths))]);
    const travelled = path.slice(1).reduce((sum, point, n) => sum + vec3.distance(point, path[n]), 0);
    expect(travelled / duration).toBeLessThanOrEqual(5 * peak(lengths));
  });
});

describeCorpus('the first release', () => {
  const path = corpus('released/fox-format-1.supple.glb');

  test('has a Fox that moves as recorded', async () => {
    const { body, run } = await lone(readAsset(readFileSync(path)), 'Run');
    body.applyImpulse([88, 0, 0], [0, 55, 40]);
    for (const { weights, jointOffsets } of JSON.parse(readFileSync(corpus('released/fox-format-1.motion.json')))) {
      run(0.05, 0.05);
      expect([...body.weights, ...body.jointOffsets]).toEqual(
        [...weights, ...jointOffsets].map((value) => expect.closeTo(value, 3)),
      );
    }
  });

  test('has a Fox that bakes again as its source does', async () => {
    const [again, fresh] = [await bake(path), await bakedCorpus('Fox.glb')];
    const [a, b] = await Promise.all(
      [again, fresh].map(async ({ bytes }) => draw(await io.readBinary(bytes), 'Run', 0.3)),
    );
    expect(readAsset(again.bytes).targets).toBe(0);
    expect(furthest(a, b) / fresh.asset.size).toBeLessThan(1e-4);
  });

  test('is what "deform": "morphs" still bakes', async () => {
    const { bytes } = await bake({ model: corpus('Fox.glb'), deform: 'morphs' });
    const files = [bytes, readFileSync(path)];
    // Where the numbers lie in the file is free, and so is their last bit.
    const [now, then] = files.map((file) =>
      JSON.stringify({ ...readAsset(file).dynamics, bufferView: 0, checksum: 0 }, (_, value) =>
        ArrayBuffer.isView(value) ? Array.from(value, (number) => Math.round(1e8 * number)) : value,
      ),
    );
    expect(now === then).toBe(true);
    const [first, second] = await Promise.all(files.map((file) => io.readBinary(file)));
    for (const clip of ['Survey', 'Walk', 'Run'])
      expect(furthest(draw(first, clip, 0.3), draw(second, clip, 0.3))).toBeLessThan(1e-6 * readAsset(bytes).size);
  });

  test('had adapters of weights and joint offsets alone, which still show a blow', async () => {
    const { asset, document } = await open('Fox.glb');
    const { body, poses, simulation } = await twins(asset, document, 'Run');
    body.applyImpulse([88, 0, 0], [0, 55, 40]);
    simulation.advance(0.1);
    const [still, whole] = poses().map((pose) => drawPose(pose));
    const old = drawPose(withBody(poseOf(document, 'Run', body.time), body));
    expect(furthest(old, still) / asset.size).toBeGreaterThan(0.02);
    expect(furthest(old, whole)).toBeLessThan(0.6 * furthest(whole, still));
  });
});
