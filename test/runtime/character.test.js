// What a character does on its joints, as the independent player draws it.
import { vec3 } from 'gl-matrix';
import { readAsset, Simulation } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { bake, bakedColumn, bakedFigure } from '../fixtures/baked.js';
import { figure, figureRecipe, PLACES } from '../fixtures/figure.js';
import { twins } from '../fixtures/hit-sweep.js';
import { FRAME, lone, peak } from '../fixtures/motion.js';
import { draw, drawPose, furthest, io, meanOf, validationErrors } from '../fixtures/player.js';
import { relativeError } from '../fixtures/reduced.js';
import { missOf } from '../fixtures/theory.js';

const BOXES = [
  'hips',
  'chest',
  'head',
  'tail',
  ...['L', 'R'].flatMap((side) => ['arm', 'forearm', 'thigh', 'shin', 'foot'].map((name) => `${name}.${side}`)),
];
const cornersOf = (points, name) => points.slice(8 * BOXES.indexOf(name), 8 * BOXES.indexOf(name) + 8);

async function stage(clip, baked = bakedFigure()) {
  const { bytes } = await baked;
  const asset = readAsset(bytes);
  const document = await io.readBinary(bytes);
  const pair = await twins(asset, document, clip);
  /** Advances, and returns what `read` makes of the twin's and the body's vertices after each frame. */
  const frames = (count, read) =>
    Array.from({ length: count }, (_, frame) => {
      pair.simulation.advance(FRAME);
      return read(...pair.poses().map((pose) => drawPose(pose)), frame);
    });
  const moved = (name) => (still, hit) => furthest(cornersOf(still, name), cornersOf(hit, name)) / asset.size;
  const along = (name, axis) => (still, hit) =>
    (meanOf(cornersOf(hit, name))[axis] - meanOf(cornersOf(still, name))[axis]) / asset.size;
  return { ...pair, asset, document, frames, moved, along };
}

/** Coarser than the shared figure, which serves whatever does not depend on the finer modes. */
const variant = async (changes, source) =>
  bake(await figureRecipe({ rank: 12, cage: { resolution: 16 }, ...changes }, source));
const peakAt = (values) => values.indexOf(peak(values));

