import { readFileSync } from 'node:fs';
import { NodeIO } from '@gltf-transform/core';
import fc from 'fast-check';
import { readAsset } from 'supple/core';
import { AssetError, SuppleWorld } from 'supple/three';
import { AnimationMixer, Box3, Frustum, Group, LoopPingPong, Object3D, Plane, Raycaster, Scene, Vector3 } from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { clone } from 'three/addons/utils/SkeletonUtils.js';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { packGlb, unpackGlb } from '../../shared/format/glb.ts';
import { swellingColumn } from '../browser/columns.js';
import { bake, bakedColumn } from '../fixtures/baked.js';
import { riggedColumn, riggedColumnRecipe } from '../fixtures/models.js';
import { FRAME, lone, peak } from '../fixtures/motion.js';
import { draw, drawPose, furthest, io, poseOfBody } from '../fixtures/player.js';

const FIGURE = readFileSync('test/fixtures/format-2/figure.supple.glb');
const COLUMN = readFileSync('test/fixtures/format-1/column.supple.glb');
const v3 = (x = 0, y = 0, z = 0) => new Vector3(x, y, z);
const parse = (bytes) => new GLTFLoader().parseAsync(new Uint8Array(bytes).buffer, '');

function stage(options) {
  const world = new SuppleWorld(options);
  onTestFinished(() => world.dispose());
  const frames = (count, read = () => {}, before = () => {}) =>
    Array.from({ length: count }, (_, frame) => {
      before(frame);
      world.update(FRAME);
      return read(frame);
    });
  return { world, frames };
}

/** Every vertex in the world, as three.js works it out. */
function drawn({ root, meshes }) {
  root.updateWorldMatrix(true, false);
  root.updateMatrixWorld(true);
  return meshes.flatMap((mesh) =>
    Array.from({ length: mesh.geometry.attributes.position.count }, (_, i) =>
      mesh.localToWorld(mesh.getVertexPosition(i, v3())).toArray(),
    ),
  );
}

function changed(bytes, change) {
  const glb = unpackGlb(new Uint8Array(bytes));
  change(glb.json);
  return packGlb(glb);
}

describe.each([
  ['a rig of format 2', async () => FIGURE, 'idle', 1.4],
  ['a keyed pose on that rig', async () => FIGURE, 'duck', 1.4],
  ['a rig of format 1', async () => COLUMN, 'wave', 0.9],
  ['a keyed asset', async () => (await bakedColumn()).bytes, 'sway', 0.9],
])('%s', (_, bytesOf, clip, height) => {
  test.each(['load', 'add'])(
    'by %s, placed and hit, is drawn as the plain player draws a body of the core',
    async (way) => {
      const bytes = await bytesOf();
      const asset = readAsset(bytes);

      const [document, { body, simulation }] = [await io.readBinary(bytes), await lone(asset)];
      const { world, frames } = stage();
      const gltf = await parse(bytes);
      const mixer = new AnimationMixer(gltf.scene);
      const character = await (way === 'load' ? world.load(bytes) : world.add(gltf, { mixer }));
      if (way === 'load') character.play(clip);
      else mixer.clipAction(gltf.animations.find(({ name }) => name === clip)).play();
      const parent = new Group().add(character.root);
      parent.position.set(5, 1, -2);
      parent.scale.set(-2, 2, 2);
      character.root.rotation.y = 1;
      drawn(character);
      const place = character.root.matrixWorld;
      const compare = (frame) => {
        body.follow([{ clip, time: ((frame + 1) * FRAME) % asset.clip(clip).duration, weight: 1 }]);
        simulation.advance(FRAME);
        const expected = drawPose(poseOfBody(document, body)).map((point) =>
          v3(...point)
            .applyMatrix4(place)
            .toArray(),
        );
        const error = furthest(drawn(character), expected) / (2 * asset.size);
        if (frame === 5) {
          body.hit([0, height, 0.1], [1, 0, -1]);
          character.hit(v3(0, height, 0.1).applyMatrix4(place), v3(1, 0, -1).transformDirection(place));
        }
        return [error, character.deviation];
      };
      const results = frames(30, compare, () => mixer.update(FRAME));
      expect(character.clip).toBe(clip);
      expect(results[4][1]).toBe(0);
      expect(peak(results.map(([, deviation]) => deviation))).toBeGreaterThan(0.02);
      expect(peak(results.map(([error]) => error))).toBeLessThan(0.001);
    },
  );
});

