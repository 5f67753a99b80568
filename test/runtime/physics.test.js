// Characters among Havok's bodies, and among each other.
import { Ray } from '@babylonjs/core/Culling/ray.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { PhysicsCharacterController } from '@babylonjs/core/Physics/v2/characterController.js';
import { PhysicsShapeCapsule, PhysicsShapeSphere } from '@babylonjs/core/Physics/v2/physicsShape.js';
import { loadCrowd } from 'supple/crowd';
import { connectPhysics } from 'supple/havok';
import { describe, expect, test } from 'vitest';
import { bakedColumn, bakedCube, bakedFigure } from '../fixtures/baked.js';
import { addBlock, addBody, addGround, enableHavok } from '../fixtures/havok.js';
import { peak } from '../fixtures/motion.js';
import { nullScene, v3 } from '../fixtures/null-scene.js';

async function level(options, rate) {
  const game = nullScene(options, rate);
  await enableHavok(game.scene);
  addGround(game.scene);
  const spawn = async (position = v3(), baked = bakedFigure) => {
    const character = await game.world.load((await baked()).bytes);
    character.root.position.copyFrom(position);
    return character;
  };
  return { ...game, spawn };
}

/** Moves a character by a controller, as Babylon's own example does. */
function control(scene, { root }, velocity) {
  const shape = { capsuleHeight: 1.8, capsuleRadius: 0.35 };
  const controller = new PhysicsCharacterController(root.position.add(v3(0, 0.95)), shape, scene);
  scene.onAfterPhysicsObservable.add(() => {
    const support = controller.checkSupport(1 / 60, v3(0, -1));
    controller.setVelocity(velocity);
    controller.integrate(1 / 60, support, v3(0, -9.81));
    root.position.copyFrom(controller.getPosition()).y -= 0.95;
  });
  return controller;
}

describe('a hero on a character controller', () => {
  test.each(['given', 'made before', 'made after'])('stands, with its controller %s', async (how) => {
    const { scene, spawn, frames } = await level();
    const hero = await spawn();
    if (how === 'made after') connectPhysics(hero);
    const controller = control(scene, hero, v3());
    if (how !== 'made after') connectPhysics(hero, how === 'given' ? { controller } : {});
    const strays = frames(90, () => hero.root.position.length() / hero.asset.size + hero.deviation);
    expect(peak(strays)).toBeLessThan(0.01);
  });

  test('is refused, with its mass as it was, if the controller has no body, as in Babylon.js 8', async () => {
    const hero = await (await level()).spawn();
    expect(() => connectPhysics(hero, { controller: { characterMass: 70 } })).toThrow('Babylon.js 9');
    expect(hero.mass).toBe(1);
  });

  test('gives when it runs into another, and so does the other', async () => {
    const { scene, spawn, frames } = await level();
    const [hero, other] = [await spawn(), await spawn(v3(0, 0, 3))];
    hero.inertia = 0;
    connectPhysics(hero, { controller: control(scene, hero, v3(0, 0, 4)), mass: 70 });
    connectPhysics(other, { mass: 70 });
    expect(peak(frames(25, () => hero.deviation + other.deviation))).toBe(0);
    const gives = frames(50, () => [hero.deviation, other.deviation]);
    for (const who of [0, 1]) expect(peak(gives.map((give) => give[who]))).toBeGreaterThan(0.02);
  });
});

test('a 70 kg capsule that walks into a wall swings its character less than two hits would', async () => {
  const { scene, spawn, frames } = await level();
  const hero = await spawn();
  hero.hit(v3(0, 1.3, 0.15), v3(0, 0, -1), { strength: 2 });
  const hardHit = peak(frames(120, () => hero.deviation));
  addBlock(scene, v3(0, 1, 2), v3(4, 2, 1));
  const body = addBody(scene, v3(), new PhysicsShapeCapsule(v3(0, 0.35), v3(0, 1.45), 0.35, scene));
  body.setMassProperties({ mass: 70, inertia: v3() });
  hero.root.parent = body.transformNode;
  connectPhysics(hero, { body });
  expect(hero.mass).toBe(70);
  const swings = frames(120, () => {
    body.setLinearVelocity(v3(0, 0, 1.5));
    return hero.deviation;
  });
  expect(body.transformNode.position.z).toBeCloseTo(1.15, 1);
  expect(peak(swings.slice(40))).toBeGreaterThan(0.005);
  expect(peak(swings)).toBeLessThan(hardHit);
});

test("a pooled character's hulls touch nothing, and are solid again when it returns", async () => {
  const { scene, spawn, frames } = await level();
  const enemy = await spawn();
  connectPhysics(enemy);
  const throwBall = () => {
    const ball = addBody(scene, v3(0, 1.4, -1), new PhysicsShapeSphere(v3(), 0.1, scene));
    ball.setLinearVelocity(v3(0, 0, 6));
    frames(25);
    return ball.transformNode.position.z;
  };
  enemy.root.setEnabled(false);
  expect(throwBall()).toBeGreaterThan(1);
  enemy.root.setEnabled(true);
  expect(throwBall()).toBeLessThan(0);
});

