import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { bakedCorpus } from '../fixtures/baked.js';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { lone, peak, times } from '../fixtures/motion.js';
import {
  draw,
  drawParts,
  drawPose,
  furthest,
  io,
  originOf,
  poseOf,
  poseOfBody,
  validationErrors,
} from '../fixtures/player.js';

/** A lively clip of each. */
const CHARACTERS = {
  'Knight.glb': 'Running_A',
  'robot.glb': 'Robot_Running',
  'Fox.glb': 'Run',
  'cesium_man.gltf': 'clip 1',
  'kenney-character.glb': 'walk',
  'MorphStressTest.gltf': 'TheWave',
};

const opened = new Map();

async function open(name) {
  if (!opened.has(name)) {
    const baked = await bakedCorpus(name);
    const source = await new NodeIO().registerExtensions(ALL_EXTENSIONS).read(corpus(name));
    for (const [i, animation] of source.getRoot().listAnimations().entries())
      animation.setName(animation.getName() || `clip ${i + 1}`);
    opened.set(name, { ...baked, source, document: await io.readBinary(baked.bytes) });
  }
  return opened.get(name);
}

function outline(document) {
  const root = document.getRoot();
  const names = (list) => list.map((item) => item.getName());
  return {
    nodes: root
      .listNodes()
      .map((node) => [
        node.getName(),
        names(node.listChildren()),
        node.getMatrix().map((value) => Math.round(1e4 * value) + 0),
      ]),
    materials: root
      .listMaterials()
      .map((material) => [
        material.getName(),
        material.getBaseColorFactor(),
        material.getBaseColorTexture()?.getImage().length,
      ]),
    skins: root.listSkins().map((skin) => names(skin.listJoints())),
    clips: names(root.listAnimations()),
  };
}

describeCorpus.each(Object.entries(CHARACTERS))('%s with no options', (name, lively) => {
  test('bakes a valid file that keeps its nodes, materials, skins, clips and vertices', async () => {
    const { bytes, asset, source, document } = await open(name);
    expect(await validationErrors(bytes)).toEqual([]);
    expect(outline(document)).toEqual(outline(source));
    expect(asset.clips).toEqual(outline(source).clips);
    expect(furthest(draw(document), draw(source))).toBeLessThan(1e-5 * asset.size);
  });

  test('adds 1 to 5% of size to a lively clip as drawn, and over 6% to none', async () => {
    const { asset, report, source, document } = await open(name);
    const added = times(asset.clip(lively).duration, 16).map((time) =>
      furthest(draw(document, lively, time), draw(source, lively, time)),
    );
    expect(peak(added) / asset.size).toBeGreaterThan(0.01);
    expect(peak(added) / asset.size).toBeLessThan(0.05);
    expect(peak(report.clips.map(({ secondaryMotion }) => secondaryMotion))).toBeLessThan(0.06);
  });

  test('keeps its soles within 0.1% of size of the authored ones, and when hit those on the ground within 0.5%', async () => {
    const { asset, source, document } = await open(name);
    const rest = draw(source);
    const heights = rest.map(([, y]) => y);
    const floor = -peak(heights.map((y) => -y));
    const top = peak(heights);
    const isSole = (y) => y < floor + 0.01 * (top - floor);
    const gapOf = (points, time, isChosen) => {
      const authored = draw(source, lively, time);
      const chosen = (all) => all.filter((_, i) => isSole(heights[i]) && isChosen(authored[i][1]));
      return { gap: furthest(chosen(points), chosen(authored)) / asset.size, count: chosen(points).length };
    };
    const { body, run } = await lone(asset, lively);
    expect(gapOf(draw(document, lively, 0.3), 0.3, () => true).gap).toBeLessThan(0.001);
    const seen = Array.from({ length: 8 }, () => {
      body.applyImpulse([asset.mass * asset.size, 0, asset.mass * asset.size], rest[heights.indexOf(top)]);
      return { deviation: run(0.1).at(-1), ...gapOf(drawPose(poseOfBody(document, body)), body.time, isSole) };
    });
    expect(seen[0].deviation).toBeGreaterThan(0.02);
    expect(peak(seen.map(({ count }) => count))).toBeGreaterThan(0);
    expect(peak(seen.map(({ gap }) => gap))).toBeLessThan(0.005);
  });
});