test('clips that start and stop during a reaction leave none of it behind', async () => {
  const { world, frames } = stage();
  const figure = await world.load(FIGURE);
  const rest = drawn(figure);
  figure.hit(v3(0, 1.4, 0.1), v3(0, 0, -1), { strength: 2 });
  frames(8);
  expect(furthest(drawn(figure), rest)).toBeGreaterThan(0.05);
  figure.mixer.clipAction(figure.animations[0]).play();
  frames(3);
  figure.play('kick', { fade: 0.1 });
  frames(10);
  figure.stop();
  frames(240);
  expect(furthest(drawn(figure), rest)).toBeLessThan(1e-6);
});

test('a fade, a seek, a pause and a ping-pong show the times and clips that they say', async () => {
  const { world, frames } = stage();
  const [column, document] = [await world.load(COLUMN), await io.readBinary(COLUMN)];
  const errorAt = (clip, time) => furthest(drawn(column), draw(document, clip, time));
  column.play('lean');
  frames(10);
  column.play('wave', { fade: 0.2, speed: 0.5 });
  expect(column.clip).toBe('wave');
  frames(3);
  expect(errorAt('wave', 0.025)).toBeGreaterThan(0.02);
  frames(297);
  expect(column.time).toBeCloseTo(0.5, 6);
  column.paused = true;
  column.seek(0.25);
  frames(240);
  expect(errorAt('wave', 0.25)).toBeLessThan(0.001);
  column.play('wave').setLoop(LoopPingPong, Infinity);
  frames(75);
  expect(column.time).toBeCloseTo(0.75, 6);
  expect(errorAt('wave', 0.75)).toBeLessThan(0.001);
});

test('a fade eases in, and one that is interrupted goes on from the weights that it had', async () => {
  const { world, frames } = stage();
  const column = await world.load(COLUMN);
  const actions = [column.play('lean'), column.play('wave', { fade: 1 / 3 })];
  const weightsAfter = (count) => frames(count, () => actions.map((action) => 64 * action.getEffectiveWeight())).at(-1);
  // A smoothstep is 5/32 at a quarter of its way.
  expect(weightsAfter(5)).toEqual([expect.closeTo(54), expect.closeTo(10)]);
  column.play('lean', { fade: 1 / 3 });
  expect(weightsAfter(10)).toEqual([expect.closeTo(59), expect.closeTo(5)]);
});

test('keys, loops and the end are each told once', async () => {
  const { world, frames } = stage();
  const column = await world.load(COLUMN);
  const events = [];
  column.onEvent = ({ type, time }) => events.push(`${type} ${time.toFixed(1)}`);
  column.play('lean', { time: 0.1 });
  frames(35);
  expect(events.splice(0)).toEqual(['key 0.3', 'loop 0.0', 'key 0.0']);
  column.play('lean', { loop: false, time: 0.1 });
  frames(80);
  expect(events).toEqual(['key 0.3', 'end 0.6']);
});

test('copies share geometry, react apart, and play clips with pointers on nodes without names', async () => {
  const bytes = changed(FIGURE, ({ nodes, animations }) => {
    for (const node of nodes) node.name = undefined;
    for (const channel of animations.flatMap(({ channels }) => channels)) {
      const pointer = `/nodes/${channel.target.node}/${channel.target.path}`;
      channel.target = { path: 'pointer', extensions: { KHR_animation_pointer: { pointer } } };
    }
  });
  const { world, frames } = stage();
  const gltf = await parse(bytes);
  const scene = clone(gltf.scene);
  const copies = [
    await world.load(bytes),
    await world.load(bytes),
    await world.add({ ...gltf, scene }),
    await world.add(gltf),
  ];
  expect(await world.add(gltf)).toBe(copies[3]);
  expect(copies[0].meshes[0].geometry).toBe(copies[1].meshes[0].geometry);
  await expect(world.add({ ...gltf, scene: gltf.scene.clone() })).rejects.toThrow('SkeletonUtils.clone');
  for (const copy of copies) copy.play('kick');
  for (const copy of [copies[0], copies[3]]) copy.hit(v3(0, 1.4, 0.1), v3(0, 0, -1));
  frames(8);
  const expected = draw(await io.readBinary(FIGURE), 'kick', 8 * FRAME);
  expect(copies.map((copy) => furthest(drawn(copy), expected) < 0.001)).toEqual([false, true, true, false]);
});

