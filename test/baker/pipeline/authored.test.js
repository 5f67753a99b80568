import { Document } from '@gltf-transform/core';
import { quat, vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { bake, bakedRiggedColumn } from '../../fixtures/baked.js';
import { accessor, animate, columnMesh, riggedColumn, riggedColumnRecipe, TOP } from '../../fixtures/models.js';
import { lone, peak, times } from '../../fixtures/motion.js';
import { draw, drawPose, furthest, io, meanOf, poseOf, poseOfBody, validationErrors } from '../../fixtures/player.js';
import { missOf } from '../../fixtures/theory.js';

async function bakeColumn(changes, source = riggedColumn()) {
  const { bytes, report } = await bake(await riggedColumnRecipe(changes, source));
  const [document, asset] = [await io.readBinary(bytes), readAsset(bytes)];
  const added = (clip, time) => furthest(draw(document, clip, time), draw(source, clip, time)) / asset.size;
  return {
    bytes,
    report,
    document,
    asset,
    added,
    peakAdded: (clip) => peak(times(1, 30).map((time) => added(clip, time))),
  };
}

/** Each vertex's displacement under a steady sideways force at the top. */
async function bendOf({ asset, document }, point = [0, 1, 0]) {
  const { simulation, body } = await lone(asset);
  for (let frame = 0; frame < 180; frame++) {
    body.applyForce([0, 0, 3], point);
    simulation.advance(1 / 60);
  }
  const rest = draw(document);
  return drawPose(poseOfBody(document, body)).map((moved, i) => vec3.distance(moved, rest[i]));
}

describe('keys on an authored clip', () => {
  test('hit the authored pose at the named time, and leave follow-through around it', async () => {
    const [free, keyed] = [await bakeColumn(), await bakeColumn({ clips: { bend: { keys: [{ time: 0.35 }] } } })];
    expect(free.added('bend', 0.35)).toBeGreaterThan(0.01);
    expect(keyed.added('bend', 0.35)).toBeLessThan(0.005);
    expect(keyed.peakAdded('bend')).toBeGreaterThan(0.01);
  });

  test('cost less effort than any PD controller that is as accurate', async () => {
    const clipWith = async (fields) =>
      (await bakeColumn({ clips: { bend: { keys: [{ time: 0.35 }], ...fields } } })).report.clips[0];
    const optimum = await clipWith({});
    const sweep = [];
    for (const frequency of [4, 12, 40])
      for (const damping of [0.5, 2]) sweep.push(await clipWith({ method: 'pd', pd: { frequency, damping } }));
    const accurate = sweep.filter(({ keyError }) => keyError <= optimum.keyError);
    expect(accurate.length).toBeGreaterThan(0);
    expect(optimum.effort).toBeLessThan(Math.min(...accurate.map(({ effort }) => effort)));
  });

  test('lay a pose over it', async () => {
    const poses = { squash: { moves: [{ at: TOP, by: [0, -0.08, 0] }] } };
    const { document } = await bakeColumn({ poses, clips: { wave: { keys: [{ time: 0.5, pose: 'squash' }] } } });
    const heightAt = (time) => meanOf(draw(document, 'wave', time).slice(-4))[1];
    expect(heightAt(0.5)).toBeCloseTo(0.92, 2);
    expect(heightAt(0)).toBeGreaterThan(0.98);
  });
});

describe('the follow-through of a column whose base is shaken at 1 Hz', () => {
  const addedBy = async (amplitude) => {
    const source = riggedColumn();
    const moments = [...times(1, 60), 1];
    const places = moments.map((time) => [0, 0, amplitude * Math.sin(2 * Math.PI * time)]);
    animate(source, source.createAnimation('shake'), source.getRoot().listNodes()[1], 'translation', moments, places);
    const fields = { deform: 'morphs', clips: { shake: { loop: true } }, otherClips: false };
    const { peakAdded, asset } = await bakeColumn(fields, source);
    return { added: peakAdded('shake'), size: asset.size };
  };

  test('is nine times the true one if that is faint', async () => {
    // The tip of a cantilever of 3 Hz lags by about 1.6 times the amplitude over 3² - 1.
    const { added, size } = await addedBy(0.002);
    expect(missOf(added * size, (9 * 1.6 * 0.002) / 8)).toBeLessThan(0.1);
  });

  test('levels off at 4.5% of size if it is violent', async () =>
    expect(missOf((await addedBy(2)).added, 0.045)).toBeLessThan(0.08));
});

test("joints add under a third of a calm clip's own sway, though it is in step with the flesh", async () => {
  const source = riggedColumn();
  const moments = [...times(1, 60), 1];
  const turns = moments.map((time) => quat.fromEuler([], Math.sin(4 * Math.PI * time), 0, 0));
  animate(source, source.createAnimation('calm'), source.getRoot().listNodes()[0], 'rotation', moments, turns);
  const { peakAdded, asset } = await bakeColumn({ clips: { calm: { loop: true } }, otherClips: false }, source);
  const sway = furthest(draw(source, 'calm', 1 / 8), draw(source)) / asset.size;
  expect(peakAdded('calm') / sway).toBeGreaterThan(0.1);
  expect(peakAdded('calm') / sway).toBeLessThan(1 / 3);
});

describe("the artist's controls", () => {
  test('scale the follow-through, for the model and for a clip', async () => {
    const usual = await bakeColumn();
    const changed = await bakeColumn({ followThrough: 0.5, clips: { bend: { followThrough: 0 } }, otherClips: true });
    // The force scales, and a swing under 4.5% of size is linear to within that share.
    expect(missOf(changed.peakAdded('wave') / usual.peakAdded('wave'), 0.5)).toBeLessThan(0.045);
    expect(changed.peakAdded('bend')).toBeLessThan(1e-4);
  });

  test.each([
    ['flesh', 3],
    ['jelly', 2],
    ['rubber', 5],
    ['plant', 1.2],
  ])('give the preset %s its %d Hz', async (preset, hertz) => {
    expect((await bakeColumn({ material: { preset }, clips: {} })).report.frequencies[0]).toBeCloseTo(hertz, 4);
  });

  test('make a region rigid by selection or by paint', async () => {
    const painted = riggedColumn();
    const paint = accessor(
      painted,
      'SCALAR',
      columnMesh().points.map(([, y]) => Number(y <= 0.5)),
    );
    painted.getRoot().listMeshes()[0].listPrimitives()[0].setAttribute('_HARD', paint);
    const lowerShare = async (regions) => {
      const moved = await bendOf(await bakeColumn({ regions, clips: {} }, painted));
      return moved[12] / moved.at(-1);
    };
    const usual = await lowerShare([]);
    expect(await lowerShare([{ at: { bones: ['lower'] }, stiffness: 'rigid' }])).toBeLessThan(usual / 4);
    expect(await lowerShare([{ attribute: '_HARD', stiffness: 'rigid' }])).toBeLessThan(usual / 4);
    expect(await lowerShare([{ attribute: '_HARD', stiffness: 'soft' }])).toBeGreaterThan(usual);
  });

  test('mask a part with pins, so that only the rest is soft', async () => {
    const moved = await bendOf(
      await bakeColumn({
        pins: [
          {
            box: [
              [-1, -1, -1],
              [1, 0.51, 1],
            ],
          },
        ],
        clips: {},
      }),
    );
    expect(peak(moved.slice(0, 20))).toBeLessThan(1e-6);
    expect(moved.at(-1)).toBeGreaterThan(0.01);
  });

  test('leave out meshes and clips, which stay in the file', async () => {
    const source = riggedColumn();
    const shadow = source.createPrimitive().setAttribute(
      'POSITION',
      accessor(source, 'VEC3', [
        [5, 0, 0],
        [0, 0, 5],
        [5, 0, 5],
      ]),
    );
    source
      .getRoot()
      .listScenes()[0]
      .addChild(source.createNode('shadow').setMesh(source.createMesh().addPrimitive(shadow)));
    const { asset, document, peakAdded } = await bakeColumn(
      { exclude: { meshes: ['shadow'], clips: ['bend'] } },
      source,
    );
    expect(asset.clips).toEqual(['wave']);
    expect(asset.size).toBeCloseTo(Math.hypot(0.3, 1, 0.2), 5);
    expect(
      document
        .getRoot()
        .listMeshes()
        .map((mesh) => mesh.getWeights().length),
    ).toEqual([asset.targets, 0]);
    expect(peakAdded('bend')).toBeLessThan(1e-6);
  });

  test('warn of animations that "clips" leaves unbaked', async () => {
    expect((await bakeColumn({ clips: { wave: {} } })).report.warnings.join()).toMatch(/"bend".*otherClips/);
  });
});

describe('models', () => {
  test.each(['STEP', 'CUBICSPLINE'])(
    'with %s keys, weights included, play as the specification says',
    async (interpolation) => {
      const source = riggedColumn();
      const [upper, , column] = source.getRoot().listNodes();
      const bulge = accessor(
        source,
        'VEC3',
        columnMesh().points.map(([x, y]) => [x * y, 0, 0]),
      );
      column
        .getMesh()
        .setWeights([0])
        .listPrimitives()[0]
        .addTarget(source.createPrimitiveTarget().setAttribute('POSITION', bulge));
      const keyed = (values, slope) =>
        interpolation === 'STEP' ? values : values.flatMap((value) => [slope, value, slope]);
      const clip = source.createAnimation('keyed');
      const moments = [0, 0.41, 1];
      animate(
        source,
        clip,
        upper,
        'rotation',
        moments,
        keyed(
          [0, 40, -10].map((angle) => quat.fromEuler([], angle, 0, 0)),
          [0.5, 0, 0, 0],
        ),
        interpolation,
      );
      animate(
        source,
        clip,
        upper,
        'translation',
        moments,
        keyed(
          [
            [0, 0.5, 0],
            [0.1, 0.6, 0],
            [0, 0.5, 0],
          ],
          [0.4, 0, 0],
        ),
        interpolation,
      );
      animate(source, clip, column, 'weights', moments, keyed([[0], [1], [0.2]], [2]), interpolation);
      const [still, lively] = [await bakeColumn({ followThrough: 0 }, source), await bakeColumn({}, source)];
      expect(still.peakAdded('keyed')).toBeLessThan(0.001);
      expect(lively.peakAdded('keyed')).toBeLessThan(0.06);
      expect(await validationErrors(lively.bytes)).toEqual([]);
      const { body, run } = await lone(still.asset);
      const anchor = body.anchor(draw(source)[4 * 8]);
      body.play('keyed');
      run(0.7);
      const withoutBulge = poseOf(source, 'keyed', 0.7);
      withoutBulge.get(column).weights = [0];
      expect(vec3.distance(body.locate(anchor, []).slice(12), drawPose(withoutBulge)[4 * 8])).toBeLessThan(1e-4);
    },
  );

  test('whose root motion wraps loop without a whip', async () => {
    const source = riggedColumn();
    animate(
      source,
      source.getRoot().listAnimations()[0],
      source.getRoot().listNodes()[1],
      'translation',
      [0, 1],
      [
        [0, 0, 0],
        [0, 0, 3],
      ],
    );
    const [still, travelling] = [await bakeColumn(), await bakeColumn({}, source)];
    expect(travelling.asset.clip('wave').loop).toBe(true);
    for (const time of times(1, 20)) expect(travelling.added('wave', time)).toBeCloseTo(still.added('wave', time), 2);
    expect(peak((await lone(travelling.asset, 'wave', { sleep: false })).run(3))).toBeLessThan(0.001);
  });

  test('whose clips have no name, or the same, get distinct ones', async () => {
    const source = riggedColumn();
    const [wave] = source.getRoot().listAnimations();
    for (const name of ['wave', '']) {
      animate(
        source,
        source.createAnimation(name),
        wave.listChannels()[0].getTargetNode(),
        'scale',
        [0, 0.1],
        [
          [1, 1, 1],
          [1, 1.1, 1],
        ],
      );
    }
    expect((await bakeColumn({}, source)).asset.clips).toEqual(['wave', 'bend', 'wave (2)', 'clip 4']);
  });

  /** Unskinned columns, each with its origin and scale. */
  function prop(...places) {
    const { points, triangles } = columnMesh();
    const document = new Document();
    const scene = document.createScene();
    for (const [translation, scale] of places) {
      const primitive = document.createPrimitive().setIndices(accessor(document, 'SCALAR', triangles, Uint16Array));
      primitive.setAttribute('POSITION', accessor(document, 'VEC3', points));
      scene.addChild(
        document
          .createNode()
          .setTranslation(translation)
          .setScale(scale)
          .setMesh(document.createMesh().addPrimitive(primitive)),
      );
    }
    return document;
  }

  test('with no animation are props that can be pushed, and a loose part goes along', async () => {
    const baked = await bakeColumn(
      {},
      prop(
        [
          [0, 0, 0],
          [1, 1, 1],
        ],
        [
          [0, 1.3, 0],
          [1, 0.1, 1],
        ],
      ),
    );
    const moved = await bendOf(baked);
    expect(baked.asset.clips).toEqual([]);
    expect(moved[35]).toBeGreaterThan(0.003);
    expect(Math.min(...moved.slice(36))).toBeGreaterThan(moved[35]);
  });

  test('that are a flat sheet bake, and all of it moves', async () => {
    const moved = await bendOf(
      await bakeColumn(
        {},
        prop([
          [0, 0, 0],
          [1, 1, 1e-9],
        ]),
      ),
    );
    expect(Math.min(...moved.slice(8))).toBeGreaterThan(0);
    expect(moved.at(-1)).toBeGreaterThan(0.01);
  });

  test('keep limbs apart that are close', async () => {
    const source = prop(
      [
        [-0.16, 0, 0],
        [1, 1, 1],
      ],
      [
        [0.16, 0, 0],
        [1, 1, 1],
      ],
    );
    for (const node of source.getRoot().listNodes())
      animate(source, source.createAnimation(), node, 'scale', [0], [[1, 1, 1]]);
    const moved = await bendOf(await bakeColumn({ clips: {} }, source), [-0.2, 1, 0.1]);
    expect(peak(moved.slice(36))).toBeLessThan(0.3 * peak(moved.slice(0, 36)));
  });

  test('that are moved by the game feel it, and a rig that only plays its clip does not', async () => {
    const { asset } = await bakedRiggedColumn();
    const swingOf = async (place) => {
      const { body, run } = await lone(asset, 'wave');
      return peak(
        times(1, 60).map((time) => {
          body.setTransform([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, place(time), 0, 0, 1]);
          return run(1 / 60)[0];
        }),
      );
    };
    expect(await swingOf((time) => 2 * time)).toBe(0);
    expect(await swingOf((time) => Math.max(0, time - 0.3))).toBeGreaterThan(0.02);
  });
});
