import { readFileSync } from 'node:fs';
import { vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { BlockMatrix } from '../../../baker/base/sparse/block-matrix.ts';
import { evaluateStvk } from '../../../baker/physics/elastic/stvk.ts';
import { combine, dot } from '../../../shared/algebra/vector.ts';
import { bake } from '../../fixtures/baked.js';
import { corpus, describeCorpus, folderWith } from '../../fixtures/files.js';
import { COARSE, columnRecipe } from '../../fixtures/models.js';
import { lone, peak, times } from '../../fixtures/motion.js';
import { draw, drawPose, io, meanOf, poseOf, validationErrors, withBody } from '../../fixtures/player.js';
import { derivative, noise, reduce, relativeError } from '../../fixtures/reduced.js';

describeCorpus('the beam without pins', () => {
  const model = 'beam3_tet.veg';
  const END = {
    box: [
      [-1, -0.01, -1],
      [1, 0.01, 1],
    ],
  };
  const poses = { bent: { moves: [{ at: END, by: [0, 0, 0.1] }] } };
  const clips = {
    swim: {
      duration: 0.6,
      loop: true,
      keys: [
        { time: 0, pose: 'rest' },
        { time: 0.3, pose: 'bent' },
      ],
    },
  };
  let baking;
  const baked = () => {
    baking ??= bake({ model: corpus(model), pins: [], rank: 12, poses, clips });
    return baking;
  };

  test("has SciPy's free frequencies", async () => {
    const { freeLumped } = JSON.parse(readFileSync(corpus('reference.json'), 'utf8'))[model];
    expect(relativeError((await baked()).report.frequencies.slice(0, 6), freeLumped)).toBeLessThan(1e-6);
  });

  test('flies along its path, bending as it does without one, and a new bake takes the path out', async () => {
    const path = [
      { time: 0, position: [0, 0, 0] },
      { time: 0.3, position: [3, 1, 0], rotation: [0, 0, 90] },
    ];
    const { bytes } = await bake({
      model: corpus(model),
      pins: [],
      rank: 12,
      poses,
      clips: { swim: { ...clips.swim, path } },
    });
    expect(await validationErrors(bytes)).toEqual([]);
    const [still, flying] = await Promise.all([(await baked()).bytes, bytes].map((file) => io.readBinary(file)));
    // The beam is a box.
    const rest = draw(still);
    const centre = [0, 1, 2].map(
      (axis) => (peak(rest.map((point) => point[axis])) - peak(rest.map((point) => -point[axis]))) / 2,
    );
    const expected = draw(still, 'swim', 0.3)
      .map((point) => vec3.subtract([], point, centre))
      .map(([x, y, z]) => [3 - y, 1 + x, z]);
    expect(peak(draw(flying, 'swim', 0.3).map((point, i) => vec3.distance(point, expected[i])))).toBeLessThan(1e-4);
    const { run } = await lone(readAsset(bytes), 'swim', { sleep: false });
    expect(peak(run(1.5))).toBeLessThan(0.001);
    const again = await bake({ model: folderWith({ 'fish.glb': bytes })('fish.glb'), ...COARSE });
    expect(again.report.clips).toEqual([]);
    await expect(
      bake({ model: corpus(model), poses, clips: { swim: { ...clips.swim, path: path.toReversed() } } }),
    ).rejects.toThrow(/"path" to rise/);
  });

  test('bends about its centre of mass, which does not drift in a clip or under blows', async () => {
    const { bytes } = await baked();
    const document = await io.readBinary(bytes);
    const indices = document.getRoot().listMeshes()[0].listPrimitives()[0].getIndices().getArray();
    const centreOf = (points) => {
      const cones = Array.from({ length: indices.length / 3 }, (_, t) =>
        [0, 1, 2].map((corner) => points[indices[3 * t + corner]]),
      );
      const volumes = cones.map(([a, b, c]) => vec3.dot(a, vec3.cross([], b, c)));
      const total = volumes.reduce((sum, volume) => sum + volume);
      return cones.reduce(
        (sum, corners, t) => vec3.scaleAndAdd(sum, sum, meanOf(corners), (0.75 * volumes[t]) / total),
        [0, 0, 0],
      );
    };
    const rest = draw(document);
    const drift = (points) => vec3.distance(centreOf(points), centreOf(rest));
    expect(
      meanOf(draw(document, 'swim', 0.3).filter((_, i) => rest[i][1] < 0.01))[2] -
        meanOf(rest.filter(([, y]) => y < 0.01))[2],
    ).toBeCloseTo(0.1, 2);
    expect(peak(times(0.6, 6).map((time) => drift(draw(document, 'swim', time))))).toBeLessThan(0.001);
    const { body, run } = await lone(readAsset(bytes), 'swim');
    for (let blow = 0; blow < 20; blow++) {
      body.applyImpulse([8, 0, 8], [0, 0, 0]);
      expect(peak(run(0.1))).toBeGreaterThan(0.005);
    }
    expect(drift(drawPose(withBody(poseOf(document), body)))).toBeLessThan(0.001);
  });
});

test('a path carries all the parts of a model together', async () => {
  const model = folderWith({
    'parts.obj':
      'v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 1 1 1\no one\nf 1 3 2\nf 1 2 4\nf 1 4 3\no two\nf 2 3 5\nf 3 4 5\nf 4 2 5\n',
  })('parts.obj');
  const path = [{ time: 0 }, { time: 1, rotation: [0, 180, 0] }];
  const { bytes } = await bake({
    model,
    ...COARSE,
    pins: [],
    clips: { turn: { duration: 1, keys: [{ time: 0 }], path } },
  });
  expect(await validationErrors(bytes)).toEqual([]);
  const document = await io.readBinary(bytes);
  const [before, after] = [draw(document), draw(document, 'turn', 1)];
  const pivot = vec3.add([], before[0], after[0]);
  expect(peak(before.map(([x, y, z], i) => vec3.distance(after[i], [pivot[0] - x, y, pivot[2] - z])))).toBeLessThan(
    1e-4,
  );
});

describe('a body of springs', () => {
  const recipe = () => columnRecipe({ material: { law: 'springs' } });

  test('has exact derivatives, and a polynomial that agrees with them for small motion', async () => {
    const { caged, reduced, exact } = await reduce(recipe());
    const { body } = caged.solver;
    const forceAt = (shape) => {
      const force = new Float64Array(shape.length);
      evaluateStvk(body, shape, { force });
      return force;
    };
    const [shape, direction] = [1, 2].map((seed) => combine(reduced.basis.vectors, noise(exact.rank, 0.03, seed)));
    const stiffness = new BlockMatrix(body.pattern, 3);
    evaluateStvk(body, shape, { stiffness });
    expect(
      relativeError(
        [dot(forceAt(shape), direction)],
        derivative((at) => [evaluateStvk(body, at)], shape, direction),
      ),
    ).toBeLessThan(1e-6);
    expect(relativeError(stiffness.multiply(direction), derivative(forceAt, shape, direction))).toBeLessThan(1e-6);
    const z = noise(exact.rank, 1e-6, 3);
    const projected = reduced.basis.vectors.map((vector) => dot(vector, forceAt(combine(reduced.basis.vectors, z))));
    expect(relativeError(exact.linearize([z])[0].force, projected)).toBeLessThan(1e-3);
    // Stretched evenly by a tenth, every spring holds (length / rest length - 1)² = 0.01.
    const total = body.mu.reduce((sum, shear) => sum + shear);
    expect(
      evaluateStvk(
        body,
        body.positions.map((value) => value / 10),
      ) /
        (6 * 1.25 * total),
    ).toBeCloseTo(0.01, 9);
  });

  test('bakes, reports how far its polynomial is off, gives and recovers', async () => {
    const { bytes, report } = await bake(recipe());
    expect(report.forceError).toBeGreaterThan(0.001);
    expect(report.forceError).toBeLessThan(0.2);
    const { body, run } = await lone(readAsset(bytes), 'sway');
    body.applyImpulse([0.5, 0, 0], [0, 1, 0]);
    expect(peak(run(1.5))).toBeGreaterThan(0.03);
    expect(body.deviation).toBeLessThan(0.003);
  });
});