test("a model's own morph target plays beside the baker's", async () => {
  const { bytes } = await bake(await riggedColumnRecipe({}, swellingColumn()));
  const { world, frames } = stage();
  const column = await world.load(bytes);
  column.play('swell');
  frames(15);
  expect(column.meshes[0].morphTargetInfluences[0]).toBeCloseTo(0.5, 5);
  expect(furthest(drawn(column), draw(await io.readBinary(bytes), 'swell', 0.25))).toBeLessThan(0.001);
});

test('a collider pushes from where its object is, and a ray, the frustum and an attachment find the pushed surface', async () => {
  const { world, frames } = stage();
  const column = await world.load((await bakedColumn()).bytes);
  const [ball, hat] = [new Object3D(), new Object3D()];
  const rest = drawn(column);
  const top = rest.findLastIndex(([x, y]) => x > 0 && y === 1);
  hat.position.fromArray(rest[top]);
  const worn = column.attach(hat);
  new Box3().setFromObject(column.root);
  ball.position.set(-1, 0.9, 0);
  const collider = world.addCollider({ type: 'sphere', radius: 0.3 }, ball);
  frames(2);
  expect(column.deviation).toBe(0);
  frames(60, undefined, (frame) => ball.position.setX(-0.45 + 0.005 * frame));
  const pushed = drawn(column)[top];
  expect(pushed[0] - rest[top][0]).toBeGreaterThan(0.2);
  expect(hat.getWorldPosition(v3()).distanceTo(v3(...pushed))).toBeLessThan(0.02);
  const ray = new Raycaster(v3(pushed[0] - 0.05, 3, 0), v3(0, -1, 0));
  expect(ray.intersectObject(column.root)[0].point.y).toBeGreaterThan(0.8);
  const beyond = (x) => new Frustum(...Array(6).fill(new Plane(v3(1), -x))).intersectsObject(column.meshes[0]);
  expect([beyond(pushed[0] - 0.01), beyond(5)]).toEqual([true, false]);
  worn.detach();
  expect([hat.parent, hat.position.distanceTo(v3(...pushed)) < 0.02]).toEqual([null, true]);
  collider.dispose();
  frames(240);
  expect(column.deviation).toBe(0);
});

test.each([
  ['an impulse', (column) => column.applyImpulse(v3(0.3), v3(0, 1))],
  ['a force', (column) => column.applyForce(v3(20), v3(0, 1))],
  ['a grab', (column) => column.grab(v3(0, 1)).moveTo(v3(0.2, 1))],
  ['wind', (_, world) => world.setWind(v3(40))],
  ['a change of gravity', (_, world) => world.setGravityChange(v3(10))],
  ['a blast', (_, world) => world.blast(v3(-1, 0.5), { speed: 2, radius: 5 })],
])('%s along the x of the world moves a turned character that way', async (_, push) => {
  const { world, frames } = stage();
  const column = await world.load(COLUMN);
  column.root.rotation.y = 2;
  const before = drawn(column).at(-1);
  push(column, world);
  frames(5);
  const moved = v3(...drawn(column).at(-1)).sub(v3(...before));
  expect(moved.x).toBeGreaterThan(Math.max(0.005, 0.9 * moved.length()));
});

test('characters that run into each other are told, and a hidden one is calm', async () => {
  const { world, frames } = stage({ characterContacts: true });
  const [a, b] = [await world.load(FIGURE), await world.load(FIGURE)];
  const contacts = [];
  world.onContact = (contact) => contacts.push(contact);
  frames(36, undefined, (frame) => b.root.position.setX(1.5 - 0.04 * frame));
  expect(contacts.map((contact) => [contact.a === a, contact.b === b, Math.round(contact.normal.x)])).toEqual([
    [true, true, 1],
  ]);
  expect(a.deviation).toBeGreaterThan(0.005);
  new Group().add(a.root).visible = false;
  frames(1);
  expect(a.deviation).toBe(0);
});

test('the last copy to go frees the geometry and the memory of the simulation', async () => {
  const { world, frames } = stage();
  const copies = [await world.load(FIGURE), await world.load(FIGURE)];
  const scene = new Scene().add(...copies.map(({ root }) => root));
  const freed = vi.fn();
  copies[0].meshes[0].geometry.addEventListener('dispose', freed);
  const { bytes } = world.simulation;
  copies[0].dispose();
  frames(1);
  expect([freed.mock.calls.length, scene.children.length]).toEqual([0, 1]);
  world.dispose();
  frames(1);
  expect([freed.mock.calls.length, scene.children.length, world.characters]).toEqual([1, 0, []]);
  expect(world.simulation.bytes).toBeLessThan(bytes / 2);
  await expect(world.load(FIGURE)).rejects.toThrow('disposed');
});