describeCorpus('the models', () => {
  test("MorphStressTest's own morph animation still plays", async () => {
    const { source, document } = await open('MorphStressTest.gltf');
    const weightsOf = (model, time) =>
      [...poseOf(model, 'Individuals', time).values()].flatMap(({ weights }) => weights.slice(0, 8));
    expect(peak(weightsOf(source, 0.5))).toBeGreaterThan(0.5);
    for (const time of times(9, 18)) {
      for (const [i, weight] of weightsOf(source, time).entries())
        expect(weightsOf(document, time)[i]).toBeCloseTo(weight, 3);
    }
  });

  test('loops are told from one-shot clips', async () => {
    const { asset } = await open('Knight.glb');
    expect(['Running_A', 'Idle', 'Death_A', 'Sit_Floor_Down'].map((clip) => asset.clip(clip).loop)).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });
});

/** The node that moves each drawn vertex most. */
function carriersOf(parts) {
  return parts.flatMap(({ node, primitive, points }) =>
    points.map((_, i) => {
      if (!node.getSkin()) return node;
      const [joints, weights] = ['JOINTS_0', 'WEIGHTS_0'].map((name) => primitive.getAttribute(name).getElement(i, []));
      return node.getSkin().listJoints()[joints[weights.indexOf(Math.max(...weights))]];
    }),
  );
}

/** For each bone and the nearest ancestor that carries vertices: their two vertices that are closest in a pose. */
function jointPairs(carriers, points) {
  const verticesOf = (node) => carriers.flatMap((carrier, i) => (carrier === node ? [i] : []));
  return [...new Set(carriers)].flatMap((node) => {
    let parent = node.getParentNode();
    while (parent && !carriers.includes(parent)) parent = parent.getParentNode();
    let [pair, least] = [[], Infinity];
    const inner = verticesOf(parent);
    for (const a of verticesOf(node)) {
      for (const b of inner)
        if (vec3.distance(points[a], points[b]) < least)
          [pair, least] = [[[a, b]], vec3.distance(points[a], points[b])];
    }
    return pair;
  });
}

describeCorpus.each([
  ['Knight.glb', 'Idle', 0, /^hand\.r$/],
  ['Knight.glb', 'Cheer', 0.6, /^hand\.r$/],
  ['robot.glb', 'Robot_Idle', 0, /^(Palm|Index|Middle|Ring|Thumb).*R$/],
  ['robot.glb', 'Robot_Wave', 0.8, /^(Palm|Index|Middle|Ring|Thumb).*R$/],
])('%s in %s, leaning by a tenth of its size', (name, clip, time, hand) => {
  test.each([[[1, 0, 0]], [[0, 0, 1]]])(
    'along %j opens no joint by a hundredth, and its hands and props keep their shape',
    async (direction) => {
      const { asset, document } = await open(name);
      const { simulation, body } = await lone(asset);
      body.play(clip, { time, speed: 0 });
      const parts = drawParts(poseOf(document, clip, time));
      const [upright, carriers] = [parts.flatMap(({ points }) => points), carriersOf(parts)];
      const head = upright
        .filter((_, i) => /head/i.test(carriers[i].getName()))
        .reduce((top, point) => (point[1] > top[1] ? point : top));
      const anchor = body.anchor(head);
      for (let force = 0; body.deviation < 0.1 && force < 1000; force += 0.1) {
        body.applyForce(vec3.scale([], direction, force * asset.mass * asset.size), anchor);
        simulation.advance(1 / 60);
      }
      expect(body.deviation).toBeGreaterThanOrEqual(0.1);

      const change = (points, pairs) =>
        peak(
          pairs.map(([a, b]) => Math.abs(vec3.distance(points[a], points[b]) - vec3.distance(upright[a], upright[b]))),
        ) / asset.size;
      const leaning = drawPose(poseOfBody(document, body));
      const joints = jointPairs(carriers, upright);
      // A turn keeps a joint's origin where it is in the flesh above it.
      const spans = (pose, points) =>
        joints.map(([a, b]) => vec3.distance(originOf(pose, carriers[a]), points[b]) / asset.size);
      const [before, after] = [
        spans(poseOf(document, clip, time), upright),
        spans(poseOfBody(document, body), leaning),
      ];
      expect(peak(after.map((span, i) => Math.abs(span - before[i])))).toBeLessThan(0.01);
      const pairsWithin = (isChosen) => {
        const vertices = carriers.flatMap((carrier, i) => (isChosen(carrier) ? [i] : []));
        return vertices.map((a, i) => [a, vertices[(i * 37) % vertices.length]]);
      };
      const rigid = [...new Set(carriers)].filter(
        (node) => hand.test(node.getName()) || /Sword|Shield|Helmet/.test(node.getName()),
      );
      expect(
        change(
          leaning,
          rigid.flatMap((node) => pairsWithin((carrier) => carrier === node)),
        ),
      ).toBeLessThan(0.01);
      expect(
        change(
          leaning,
          pairsWithin((carrier) => hand.test(carrier.getName())),
        ),
      ).toBeLessThan(0.001);
    },
  );
});
