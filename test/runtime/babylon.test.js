import { ImportMeshAsync, LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { PhysicsMotionType } from '@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js';
import { PhysicsShapeCapsule, PhysicsShapeSphere } from '@babylonjs/core/Physics/v2/physicsShape.js';
import { loadCrowd } from 'supple/crowd';
import { connectPhysics } from 'supple/havok';
import { describe, expect, test, vi } from 'vitest';
import { bakedColumn, bakedRiggedColumn } from '../fixtures/baked.js';
import { addBody, enableHavok } from '../fixtures/havok.js';
import { lone, peak } from '../fixtures/motion.js';
import { nullScene, v3 } from '../fixtures/null-scene.js';

const GLB = { pluginExtension: '.glb' };

async function withCharacter(baked = bakedRiggedColumn, options) {
  const game = nullScene(options);
  const character = await game.world.load((await baked()).bytes);
  /** A node that follows the flesh at a point. */
  const marker = (point) => {
    const node = new TransformNode('marker', game.scene);
    node.position.copyFrom(point);
    character.attach(node);
    return () => node.computeWorldMatrix(true).getTranslation();
  };
  return { ...game, character, marker };
}

const influences = ({ morphTargetManager: manager }) =>
  Array.from({ length: manager.numTargets }, (_, k) => manager.getTarget(k).influence);

test.each([
  ['ImportMeshAsync', (bytes, scene) => ImportMeshAsync(bytes, scene, GLB)],
  [
    'an AssetContainer',
    async (bytes, scene) => (await LoadAssetContainerAsync(bytes, scene, GLB)).instantiateModelsToScene(),
  ],
])("a model from %s follows the game's own animation group, and reacts", async (_, load) => {
  const { scene, world, frames } = nullScene();
  const { bytes, asset } = await bakedRiggedColumn();
  const character = await world.add(await load(bytes, scene));
  for (const group of character.animationGroups) group.stop();
  character.animationGroups[1].start(false);
  frames(20);
  const { body } = await lone(asset);
  body.play('bend', { time: character.time });
  expect(character.time).toBeCloseTo(19 / 60);
  expect(peak(body.weights.map(Math.abs))).toBeGreaterThan(0.01);
  expect(influences(character.meshes[0])).toEqual([...body.weights].map((weight) => expect.closeTo(weight, 4)));
  character.applyImpulse(v3(0.6), v3(0, 1));
  expect(peak(frames(10, () => character.deviation))).toBeGreaterThan(0.02);
});

test('two characters of one file move apart, and disposing them leaves nothing in the scene', async () => {
  const { scene, world, frames } = nullScene();
  const census = () => [
    ...['meshes', 'transformNodes', 'skeletons', 'animationGroups', 'morphTargetManagers', 'geometries'].map(
      (list) => scene[list].length,
    ),
    world.simulation.bytes,
  ];
  const before = census();
  const { bytes } = await bakedRiggedColumn();
  const [hit, spared, crowd] = [await world.load(bytes), await world.load(bytes), await loadCrowd(world, bytes)];
  crowd.add().play('wave');
  hit.applyImpulse(v3(0.3), v3(0, 1));
  frames(5);
  expect([hit, spared].map(({ meshes }) => influences(meshes[0]).some(Boolean))).toEqual([true, false]);
  for (const each of [hit, spared, crowd]) each.dispose();
  frames(1);
  expect(census()).toEqual(before);
  expect(world.characters).toEqual([]);
});

test('a scaled character makes the same motion, scaled', async () => {
  const [small, large] = await Promise.all(
    [1, 7].map(async (scale) => {
      const { character, marker, frames } = await withCharacter();
      character.root.scaling.scaleInPlace(scale);
      const top = marker(v3(0, scale, 0.1 * scale));
      character.play('wave');
      character.applyImpulse(v3(0, 0, 0.4 * scale), top());
      return frames(30, () => top().scale(1 / scale));
    }),
  );
  expect(peak(small.map(({ z }) => z))).toBeGreaterThan(0.13);
  expect(peak(small.map((point, i) => Vector3.Distance(point, large[i])))).toBeLessThan(1e-3);
});

test('moving a node before or after the world was made, at a steady pace, causes no trembling', async () => {
  for (const event of ['onBeforeAnimationsObservable', 'onAfterPhysicsObservable', 'onBeforeRenderObservable']) {
    const { scene, character, frames } = await withCharacter();
    character.play('wave');
    (scene[event] ?? scene.onAfterAnimationsObservable).add(() =>
      character.root.position.addInPlaceFromFloats(0.03, 0, 0),
    );
    expect(peak(frames(40, () => character.deviation))).toBe(0);
  }
});

test('a bone that the game turns causes inertia, and joint offsets never pile up', async () => {
  const { scene, character, frames } = await withCharacter();
  const upper = scene.getTransformNodeByName('upper');
  frames(3);
  const swing = frames(20, (frame) => {
    upper.rotationQuaternion = Quaternion.FromEulerAngles(Math.min(0.8, 0.1 * frame), 0, 0);
    return character.deviation;
  });
  expect(peak(swing)).toBeGreaterThan(0.01);
  expect(upper.position.asArray()).not.toEqual([0, 0.5, 0]);
  frames(300);
  expect(upper.position.asArray()).toEqual([0, 0.5, 0]);
});

test('a character that was out of sight comes back where one in sight is', async () => {
  const [seen, hidden] = [await withCharacter(), await withCharacter()];
  hidden.scene.activeCamera.setTarget(v3(0, 0, -9));
  for (const { character, frames } of [seen, hidden]) {
    character.play('wave');
    character.applyImpulse(v3(0.3), v3(0, 1));
    frames(30);
  }
  expect(hidden.scene.getActiveMeshes().data).not.toContain(hidden.character.meshes[0]);
  expect(influences(hidden.character.meshes[0])).toEqual(influences(seen.character.meshes[0]));
});

test('what no pass draws is not posed, and yet it takes a hit as if it were', async () => {
  const { scene, world, frames } = nullScene();
  const { bytes } = await bakedRiggedColumn();
  const [seen, unseen] = [await world.load(bytes), await world.load(bytes)];
  const crowd = await loadCrowd(world, bytes);
  crowd.add(v3(0, 0, -50)).play('wave');
  unseen.root.position.z = -50;
  for (const character of [seen, unseen]) character.play('wave');
  await scene.whenReadyAsync();
  frames(20);
  const { solver } = crowd.members[0].body.state.shared;
  const [reads, skips, records] = [
    vi.spyOn(seen.body, 'takePose'),
    vi.spyOn(unseen.body, 'takePose'),
    vi.spyOn(solver, 'readMatrices'),
  ];
  frames(16);
  expect([reads, skips, records].map(({ mock }) => mock.calls.length)).toEqual([16, 2, 0]);

  for (const character of [seen, unseen]) character.hit(character.root.position.add(v3(0, 1)), v3(1));
  frames(6);
  const turnsOf = ({ root }) => root.getDescendants().flatMap((node) => node.rotationQuaternion?.asArray() ?? []);
  expect(seen.deviation).toBeGreaterThan(0.03);
  expect(turnsOf(unseen)).toEqual(turnsOf(seen).map((value) => expect.closeTo(value, 3)));
  crowd.members[0].position.z = 0;
  frames(1);
  expect(records).toHaveBeenCalledTimes(1);
});

test('speed, pause, seek, the time scale and events work through the animation groups', async () => {
  const { world, character, frames } = await withCharacter(bakedColumn);
  const told = [];
  character.onClipEventObservable.add(({ type, clip, time }) => told.push(`${clip} ${type} ${time}`));
  character.play('sway');
  frames(1);
  const after = (change) => {
    change();
    frames(12);
    return Number(character.time.toFixed(3));
  };
  const changes = [{ speed: 2 }, { paused: true }, { paused: false }].map(
    (fields) => () => Object.assign(character, fields),
  );
  expect([...changes, () => character.seek(0.9), () => Object.assign(world, { timeScale: 0.25 })].map(after)).toEqual(
    [0.4, 0.4, 0.8, 0.3, 0.4].map((time) => expect.closeTo(time, 1)),
  );
  world.timeScale = 1;
  character.play('nod', { fade: 0.1 });
  frames(70);
  expect(told).toEqual([
    'sway key 0',
    'sway key 0.5',
    'sway loop 0',
    'sway key 0',
    'nod key 0.4',
    'nod key 0.8',
    'nod end 0.8',
  ]);
  expect([character.clip, character.time]).toEqual(['nod', expect.closeTo(0.8)]);
});

test("a world's collider follows its node, and its cut-off goes by the camera", async () => {
  const { scene, world, character, marker, frames } = await withCharacter(bakedRiggedColumn, { cutoffDistance: 50 });
  const [ball, top] = [new TransformNode('ball', scene), marker(v3(0, 1))];
  ball.position.set(-0.6, 0.9, 0);
  world.addCollider({ type: 'sphere', radius: 0.3 }, ball);
  frames(25, () => ball.position.addInPlaceFromFloats(0.01, 0, 0));
  expect(top().x).toBeGreaterThan(0.07);
  ball.dispose();
  scene.activeCamera.position.z = -100;
  frames(240);
  world.blast(v3(-1), { speed: 3, radius: 9 });
  expect(peak(frames(5, () => character.deviation))).toBe(0);
});

test('a world goes on from a snapshot as it did the first time, in the middle of a fade', async () => {
  const { world, character, marker, frames } = await withCharacter();
  const top = marker(v3(0, 1));
  character.play('wave');
  frames(10);
  character.play('bend', { fade: 0.3 });
  character.applyImpulse(v3(0.4), top());
  frames(5);
  const snapshot = world.snapshot();
  const first = frames(25, top);
  character.play('wave', { speed: 3 });
  frames(9);
  world.restore(snapshot);
  expect(peak(frames(25, top).map((point, i) => Vector3.Distance(point, first[i])))).toBeLessThan(1e-3);
});

describe('with Havok', () => {
  async function throwBall(connect) {
    const game = await withCharacter();
    await enableHavok(game.scene, v3());
    const link = connect(game);
    const sphere = Object.assign(new PhysicsShapeSphere(v3(), 0.08, game.scene), { material: { restitution: 0.5 } });
    const ball = addBody(game.scene, v3(0, 0.8, -1), sphere);
    ball.setMassProperties({ mass: 0.1 });
    ball.setLinearVelocity(v3(0, 0, 3));
    const top = game.marker(v3(0, 1));
    return { ...game, link, ball, leans: game.frames(30, () => top().z) };
  }

  test('a thrown ball dents the character along its flight and bounces off', async () => {
    const { scene, character, ball, leans, frames } = await throwBall((game) => connectPhysics(game.character));
    expect(leans.find((lean) => Math.abs(lean) > 0.01)).toBeGreaterThan(0);
    expect(peak(leans)).toBeGreaterThan(0.03);
    expect(ball.getLinearVelocity().z).toBeLessThan(-0.5);
    expect(ball.getLinearVelocity().length()).toBeLessThan(3);
    expect(frames(240, () => character.deviation).at(-1)).toBe(0);
    character.dispose();
    expect(scene.getPhysicsEngine().getBodies()).toEqual([ball]);
  });

  test("the game's own capsule passes its collisions on", async () => {
    const { leans, link } = await throwBall(({ scene, character }) => {
      const body = addBody(
        scene,
        v3(),
        new PhysicsShapeCapsule(v3(), v3(0, 1), 0.12, scene),
        PhysicsMotionType.ANIMATED,
      );
      return connectPhysics(character, { body });
    });
    expect(leans.find((lean) => Math.abs(lean) > 0.01)).toBeGreaterThan(0);
    expect(link.bodies).toHaveLength(1);
  });
});