test('bad arguments and files are refused by name', async () => {
  const { world } = stage();
  const figure = await world.load(FIGURE);
  expect(() => figure.play('fly')).toThrow(/"fly".*idle/);
  expect(() => figure.hit(v3(NaN), v3(1))).toThrow('point');
  expect(() => world.update()).toThrow('seconds');
  await expect(world.add(figure.root)).rejects.toThrow('GLTFLoader');
  const plain = await new NodeIO().writeBinary(riggedColumn());
  await expect(world.load(plain)).rejects.toThrow(AssetError);
  await expect(world.add(await parse(plain))).rejects.toThrow('supple bake');
  const gltf = await parse(FIGURE);
  gltf.scene.getObjectByName('head').removeFromParent();
  await expect(world.add(gltf)).rejects.toThrow('"head" is missing');
});

test('nothing that the scene holds makes an update throw, and a character recovers with one warning at most', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const acts = [
    ({ root }, x) => root.position.setX(x),
    ({ root }, x) => root.scale.setScalar(x),
    ({ root }, x) => root.getObjectByName('chest').quaternion.set(x, 0, 0, x),
    ({ root }, x) => root.getObjectByName('hips').scale.setScalar(x),
    ({ root }, x) => Object.assign(root, { visible: x > 0 }),
    ({ mixer, animations }, x) => mixer.clipAction(animations[0]).setEffectiveWeight(x).play(),
    ({ mixer, animations }, x) => mixer.clipAction(animations[2]).setEffectiveTimeScale(x).play(),
    ({ mixer, root }) => mixer.stopAllAction().uncacheRoot(root),
    (figure) => figure.play('kick', { fade: 0.05 }),
    (figure) => Object.assign(figure, { inertiaReference: figure.root.parent }),
    (_, x, ball) => ball.scale.setScalar(x),
    (_, x, ball) => ball.position.setY(x),
    (figure, _, ball) => ball.add(figure.root),
  ];
  const numbers = fc.constantFrom(NaN, 0, -1, 0.5, 1e30, Infinity);
  const { world, frames } = stage({ characterContacts: true });
  await world.load(FIGURE);
  const property = fc.asyncProperty(
    fc.array(fc.tuple(fc.nat(acts.length - 1), numbers), { minLength: 6 }),
    async (calls) => {
      const [figure, ball] = [await world.load(FIGURE), new Object3D()];
      const collider = world.addCollider({ type: 'sphere', radius: 0.2 }, ball);
      figure.hit(v3(0, 1.4), v3(1));
      warn.mockClear();
      for (const [act, x] of calls) frames(2, undefined, () => acts[act](figure, x, ball));
      expect(warn.mock.calls.length).toBeLessThan(2);
      collider.dispose();
      figure.root.removeFromParent().position.setX(9);
      for (const node of [figure.root, figure.root.getObjectByName('hips')]) node.scale.setScalar(1);
      figure.inertiaReference = null;
      figure.root.visible = true;
      figure.play('idle');
      frames(3);
      expect(drawn(figure).flat().every(Number.isFinite)).toBe(true);
      figure.dispose();
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 20 });
});

test.each([
  [
    'a rig whose mesh is on a scaled node',
    async () =>
      changed(FIGURE, ({ nodes }) =>
        Object.assign(
          nodes.find(({ name }) => name === 'body'),
          { scale: [2, 2, 2] },
        ),
      ),
  ],
  ['a keyed asset', async () => (await bakedColumn()).bytes],
])(
  'a box around %s that has just been loaded fits its vertices, so a game can stand it on the ground',
  async (_, bytesOf) => {
    const character = await stage().world.load(await bytesOf());
    const box = new Box3().setFromObject(character.root);
    const fitted = new Box3().setFromArray(drawn(character).flat());
    expect(box.min.distanceTo(fitted.min) + box.max.distanceTo(fitted.max)).toBeLessThan(1e-5);
  },
);

test("a server's page in place of a missing file, and an array in place of a vector, are named as such", async () => {
  const { world } = stage();
  await expect(world.load('data:text/html,<!doctype html>')).rejects.toThrow(/The server sent a web page/);
  const figure = await world.load(FIGURE);
  expect(() => figure.hit([0, 1, 0], v3(1))).toThrow('point must be a vector with x, y and z, not an array.');
});