describe('a hit', () => {
  test('moves the struck part first and the body after it, and settles with one small overshoot', async () => {
    const { body, frames, along } = await stage();
    body.hit(PLACES.hand, [0, 0, 1]);
    const path = frames(90, (...both) => [along('forearm.L', 2)(...both), along('hips', 2)(...both)]);
    const [hand, hips] = [0, 1].map((i) => path.map((pair) => pair[i]));
    expect(peakAt(hand)).toBeLessThan(peakAt(hips));
    expect(peak(hips)).toBeGreaterThan(0.005);
    expect(-Math.min(...hand) / peak(hand)).toBeGreaterThan(0.02);
    expect(-Math.min(...hand) / peak(hand)).toBeLessThan(0.3);
    expect(peak(hand.slice(45).map(Math.abs)) / peak(hand)).toBeLessThan(0.05);
  });

  test('moves the chest by 5 to 9% of size', async () => {
    const { body, run } = await lone((await bakedFigure()).asset);
    const chest = body.anchor(PLACES.chest);
    const depth = () => body.locate(chest, [])[14] / body.asset.size;
    const before = depth();
    body.hit(PLACES.chest, [0, 0, -1]);
    const give = peak(Array.from({ length: 20 }, () => run(FRAME) && before - depth()));
    expect(give).toBeGreaterThan(0.05);
    expect(give).toBeLessThan(0.09);
  });

  test('on a planted leg, which hardly gives, throws nothing else by over 14% of size', async () => {
    for (const height of [0.1, 0.52]) {
      const { body, run } = await lone((await bakedFigure()).asset);
      body.hit([0.1, height, 0.1], [0, -1, 0]);
      expect(peak(run(0.5))).toBeLessThan(0.14);
    }
  });

  test('grows with its strength, and rapid ones level off', async () => {
    const most = async (strength, every = Infinity) => {
      const { body, run } = await lone((await bakedFigure()).asset);
      return peak(
        Array.from({ length: 90 }, (_, frame) => {
          if (frame % every === 0) body.hit(PLACES.chest, [0, 0, -5], { strength });
          return run(FRAME)[0];
        }),
      );
    };
    const [tap, punch, blow, volley, huge] = [
      await most(0.2),
      await most(1),
      await most(2),
      await most(1, 2),
      await most(1e300),
    ];
    // Strengths level off as s / √(1 + (s / 2.5)²). The joints' hardening takes a few hundredths of a punch.
    expect(missOf(tap / punch, (0.2 * Math.hypot(1, 0.4)) / Math.hypot(1, 0.08))).toBeLessThan(0.08);
    expect(blow / punch).toBeGreaterThan(1.4);
    expect(volley).toBeGreaterThan(punch);
    expect(Math.max(volley, huge)).toBeLessThan(3 * punch);
    expect(await most(0)).toBe(0);
  });

  test('does not depend on the mass, and serves a body without a rig', async () => {
    const swing = async ({ bytes }, point) => {
      const { body, run } = await lone(readAsset(bytes));
      body.hit(point, [1, 0, 0]);
      return peak(run(1));
    };
    expect(await swing(await variant({ mass: 80 }), PLACES.head)).toBeCloseTo(
      await swing(await variant({}), PLACES.head),
      5,
    );
    expect(await swing(await bakedColumn(), [0, 1, 0])).toBeGreaterThan(0.05);
    expect(await swing(await bakedColumn(), [0, 1, 0])).toBeLessThan(0.2);
  });

  test.each([
    [[0, Number.NaN, 0], [1, 0, 0], {}, /^point/],
    [[0, 1, 0], [0, 0, 0], {}, /^direction/],
    [[0, 1, 0], [1, 0], {}, /^direction/],
    [[0, 1, 0], [1, 0, 0], { strength: -1 }, /^strength/],
  ])('at %j along %j with %j is refused, and changes nothing', async (point, direction, options, message) => {
    const { body, run } = await lone((await bakedFigure()).asset);
    expect(() => body.hit(point, direction, options)).toThrow(message);
    expect(peak(run(0.2))).toBe(0);
  });

  test('under way is part of a snapshot', async () => {
    const { simulation, body, run } = await lone((await bakedFigure()).asset, 'idle');
    body.hit(PLACES.head, [1, 0, 0]);
    run(2 * FRAME);
    const snapshot = simulation.snapshot();
    const first = run(0.5);
    simulation.restore(snapshot);
    expect(run(0.5)).toEqual(first);
  });

  test('moves the same at 30 and 144 frames a second, and in the plain step', async () => {
    const { asset } = await bakedFigure();
    const deviationBy = async (frame, options) => {
      const { body, run } = await lone(asset, 'idle', options);
      body.hit(PLACES.head, [1, 0, 0]);
      return run(1 / 6, frame).at(-1);
    };
    const usual = await deviationBy(FRAME);
    for (const other of [
      await deviationBy(1 / 30),
      await deviationBy(1 / 144),
      await deviationBy(FRAME, { simd: false }),
    ])
      expect(other).toBeCloseTo(usual, 4);
  });
});