test('hulls follow the flesh where it is bent, and the root where it is moved', async () => {
  const { scene, spawn, frames } = await level();
  const column = await spawn(v3(), bakedColumn);
  connectPhysics(column);
  const side = () => scene.getPhysicsEngine().raycast(v3(5, 0.85), v3(-5, 0.85)).hitPointWorld.x;
  const drawnSide = () => column.pick(new Ray(v3(5, 0.85), v3(-1))).pickedPoint.x;
  frames(2);
  const atRest = drawnSide();
  column.grab(v3(0, 1)).moveTo(v3(0.3, 1));
  frames(40);
  expect(drawnSide() - atRest).toBeGreaterThan(0.15);
  expect(Math.abs(side() - drawnSide())).toBeLessThan(0.04);
  column.root.position.x = 2;
  frames(40);
  expect(Math.abs(side() - drawnSide())).toBeLessThan(0.04);
});

test('a collider pushes only the groups in its mask, and not a character that it holds', async () => {
  const pushOf = async (shape, position) => {
    const { scene, world, frames } = nullScene();
    const character = await world.load((await bakedFigure()).bytes);
    character.collisionGroup = 2;
    const node = new TransformNode('collider', scene);
    node.position.copyFrom(position);
    world.addCollider(shape, node);
    return peak(frames(40, () => character.deviation));
  };
  const ball = { type: 'sphere', radius: 0.3 };
  expect(await pushOf({ ...ball, mask: 2 }, v3(0, 1.7, 0.33))).toBeGreaterThan(0.02);
  expect(await pushOf({ ...ball, mask: 1 }, v3(0, 1.7, 0.33))).toBe(0);
  expect(await pushOf({ type: 'capsule', radius: 0.35, height: 1.8 }, v3(0, 0.9))).toBe(0);
});

describe('characterContacts', () => {
  /** A character walks into a crowd member that stands 2 m ahead. */
  async function meet(prepare = () => {}, options = { characterContacts: true }) {
    const { world, frames } = nullScene(options);
    const { bytes } = await bakedFigure();
    const [walker, member] = [await world.load(bytes), (await loadCrowd(world, bytes)).add(v3(0, 0, 2))];
    walker.inertia = 0;
    prepare(walker, member);
    const told = [];
    world.onContactObservable.add((contact) => told.push(contact));
    const gives = frames(80, (frame) => {
      walker.root.position.z = Math.min(1.8, frame / 20);
      return [walker.deviation, member.deviation];
    });
    return { walker, member, told, gives, most: [0, 1].map((who) => peak(gives.map((give) => give[who]))) };
  }

  test('makes both give, tells of it once, and gives the same bits again', async () => {
    const { walker, member, told, gives, most } = await meet();
    for (const give of most) expect(give).toBeGreaterThan(0.02);
    expect(told).toHaveLength(1);
    const [{ a, b, point, normal, speed }] = told;
    expect(new Set([a, b])).toEqual(new Set([walker, member]));
    expect(normal.z * (a === walker ? 1 : -1)).toBeGreaterThan(0.9);
    expect(Math.abs(point.z - 1.8)).toBeLessThan(0.3);
    expect(Math.abs(speed / 3 - 1)).toBeLessThan(0.1);
    expect((await meet()).gives).toEqual(gives);
  });

  test('makes the lighter one give more', async () => {
    const { most } = await meet((walker) => Object.assign(walker, { mass: 5 * walker.mass }));
    expect(most[1]).toBeGreaterThan(2 * most[0]);
  });

  test('is off by default, and leaves out groups that a mask lacks', async () => {
    expect((await meet(undefined, {})).most).toEqual([0, 0]);
    expect((await meet((walker) => Object.assign(walker, { collisionMask: 2 }))).most).toEqual([0, 0]);
  });
});

describe('a soft prop', () => {
  /** The height of the lowest vertex, as drawn. */
  function lowest({ meshes: [mesh] }) {
    const [positions, world] = [mesh.getPositionData(true, true), mesh.computeWorldMatrix(true)];
    const heights = Array.from(
      { length: positions.length / 3 },
      (_, i) => -Vector3.TransformCoordinates(Vector3.FromArray(positions, 3 * i), world).y,
    );
    return -peak(heights);
  }

  test.each([
    ['a cube, flat', bakedCube, 0, 60],
    ['a cube, on a corner', bakedCube, 0.6, 30],
    ['a column, askew', bakedColumn, 0.9, 144],
  ])('falls, squashes, gains no energy and rests on the ground: %s', async (_, baked, tilt, rate) => {
    const { spawn, frames } = await level({}, rate);
    const prop = await spawn(v3(0, 2), baked);
    prop.root.rotationQuaternion = Quaternion.RotationAxis(v3(1, 0, 1).normalize(), tilt);
    const [body] = connectPhysics(prop, { dynamic: true }).bodies;
    const { size } = prop.asset;
    const { centerOfMass } = body.getMassProperties();
    const energy = () =>
      9.81 * Vector3.TransformCoordinates(centerOfMass, body.transformNode.computeWorldMatrix(true)).y +
      body.getLinearVelocity().lengthSquared() / 2;
    const atStart = energy();
    const seen = frames(7 * rate, (frame) => ({
      energy: energy(),
      squash: prop.deviation,
      gap: frame % Math.ceil(rate / 30) === 0 ? lowest(prop) / size : undefined,
    }));
    expect(peak(seen.map((frame) => frame.energy))).toBeLessThan(1.01 * atStart);
    expect(peak(seen.map((frame) => frame.squash))).toBeGreaterThan(0.05);
    expect(peak(seen.map((frame) => -(frame.gap ?? 0)))).toBeLessThan(0.05);
    expect(Math.abs(lowest(prop)) / size).toBeLessThan(0.01);
    expect([prop.deviation, body.getLinearVelocity().length()]).toEqual([0, expect.closeTo(0, 2)]);
  });
});
