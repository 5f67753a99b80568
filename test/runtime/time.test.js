import { vec3 } from 'gl-matrix';
import { describe, expect, test, vi } from 'vitest';
import { bakedColumn, bakedRiggedColumn } from '../fixtures/baked.js';
import { lone, peak } from '../fixtures/motion.js';
import { missOf } from '../fixtures/theory.js';

const TOP = [0.15, 1, 0.1];
const at = (x) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, 0, 0, 1];

/** A body, and a function that advances it and returns where its top is. */
async function watched(baked, clip, options) {
  const one = await lone((await baked()).asset, undefined, options);
  const anchor = one.body.anchor(TOP);
  if (clip) one.body.play(clip);
  const top = () => one.body.locate(anchor, []).slice(12, 15);
  const trace = (count, seconds = 1 / 60) =>
    Array.from({ length: count }, () => {
      one.simulation.advance(seconds);
      return top();
    });
  return { ...one, anchor, top, trace };
}

const moves = (points) => points.slice(1).map((point, i) => vec3.subtract([], point, points[i]));
const longest = (vectors) => peak(vectors.map((vector) => vec3.length(vector)));

describe.each([
  ['keyed', bakedColumn, 'sway'],
  ['rigged', bakedRiggedColumn, 'wave'],
])('a %s body', (_, baked, clip) => {
  test('moves the same at 30, 60, 144 and uneven frames a second', async () => {
    const motionWith = async (frames) => {
      const { simulation, body, anchor, top } = await watched(baked, clip);
      simulation.setWind([1, 0, 0]);
      body.applyImpulse([0.4, 0, 0.4], anchor);
      return Array.from({ length: 9 }, (_, sixth) => {
        for (const seconds of frames) {
          if (sixth > 2 && sixth < 6) body.applyForce([0, 0, 4], anchor);
          simulation.advance(seconds);
        }
        return top();
      });
    };
    const even = (rate) => new Array(rate / 6).fill(1 / rate);
    const usual = await motionWith(even(60));
    for (const frames of [even(30), even(144), [0.004, 0.051, 0.013, 0.03, 0.002, 1 / 6 - 0.1]]) {
      expect(peak((await motionWith(frames)).map((point, i) => vec3.distance(point, usual[i])))).toBeLessThan(0.005);
    }
  });

  test("has no pop in position or velocity at its loop's seam", async () => {
    const { trace, run } = await watched(baked, clip);
    run(0.1);
    const changes = moves(moves(trace(60)));
    expect(longest(changes.slice(50, 55))).toBeLessThan(1.3 * longest(changes.slice(0, 48)));
  });

  test('carries position and velocity through a cross-fade, also one that is interrupted', async () => {
    const roughness = async (fade) => {
      const { body, trace } = await watched(baked, clip);
      const points = trace(14);
      body.play(body.asset.clips[1], { fade });
      points.push(...trace(8));
      body.play(clip, { fade, time: 0.6 });
      return longest(moves(moves([...points, ...trace(30)])));
    };
    expect(await roughness(0.4)).toBeLessThan(0.012);
    expect(await roughness(0)).toBeGreaterThan(0.1);
  });

  test('goes on from a snapshot with the same bits', async () => {
    const { simulation, body, anchor, trace } = await watched(baked, clip);
    const ball = simulation.addCollider({ type: 'sphere', radius: 0.2, position: [0.3, 0.9, 0] });
    const doomed = simulation.add(body.asset);
    const later = simulation.add(body.asset);
    body.applyImpulse([0.4, 0, 0.4], anchor);
    body.setTransform(at(0));
    trace(7, 0.013);
    const snapshot = simulation.snapshot();
    const playOn = () => {
      const points = trace(5, 0.02);
      body.play(body.asset.clips[1], { fade: 0.2 });
      body.setTransform(at(0.01));
      body.applyForce([3, 0, 0], anchor);
      ball.moveTo([0.25, 0.9, 0.05]);
      simulation.setWind([0, 0, 2]);
      return [...points, ...trace(30, 0.011), [...later.weights]];
    };
    const first = playOn();
    doomed.dispose();
    simulation.restore(snapshot);
    expect(playOn()).toEqual(first);
  });
});

test('a fade between poses is simulated, since their blend is no equilibrium; a cut is not', async () => {
  const swingOf = async (fade) => {
    const { body, run } = await watched(bakedColumn, 'sway');
    run(0.5);
    body.play('nod', { fade, time: 0.4 });
    return peak(run(0.3));
  };
  expect(await swingOf(0.3)).toBeGreaterThan(0.001);
  expect(await swingOf(0)).toBe(0);
});

test('a screen faster than the step shows no stutter', async () => {
  const { body, anchor, trace } = await watched(bakedColumn);
  body.applyImpulse([0, 0, 0.4], anchor);
  trace(48, 1 / 240);
  const steps = moves(trace(80, 1 / 240));
  expect(Math.min(...steps.map((move) => vec3.length(move)))).toBeGreaterThan(0);
  expect(longest(moves(steps))).toBeLessThan(0.4 * longest(steps));
});

test('a minute in one frame takes no steps, and leaves the body on its clip', async () => {
  const { simulation, body, anchor, run } = await watched(bakedColumn, 'sway');
  body.applyImpulse([1, 0, 1], anchor);
  run(0.1);
  simulation.advance(60.25);
  expect([body.deviation, body.awake]).toEqual([0, false]);
  expect(body.time).toBeCloseTo(0.35);
});