describe('the joints', () => {
  test('keep every bone whole and both planted feet still, under any blow', async () => {
    const { body, frames, moved, asset } = await stage('idle');
    const diagonals = (points) =>
      BOXES.map((name) => vec3.distance(cornersOf(points, name)[0], cornersOf(points, name)[7]));
    const seen = frames(90, (still, hit, frame) => {
      body.applyImpulse(
        [3 * Math.sin(frame / 5), 2 * Math.cos(frame / 3), 3 * Math.cos(frame / 7)],
        Object.values(PLACES)[frame % 4],
      );
      const stretch = peak(diagonals(hit).map((length, i) => Math.abs(length - diagonals(still)[i]) / asset.size));
      return {
        stretch,
        feet: Math.max(moved('foot.L')(still, hit), moved('foot.R')(still, hit)),
        head: moved('head')(still, hit),
      };
    });
    expect(peak(seen.map(({ head }) => head))).toBeGreaterThan(0.1);
    expect(peak(seen.map(({ stretch }) => stretch))).toBeLessThan(1e-4);
    expect(peak(seen.map(({ feet }) => feet))).toBeLessThan(1e-4);
  });

  test('let a foot in the air be knocked, while the other stays', async () => {
    const { body, frames, moved, poses } = await stage('kick');
    body.hit(meanOf(cornersOf(drawPose(poses()[0]), 'foot.L')), [1, 0, 0]);
    const seen = frames(30, (...both) => [moved('foot.L')(...both), moved('foot.R')(...both)]);
    expect(peak(seen.map(([lifted]) => lifted))).toBeGreaterThan(0.04);
    expect(peak(seen.map(([, planted]) => planted))).toBeLessThan(1e-4);
  });

  test('bend the knees forward at a landing', async () => {
    const { body, frames, along } = await stage();
    const seen = frames(70, (still, hit, frame) => {
      const height = Math.max(0, 3 * (0.75 - frame * FRAME));
      body.setTransform([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, height, 0, 1]);
      return { drop: -along('hips', 1)(still, hit), knee: along('shin.L', 2)(still, hit) };
    });
    const lowest = seen[peakAt(seen.map(({ drop }) => drop))];
    expect(lowest.drop).toBeGreaterThan(0.02);
    expect(lowest.knee).toBeGreaterThan(0.01);
  });

  test('do not open an elbow past straight, or let a hand through the trunk', async () => {
    const pulled = async (force) => {
      const { body, frames } = await stage();
      const hand = body.anchor(PLACES.hand);
      return frames(60, (_, hit) => {
        body.applyForce(force, hand);
        return hit;
      }).at(-1);
    };
    const lengthwise = (points, name) =>
      vec3.normalize([], vec3.subtract([], cornersOf(points, name)[0], cornersOf(points, name)[2]));
    // The boxes are upright at rest, where the elbow is bent by 16°.
    const back = await pulled([0, 0, -40]);
    expect(vec3.angle(lengthwise(back, 'arm.L'), lengthwise(back, 'forearm.L'))).toBeLessThan((17 * Math.PI) / 180);
    const forward = await pulled([0, 0, 40]);
    expect(vec3.angle(lengthwise(forward, 'arm.L'), lengthwise(forward, 'forearm.L'))).toBeGreaterThan(
      (20 * Math.PI) / 180,
    );
    const inward = await pulled([-40, 0, 0]);
    expect(vec3.distance(meanOf(cornersOf(inward, 'forearm.L')), meanOf(cornersOf(inward, 'hips')))).toBeGreaterThan(
      0.13,
    );
  });

  test('let a tail swing on, where a head settles', async () => {
    const overshootOf = async (name) => {
      const { body, frames, along } = await stage();
      // An impulse shows the joints' own damping, where a hit is shaped to settle.
      body.applyImpulse([0.02, 0, 0], PLACES[name]);
      const path = frames(60, (...both) => along(name, 0)(...both) - along('hips', 0)(...both));
      return -Math.min(...path) / peak(path);
    };
    expect(await overshootOf('head')).toBeLessThan(0.25);
    expect(await overshootOf('tail')).toBeGreaterThan(0.3);
  });

  test.each([true, false])('leave the ground its share of a force on a planted leg (SIMD: %s)', async (simd) => {
    // By virtual work, a mode's force is how far that mode moves the place along the push, with the foot held.
    const { asset } = await bakedFigure();
    const { body } = await lone(asset, undefined, { simd });
    const { state } = body;
    const { solver, workspace } = state.shared;
    const { frequencies } = asset.dynamics;
    const pose = state.readPose(state.tables.createPose());
    const { probe } = body.anchor([0.15, 0.57, 0.08]);
    const placeAt = (k, amount) =>
      solver.moveProbes(pose, new Float64Array(asset.rank).with(k, amount), workspace.probes.slice())[3 * probe];
    const force = solver.reduce(state, probe, Float64Array.of(1, 0, 0), new Float64Array(asset.rank));
    const work = force.map((_, k) => (placeAt(k, 1e-4) - placeAt(k, -1e-4)) / 2e-4);
    const [found, expected] = [force, work].map((values) => values.map((value, k) => value / frequencies[k]));
    expect(relativeError(found, expected)).toBeLessThan(0.01);
  });

  test('take a force through the transpose of their motion, in any pose', async () => {
    // Betti's theorem: a small force at one place moves another as far as the same force there moves the first.
    const { asset } = await bakedFigure();
    const response = async ([from, push], [to, way]) => {
      const { simulation, body } = await lone(asset);
      body.play('kick', { speed: 0 });
      const { positions, bones } = asset.dynamics.probes;
      const probeOf = (name) => {
        const bone = asset.dynamics.rig.bones.findIndex((node) => asset.nodes[node] === name);
        return bones.findIndex((other, i) => i % 4 === 0 && other === bone) / 4;
      };
      const [source, target] = [from, to].map((node) => {
        const placed = body.state.readProbes(positions.slice());
        return body.anchor(
          asset.dynamics.centre.map((middle, i) => middle + asset.size * placed[3 * probeOf(node) + i]),
        );
      });
      const before = body.locate(target, []).slice(12, 15);
      for (let frame = 0; frame < 240; frame++) {
        body.applyForce(vec3.scale([], push, 0.05), source);
        simulation.advance(FRAME);
      }
      return vec3.dot(vec3.subtract([], body.locate(target, []).slice(12, 15), before), way);
    };
    const nodes = (await io.readBinary((await bakedFigure()).bytes)).getRoot().listNodes();
    const [head, foot] = ['head', 'foot.L'].map((name) => [
      nodes.findIndex((node) => node.getName() === name),
      [0.6, 0, 0.8],
    ]);
    const there = await response(head, foot);
    expect(Math.abs(there)).toBeGreaterThan(1e-5);
    expect(there / (await response(foot, head))).toBeCloseTo(1, 1);
  });
});

