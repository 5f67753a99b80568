import { quat, vec3 } from 'gl-matrix';
import { describe, expect, test } from 'vitest';
import { bakedColumn, bakedRiggedColumn } from '../fixtures/baked.js';
import { lone, peak } from '../fixtures/motion.js';
import { drawPose, io, meanOf, poseOfBody } from '../fixtures/player.js';
import { missOf } from '../fixtures/theory.js';

// Under its weight, a cantilever's tip sags by 1.8751⁴ / 8 = 1.545 g / ω², and its middle by 17/48 of that. A rigged one is
// stiffened until its lower half bends evenly; Rayleigh's quotient of that shape gives 1.59, and its middle has 2/7.
describe.each([
  ['keyed', bakedColumn, { tip: 1.545, middle: 17 / 48 }],
  ['rigged', bakedRiggedColumn, { tip: 1.59, middle: 2 / 7 }],
])('a %s column', (_, baked, sag) => {
  async function scene() {
    const { asset, bytes } = await baked();
    const [one, document] = [await lone(asset), await io.readBinary(bytes)];
    const drawn = () => drawPose(poseOfBody(document, one.body));
    const rest = drawn();
    const tops = rest.flatMap(([, y], i) => (y > 0.99 ? [i] : []));
    const lean = (points = drawn()) => meanOf(tops.map((i) => vec3.subtract([], points[i], rest[i])));
    /** Moves a collider in a second, and holds it there for another. */
    const slide = (collider, from, to) => {
      for (let frame = 1; frame <= 120; frame++) {
        collider.moveTo(vec3.lerp([], from, to, Math.min(1, frame / 60)));
        one.run(1 / 60);
      }
    };
    return { ...one, drawn, lean, slide };
  }

  test('leans with the wind, flutters in gusts, and stands up when it drops', async () => {
    const { simulation, body, lean, run } = await scene();
    simulation.setWind([0, 0, -4], { gusts: 0 });
    run(3);
    const steady = run(1);
    expect(lean()[2]).toBeLessThan(-0.02);
    expect(peak(steady) - Math.min(...steady)).toBeLessThan(0.001);
    simulation.setWind([0, 0, -4]);
    const gusty = run(3);
    expect(peak(gusty) - Math.min(...gusty)).toBeGreaterThan(0.02);
    simulation.setWind([0, 0, 0]);
    run(4);
    expect(body.awake).toBe(false);
  });

  test('sags under a change of gravity as a cantilever does, and the same when its node accelerates the other way', async () => {
    const [heavy, driven] = [await scene(), await scene()];
    const rest = heavy.drawn();
    heavy.body.tracking = driven.body.tracking = 0;
    heavy.simulation.setGravityChange([0, 0, 3]);
    heavy.run(5);
    for (let frame = 0; frame < 300; frame++) {
      driven.body.setTransform([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -1.5 * (frame / 60) ** 2, 1]);
      driven.run(1 / 60);
    }
    // Shear is 4.5% of so short a beam's sag, and three quarters of that shows at the middle.
    expect(missOf(heavy.lean()[2], (sag.tip * 3) / (2 * Math.PI * 3) ** 2)).toBeLessThan(0.05);
    const [, , middle] = meanOf(heavy.drawn().filter((_, i) => Math.abs(rest[i][1] - 0.5) < 0.01));
    expect(missOf(middle / heavy.lean()[2], 0.955 * sag.middle + 0.045 * 0.75)).toBeLessThan(0.1);
    expect(heavy.lean()[2]).toBeCloseTo(driven.lean()[2], 4);
  });

  test('is thrown away from a blast, less when further, and not at all past its radius', async () => {
    const leanFrom = async (z) => {
      const { simulation, lean, run } = await scene();
      simulation.blast([0, 0.5, z], { speed: 2, radius: 5 });
      run(0.08);
      return lean()[2];
    };
    const [close, far, behind, beyond] = [
      await leanFrom(-1),
      await leanFrom(-4),
      await leanFrom(4),
      await leanFrom(-7),
    ];
    expect(close).toBeGreaterThan(2 * far);
    expect(far).toBeGreaterThan(0.005);
    expect(behind).toBeCloseTo(-far, 2);
    expect(beyond).toBe(0);
  });

  test('follows a grab, however far it is pulled, and returns when let go', async () => {
    const { body, lean, run } = await scene();
    const grab = body.grab([0, 1, 0.1]);
    grab.moveTo([0, 1, 0.25]);
    run(1);
    expect(lean()[2]).toBeGreaterThan(0.11);
    expect(lean()[2]).toBeLessThan(0.15);
    grab.moveTo([1e9, 0, 0]);
    expect(peak(run(1))).toBeLessThan(0.6);
    grab.release();
    expect(run(4).at(-1)).toBeLessThan(0.001);
  });

  const facingBack = quat.fromEuler([], -90, 0, 0);
  const lying = quat.fromEuler([], 0, 0, 90);

  test.each([
    [{ type: 'plane', rotation: quat.fromEuler([], -135, 0, 0) }, 0, ([, y, z]) => (1 - y - z) / Math.SQRT2],
    [{ type: 'sphere', radius: 0.5 }, 0.5, (point) => vec3.distance(point, [0, 1, 0.5]) - 0.5],
    [{ type: 'capsule', radius: 0.2, height: 2, rotation: lying }, 0.2, ([, y, z]) => Math.hypot(y - 1, z - 0.2) - 0.2],
    [{ type: 'box', size: [1, 0.4, 0.6], rotation: facingBack }, 0.2, ([, y, z]) => Math.max(0.7 - y, -z)],
  ])(
    'is pushed aside by %j, rests against it without trembling, and springs back',
    async (shape, depth, distanceOf) => {
      const { simulation, body, drawn, lean, slide, run } = await scene();
      expect(Math.min(...drawn().map(distanceOf))).toBeLessThan(-0.06);
      const collider = simulation.addCollider({ ...shape, position: [0, 1, depth + 0.2] });
      run(0.1);
      expect(body.awake).toBe(false);
      slide(collider, [0, 1, depth + 0.2], [0, 1, depth]);
      expect(lean()[2]).toBeLessThan(-0.05);
      expect(Math.min(...drawn().map(distanceOf))).toBeGreaterThan(-0.01);
      const held = run(0.5);
      expect(peak(held) - Math.min(...held)).toBeLessThan(0.002);
      collider.dispose();
      expect(run(4).at(-1)).toBe(0);
    },
  );

  test('is dragged along by friction, and not without it', async () => {
    const dragWith = async (friction) => {
      const { simulation, lean, slide } = await scene();
      const wall = simulation.addCollider({ type: 'box', size: [9, 0.4, 0.4], position: [0, 1.1, 0.35], friction });
      slide(wall, [0, 1.1, 0.35], [0, 1.1, 0.2]);
      slide(wall, [0, 1.1, 0.2], [0.5, 1.1, 0.2]);
      return lean()[0];
    };
    const [slick, some, rough] = [await dragWith(0), await dragWith(0.3), await dragWith(0.9)];
    expect(Math.abs(slick)).toBeLessThan(0.003);
    expect(some).toBeGreaterThan(0.008);
    expect(rough).toBeGreaterThan(1.5 * some);
  });

  test('lets a collider that does not stop pass through, and is not broken by it', async () => {
    const { simulation, body, run } = await scene();
    const press = simulation.addCollider({ type: 'box', size: [2, 2, 2] });
    const deviations = Array.from({ length: 200 }, (_, frame) => {
      press.moveTo([0, 2.1 - frame / 40, 0]);
      return run(1 / 60)[0];
    });
    expect(peak(deviations)).toBeLessThan(1);
    expect(run(4).at(-1)).toBe(0);
    expect(body.state.integrator.rescues).toBe(0);
  });

  test('feels no collider while it swings as far as it may', async () => {
    const effectOfBall = async (impulse) => {
      const [touched, free] = [await scene(), await scene()];
      touched.simulation.addCollider({ type: 'sphere', radius: 0.3, position: [0, 1, 0.35] });
      for (const { body, run } of [touched, free]) {
        body.applyImpulse([0, 0, impulse], [0, 1, 0]);
        run(1 / 60);
      }
      return vec3.distance(touched.lean(), free.lean());
    };
    expect(await effectOfBall(0.1)).toBeGreaterThan(0.01);
    expect(await effectOfBall(1e6)).toBeLessThan(1e-4);
  });

  test('sleeps on a floor', async () => {
    const { simulation, body, run } = await scene();
    simulation.addCollider({ type: 'plane', position: [0, 0.005, 0] });
    run(0.1);
    expect(body.awake).toBe(false);
  });
});