test('a teleport causes no whip, whether it is announced or just far', async () => {
  const swingAfter = async (distance, announced) => {
    const { body, run } = await watched(bakedRiggedColumn, 'wave');
    body.setTransform(at(0));
    run(0.2);
    if (announced) body.teleport();
    body.setTransform(at(distance));
    return peak(run(0.5));
  };
  expect(await swingAfter(0.05, false)).toBeGreaterThan(0.01);
  expect([await swingAfter(0.05, true), await swingAfter(40, false)]).toEqual([0, 0]);
});

test('speed, pause, seek and the time scale move the clip, and a paused body still reacts', async () => {
  const { simulation, body, anchor, run } = await watched(bakedColumn, 'sway');
  const after = (change) => {
    change();
    run(0.1);
    return Number(body.time.toFixed(6));
  };
  const changes = [{ speed: 2 }, { paused: true }, { paused: false, speed: -3 }].map(
    (fields) => () => Object.assign(body, fields),
  );
  expect([...changes, () => body.seek(0.5), () => Object.assign(simulation, { timeScale: 0.5 })].map(after)).toEqual([
    0.2, 0.2, 0.9, 0.2, 0.05,
  ]);
  body.paused = true;
  body.applyImpulse([0.3, 0, 0], anchor);
  expect(peak(run(0.5))).toBeGreaterThan(0.02);
  expect(run(8).at(-1)).toBe(0);
});

test.each([1 / 144, 0.1, 0.7])('each key, loop and end is told once, with frames of %f s', async (frame) => {
  const { body, run } = await watched(bakedColumn, 'sway');
  const told = [];
  body.onEvent = ({ type, clip, time }) => told.push(`${clip} ${type} ${time}`);
  run(1.4, frame);
  body.play('nod');
  run(2.1, frame);
  expect(told).toEqual([
    'sway key 0',
    'sway key 0.5',
    'sway loop 0',
    'sway key 0',
    'nod key 0.4',
    'nod key 0.8',
    'nod end 0.8',
  ]);
});

test('firmer tracking brings a body back sooner', async () => {
  const leftWith = async (tracking) => {
    const { body, anchor, run } = await watched(bakedColumn, 'sway');
    body.tracking = tracking;
    body.applyImpulse([0.3, 0, 0], anchor);
    return peak(run(1).slice(40));
  };
  const [limp, usual, firm] = [await leftWith(0), await leftWith(1), await leftWith(4)];
  expect(usual).toBeLessThan(0.95 * limp);
  expect(firm).toBeLessThan(0.8 * usual);
});

describe('economy', () => {
  const swingAt = async (distance, options) => {
    const { body, anchor, trace } = await watched(bakedRiggedColumn, undefined, options);
    body.distance = distance;
    body.applyImpulse([0, 0, 0.25], anchor);
    return trace(40).map(([, , z]) => z - TOP[2]);
  };

  test('a distant body swings much as a near one does, by the linear step', async () => {
    const [near, far] = [await swingAt(5, { simplifyDistance: 10 }), await swingAt(20, { simplifyDistance: 10 })];
    const gap = peak(near.map((z, i) => Math.abs(z - far[i])));
    expect(gap).toBeGreaterThan(0);
    expect(gap).toBeLessThan(0.15 * peak(near));
  });

  test('a distant body feels no collider', async () => {
    const dentAt = async (distance) => {
      const { simulation, body, run } = await watched(bakedColumn, undefined, { simplifyDistance: 10 });
      body.distance = distance;
      simulation.addCollider({ type: 'sphere', radius: 0.2, position: [-0.25, 0.9, 0] });
      return peak(run(0.3));
    };
    expect(await dentAt(5)).toBeGreaterThan(0.02);
    expect(await dentAt(20)).toBe(0);
  });

  test('pushes fade out toward the cut-off, and a wobble that crosses it does not pop', async () => {
    const swings = await Promise.all(
      [10, 85, 100].map(async (distance) => peak(await swingAt(distance, { cutoffDistance: 100 }))),
    );
    // Halfway through the fade. So small a swing is linear.
    expect(missOf(swings[1] / swings[0], 0.5)).toBeLessThan(0.02);
    expect(swings[2]).toBeCloseTo(0, 9);
    const { body, anchor, trace } = await watched(bakedRiggedColumn, undefined, {
      simplifyDistance: 50,
      cutoffDistance: 100,
    });
    body.applyImpulse([0, 0, 0.25], anchor);
    const before = trace(8);
    body.distance = 200;
    expect(longest(moves([before.at(-1), ...trace(30)]))).toBeLessThan(longest(moves(before)));
  });

  test('a budget keeps the full step for the nearest, by a clock that counts its own readings', async () => {
    const { asset } = await bakedColumn();
    const { simulation } = await lone(asset, undefined, { budget: 4 });
    const bodies = Array.from({ length: 640 }, (_, i) => Object.assign(simulation.add(asset), { distance: 640 - i }));
    for (const body of bodies) body.applyImpulse([0.3, 0, 0], TOP);
    let readings = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => readings++ / 2);
    simulation.advance(1 / 60);
    clock.mockRestore();
    const fates = bodies.map(({ awake, instance }) =>
      !awake ? 'dropped' : instance.state.integrator.simplified ? 'simplified' : 'full',
    );
    expect([fates.at(-1), fates[0]]).toEqual(['full', 'dropped']);
    expect(fates).toContain('simplified');
  });
});