describe('the stance', () => {
  test('is found without names, and a recipe can overrule it', async () => {
    const { report } = await variant(
      {},
      figure((_, joint) => `bone ${joint}`),
    );
    expect(report.feet.toSorted()).toEqual(['bone 13', 'bone 8']);
    expect(report.stance).toMatch(/^stands on "bone \d+", "bone \d+"/);
    for (const [changes, held] of [
      [{ feet: [] }, []],
      [{ feet: ['foot.R'] }, ['foot.R']],
      [{ pins: [{ bones: ['foot.L'] }] }, ['foot.L']],
    ]) {
      const { body, frames, moved } = await stage(undefined, variant(changes));
      body.hit(PLACES.chest, [0, 1, 1], { strength: 2 });
      const seen = frames(30, (...both) => ['foot.L', 'foot.R'].map((name) => moved(name)(...both)));
      expect(['foot.L', 'foot.R'].filter((_, i) => peak(seen.map((feet) => feet[i])) < 0.005)).toEqual(held);
    }
  });

  test.each([
    [{ feet: ['fot.L'] }, /"fot.L", which is no bone.*foot\.L/],
    [{ feet: [], pins: [] }, /both "feet" and "pins"/],
    [{ feet: [], deform: 'morphs' }, /"feet" needs bones/],
    [{ deform: 'bones', cage: { kind: 'sheet' } }, /since it is a sheet/],
  ])('%j is refused', (changes, message) => expect(variant(changes)).rejects.toThrow(message));
});

