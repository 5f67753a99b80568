// What a game's way of moving `root` does to a character.
import { Quaternion } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { describe, expect, test } from 'vitest';
import { RootMotion } from '../../runtime/core/forces/root-motion.ts';
import { bakedColumn, bakedFigure } from '../fixtures/baked.js';
import { PLACES } from '../fixtures/figure.js';
import { peak } from '../fixtures/motion.js';
import { nullScene, v3 } from '../fixtures/null-scene.js';
import { missOf } from '../fixtures/theory.js';

async function standing(baked = bakedFigure, rate = 60) {
  const game = nullScene({}, rate);
  const character = await game.world.load((await baked()).bytes);
  game.frames(3);
  /** The deviation in each frame, while `move` is given the time. */
  const during = (seconds, move = () => {}) =>
    game.frames(Math.round(seconds * rate), (frame) => {
      move((frame + 1) / rate);
      return character.deviation;
    });
  return { ...game, character, root: character.root, during };
}

async function giveOfHit() {
  const { character, during } = await standing();
  character.hit(v3(...PLACES.chest), v3(0, 0, -1));
  return peak(during(1));
}

describe.each([
  ['a rigged figure', bakedFigure],
  ['a soft column', bakedColumn],
])('%s', (_, baked) => {
  test.each([
    [60, 144],
    [50, 60],
    [30, 144],
    [20, 60],
    [10, 60],
    [10, 144],
    [50, 30],
  ])('is calm in a steady run of %i ticks and %i frames a second', async (ticks, rate) => {
    const { character, root, during } = await standing(baked, rate);
    const speed = 2.5 * character.asset.size;
    const deviations = during(5, (time) => {
      root.position.z = (speed * Math.floor(time * ticks)) / ticks;
    });
    expect(peak(deviations.slice(0, rate))).toBeGreaterThan(0.005);
    expect(peak(deviations.slice(-rate))).toBeLessThan(0.005);
  });
});

test('starting to run shows, and less than a hit; `inertia` scales it', async () => {
  const start = async (inertia) => {
    const { character, root, during } = await standing();
    character.inertia = inertia;
    return peak(during(1, (time) => root.position.set(0, 0, 5 * time)));
  };
  const full = await start(1);
  expect(full).toBeGreaterThan(0.01);
  expect(full).toBeLessThan(await giveOfHit());
  // The push and its limit both scale. Only the joints' hardening is not linear.
  expect(missOf((await start(0.5)) / full, 0.5)).toBeLessThan(0.05);
  expect(await start(0)).toBe(0);
});

test('snap turns swing it less than a hit, and no angle is a threshold', async () => {
  const { character, root, during } = await standing();
  const swings = [5, 10, 15, 20, 30, 45, 60, 90, 135, 180].map((degrees) => {
    character.reset();
    during(0.1);
    root.rotationQuaternion = Quaternion.RotationAxis(v3(0, 1), (degrees * Math.PI) / 180).multiply(
      root.rotationQuaternion,
    );
    return peak(during(0.7));
  });
  expect(swings[0]).toBeGreaterThan(0);
  expect(peak(swings)).toBeLessThan(await giveOfHit());
  for (let i = 1; i < swings.length; i++) expect(swings[i] / swings[i - 1]).toBeGreaterThan(0.6);
});

test('on a vehicle, only its motion relative to the reference counts', async () => {
  const ride = async (isReference, walks) => {
    const { scene, character, root, during } = await standing();
    const cart = new TransformNode('cart', scene);
    root.parent = cart;
    if (isReference) character.inertiaReference = cart;
    during(0.1);
    const move = (time) => {
      cart.position.x = 1 - Math.cos(6 * time);
      cart.rotation.y = time * time;
      if (walks) root.position.z = 3 * time;
    };
    return peak(during(1.5, move));
  };
  expect(await ride(false, false)).toBeGreaterThan(0.02);
  expect(await ride(true, false)).toBeLessThan(0.001);
  expect(await ride(true, true)).toBeGreaterThan(0.005);
});

test.each([
  ['is reset', ({ character }) => character.reset()],
  [
    'was in a pool',
    ({ root, frames }) => {
      root.setEnabled(false);
      frames(1);
      root.setEnabled(true);
    },
  ],
])('one that %s respawns calm, even close by', async (_, respawn) => {
  const game = await standing();
  game.character.hit(v3(...PLACES.head), v3(1), { strength: 2 });
  expect(game.during(0.1).at(-1)).toBeGreaterThan(0.03);
  respawn(game);
  game.root.position.x = 0.2;
  expect(peak(game.during(0.5))).toBe(0);
});

test.each([1, 14, 40])('a spin of %i rad/s is felt as one that levels off toward 14', (spin) => {
  const motion = new RootMotion();
  const seconds = 1 / 600;
  for (let frame = 0; frame < 300; frame++) {
    const [cosine, sine] = [Math.cos(spin * frame * seconds), Math.sin(spin * frame * seconds)];
    motion.measure(Float64Array.of(cosine, 0, sine, 0, 0, 1, 0, 0, -sine, 0, cosine, 0), seconds);
  }
  // Each of four lags of 18 ms also divides a turning rate by √(1 + (0.018 spin)²).
  const expected = spin / Math.hypot(1, spin / 14) / Math.hypot(1, 0.018 * spin) ** 4;
  expect(missOf(Math.hypot(...motion.rate) / Math.SQRT2, expected)).toBeLessThan(0.01);
});