describe('a recipe', () => {
  test('sets the frequency of the whole body, and stiffens a joint by its bone', async () => {
    const sag = async (changes, name) => {
      const { simulation, body, document, frames, along } = await stage(undefined, variant(changes));
      body.tracking = 0;
      simulation.setGravityChange([0.2, 0, 0]);
      for (let frame = 0; frame < 480; frame++) simulation.advance(FRAME);
      const both = [draw(document), ...frames(1, (_, sagged) => sagged)];
      return along(name, 0)(...both) - (name === 'tail' ? along('hips', 0)(...both) : 0);
    };
    // Every spring goes with the square of the frequency, which is 1.7 Hz by default.
    const faster = { material: { preset: 'character', frequency: 3.4 } };
    expect(missOf((await sag({}, 'head')) / (await sag(faster, 'head')), 4)).toBeLessThan(0.01);
    expect(Math.abs(await sag({ regions: [{ at: { bones: ['tail'] }, stiffness: 'rigid' }] }, 'tail'))).toBeLessThan(
      (await sag({}, 'tail')) / 3,
    );
  });

  test('makes a rigged model jelly, which squashes and rings', async () => {
    const { body, frames, along, moved } = await stage(undefined, variant({ material: { preset: 'jelly' } }));
    body.hit(PLACES.head, [1, 0, 0]);
    const seen = frames(60, (...both) => [along('head', 0)(...both), moved('foot.L')(...both)]);
    const head = seen.map(([x]) => x);
    expect(-Math.min(...head) / peak(head)).toBeGreaterThan(0.4);
    expect(peak(seen.map(([, foot]) => foot))).toBeLessThan(0.01);
  });

  test('meets a keyed pose on a character as morph targets alone do', async () => {
    const keyed = {
      poses: { duck: { moves: [{ at: { bones: ['head'] }, by: [0.1, -0.12, 0] }] } },
      clips: { duck: { duration: 1, loop: true, keys: [{ time: 0 }, { time: 0.5, pose: 'duck' }] } },
      otherClips: true,
    };
    const [turned, morphed] = [await variant(keyed), await variant({ ...keyed, deform: 'morphs' })];
    expect(await validationErrors(turned.bytes)).toEqual([]);
    const [shown, wanted] = await Promise.all(
      [turned, morphed].map(async ({ bytes }) => draw(await io.readBinary(bytes), 'duck', 0.5)),
    );
    const { size } = readAsset(turned.bytes);
    expect(furthest(wanted, draw(figure())) / size).toBeGreaterThan(0.05);
    expect(furthest(shown, wanted) / size).toBeLessThan(0.01);
  });

  test.each([
    ['an uneven scale', (source) => source.getRoot().listNodes()[0].setScale([1, 1.5, 0.7])],
    ['a mirror', (source) => source.getRoot().listNodes()[0].setScale([-100, 100, 100])],
  ])('bakes a rig under %s, which gives along a hit and stays on its feet', async (_, change) => {
    const source = figure();
    change(source);
    const { body, frames, along, moved } = await stage('idle', variant({}, source));
    body.hit(meanOf(cornersOf(draw(source), 'head')), [1, 0, 0]);
    const seen = frames(30, (...both) => [along('head', 0)(...both), moved('foot.L')(...both)]);
    expect(peak(seen.map(([head]) => head))).toBeGreaterThan(0.04);
    expect(peak(seen.map(([, foot]) => foot))).toBeLessThan(0.005);
  });
});

test('each mode of a character dies away at its own damping, as the closed form has it', async () => {
  const { asset } = await bakedFigure();
  const { frequencies, modalDamping } = asset.dynamics;
  for (const k of [0, 8]) {
    const simulation = await Simulation.create({ sleep: false });
    const body = simulation.add(asset);
    body.tracking = 0;
    body.instance.addImpulse(new Float64Array(asset.rank).with(k, 1e-3));
    const path = Array.from({ length: 60 }, () => {
      simulation.advance(FRAME);
      return body.state.readDeviation(new Float64Array(asset.rank))[k];
    });
    // Newmark's γ of 0.7 adds a ratio of ω h / 10.
    const ratio = modalDamping[k] / (2 * frequencies[k]) + (frequencies[k] * FRAME) / 10;
    expect(ratio).toBeGreaterThan(0.08);
    expect(-Math.min(...path) / peak(path)).toBeCloseTo(Math.exp((-Math.PI * ratio) / Math.sqrt(1 - ratio * ratio)), 1);
  }
});
