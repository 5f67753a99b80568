// The many ways in which a game steps, clones and animates a Babylon.js scene.
import { Animation } from '@babylonjs/core/Animations/animation.js';
import { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { Quaternion } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Logger } from '@babylonjs/core/Misc/logger.js';
import { Tools } from '@babylonjs/core/Misc/tools.js';
import { registerBuiltInLoaders } from '@babylonjs/loaders/dynamic.js';
import fc from 'fast-check';
import { loadCrowd } from 'supple/crowd';
import 'supple/meshopt';
import { bake } from 'supple/baker';
import { connectPhysics } from 'supple/havok';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bakedColumn, bakedFigure, bakedRiggedColumn, SHARED } from '../fixtures/baked.js';
import { PLACES } from '../fixtures/figure.js';
import { addGround, enableHavok } from '../fixtures/havok.js';
import { columnRecipe } from '../fixtures/models.js';
import { peak } from '../fixtures/motion.js';
import { nullScene, v3 } from '../fixtures/null-scene.js';

async function withFigure(options) {
  const game = nullScene(options);
  const { bytes } = await bakedFigure();
  const character = await game.world.load(bytes);
  const bone = (name) => character.root.getChildTransformNodes(false, (node) => node.name === name)[0];
  const hit = (who = character) => who.hit(v3(...PLACES.chest).add(who.root.position), v3(0, 0, -1));
  return { ...game, bytes, character, bone, hit };
}

function countWarnings() {
  const warn = vi.spyOn(Logger, 'Warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.filter(([text]) => text.includes('Supple')).length;
}

const degreesOf = (node) => (360 * Math.acos(Math.min(1, Math.abs(node.rotationQuaternion.w)))) / Math.PI;

test.each([
  [
    'a blend whose first two weights are 0',
    ({ character, frames }) => {
      const [idle] = character.animationGroups;
      const groups = [idle.clone('second'), idle.clone('third'), idle];
      for (const group of groups) group.start(true).weight = 1 / 3;
      frames(2);
      for (const group of groups) group.weight = Number(group === idle);
      return () => character.play('idle');
    },
  ],
  [
    'a scale of 0',
    ({ character: { root } }) => {
      const before = root.scaling.clone();
      root.scaling.setAll(0);
      return () => root.scaling.copyFrom(before);
    },
  ],
  [
    'a position that is no number',
    ({ character: { root } }) => {
      root.position.x = NaN;
      return () => root.position.setAll(0);
    },
  ],
])('%s costs those frames and one warning', async (_, spoil) => {
  const game = await withFigure();
  const warnings = countWarnings();
  game.frames(2);
  game.hit();
  const mend = spoil(game);
  game.frames(3);
  mend();
  expect(game.frames(180, () => game.character.deviation).at(-1)).toBeLessThan(0.002);
  expect(warnings()).toBe(1);
  game.hit();
  expect(peak(game.frames(15, () => game.character.deviation))).toBeGreaterThan(0.03);
  expect(game.bone('chest').computeWorldMatrix(true).m.every(Number.isFinite)).toBe(true);
  expect(() => game.character.hit(v3(NaN), v3(1))).toThrow(/point/);
});

test("a game's own render function steps the world", async () => {
  const { scene, character, frames, hit } = await withFigure();
  scene.customRenderFunction = () => {};
  hit();
  const deviations = frames(150, () => character.deviation);
  expect(peak(deviations)).toBeGreaterThan(0.03);
  expect(deviations.at(-1)).toBeLessThan(0.002);
});

test('a compressed file needs no decoder from the network, even after registerBuiltInLoaders', async () => {
  const download = vi.spyOn(Tools, 'LoadBabylonScriptAsync').mockRejectedValue(new Error('There is no network.'));
  onTestFinished(() => download.mockRestore());
  registerBuiltInLoaders();
  const { bytes } = await bake(columnRecipe(), { ...SHARED, compress: true });
  const { meshes } = await nullScene().world.load(bytes);
  expect(meshes[0].getBoundingInfo().boundingBox.maximum.y).toBeCloseTo(1);
  expect(download).not.toHaveBeenCalled();
});

test('a copy with default names calls its clips as the file does', async () => {
  const { scene, world, bytes, frames } = await withFigure();
  const container = await LoadAssetContainerAsync(bytes, scene, { pluginExtension: '.glb' });
  const copy = await world.add(container.instantiateModelsToScene());
  expect(copy.play('kick').name).toBe('Clone of kick');
  frames(1);
  expect(copy.clip).toBe('kick');
});

test.each([
  ['rigged', bakedRiggedColumn],
  ['keyed', bakedColumn],
])('a clone of a %s root is refused, and the original goes on reacting', async (_, baked) => {
  const { world, frames } = nullScene();
  const character = await world.load((await baked()).bytes);
  const clone = character.root.clone('clone');
  await expect(world.add({ rootNodes: [clone], animationGroups: [] })).rejects.toThrow(/clone\(\).*world\.load/);
  const [mesh] = character.meshes;
  const top = () => {
    mesh.skeleton?.prepare(true);
    return peak(mesh.getPositionData(true, true).filter((_, i) => i % 3 === 2));
  };
  const before = top();
  character.hit(v3(0, 1), v3(0, 0, 1));
  expect(peak(frames(15, top)) - before).toBeGreaterThan(0.02);
});

test.each([
  [60, 0],
  [45, 15],
  [15, 45],
])('a group that loops from frame %i to %i tells of each lap once', async (from, to) => {
  const { character, frames } = await withFigure();
  const loops = [];
  character.onClipEventObservable.add(({ type }) => type === 'loop' && loops.push(type));
  character.animationGroups[0].start(true, 1, from, to);
  frames(200);
  expect(loops).toHaveLength(Math.floor(199 / Math.abs(to - from)));
});

test('a group from another file is played, faded and stopped as its own', async () => {
  const { scene, character, bone, frames } = await withFigure();
  const raise = new Animation('raise', 'rotationQuaternion', 60, Animation.ANIMATIONTYPE_QUATERNION);
  raise.setKeys([0, 60].map((frame) => ({ frame, value: Quaternion.RotationAxis(v3(1), 0.5) })));
  const bow = new AnimationGroup('bow', scene);
  bow.addTargetedAnimation(raise, bone('chest'));
  character.play('idle');
  frames(5);
  character.play('bow', { fade: 0.5, loop: true });
  frames(15);
  expect([character.clip, bow.weight]).toEqual(['bow', expect.closeTo(0.5, 1)]);
  frames(120);
  expect(degreesOf(bone('chest'))).toBeCloseTo((0.5 * 180) / Math.PI, 0);
  expect(character.animationGroups[0].isStarted).toBe(false);
  character.play('idle');
  expect(bow.isStarted).toBe(false);
});

test('a fade leaves no trace of the old clip on bones that the new one does not move', async () => {
  const { character, bone, frames } = await withFigure();
  character.inertia = 0;
  character.play('kick');
  frames(2);
  character.play('idle', { fade: 3 / 60 });
  frames(4);
  character.reset();
  expect(degreesOf(bone('thigh.L'))).toBeLessThan(0.01);
});

test.each([
  ['play', (character) => character.play('kick', { fade: 10 })],
  ['the game', (character) => Object.assign(character.animationGroups[1].start(true), { weight: 1e-4 })],
])('a blend that %s starts during a reaction does not take it for the pose to blend from', async (_, start) => {
  const thighAfter = async (act) => {
    const { character, bone, frames } = await withFigure();
    character.hit(v3(0, 1, 0), v3(1), { strength: 2 });
    frames(8);
    act(character);
    frames(2);
    return degreesOf(bone('thigh.L'));
  };
  const alone = await thighAfter(() => {});
  expect(alone).toBeGreaterThan(1);
  expect(Math.abs((await thighAfter(start)) - alone)).toBeLessThan(0.05 * alone);
});

test('a fade eases in and out, and one that is interrupted goes on from the weights that it had', async () => {
  const { character, frames } = await withFigure();
  const [idle, kick] = character.animationGroups;
  character.play('idle');
  character.play('kick', { fade: 1 / 3, loop: true });
  // A smoothstep is 5/32 at a quarter of its way, and 27/32 at three quarters.
  expect(frames(15, () => kick.weight).filter((_, i) => i % 5 === 4)).toEqual(
    [5 / 32, 1 / 2, 27 / 32].map((weight) => expect.closeTo(weight, 3)),
  );
  character.play('idle', { fade: 1 / 3 });
  frames(10);
  expect([idle.weight, kick.weight]).toEqual([37 / 64, 27 / 64].map((weight) => expect.closeTo(weight, 3)));
});

test('a clip that is paused in the frame that starts it shows its pose', async () => {
  const { character, bone, frames } = await withFigure();
  character.inertia = 0;
  character.play('idle');
  frames(3);
  character.play('kick');
  character.paused = true;
  frames(120);
  expect(degreesOf(bone('thigh.L'))).toBeCloseTo(70, 0);
});

test('with animations off, a wobble holds, and goes on afterward', async () => {
  const { scene, character, bone, frames, hit } = await withFigure();
  hit();
  frames(6);
  scene.animationsEnabled = false;
  const held = frames(20, () => [character.deviation, degreesOf(bone('chest'))]);
  expect(held[0][0]).toBeGreaterThan(0.02);
  expect(held.at(-1)).toEqual(held[0].map((value) => expect.closeTo(value, 4)));
  scene.animationsEnabled = true;
  expect(frames(150, () => character.deviation).at(-1)).toBeLessThan(0.002);
});

test("gear on a crowd member goes where it does on a character's bone", async () => {
  const { scene, world, bytes, character, frames } = await withFigure();
  const member = (await loadCrowd(world, bytes)).add();
  const hats = [character, member].map((wearer) => {
    const hat = new TransformNode('hat', scene);
    hat.position.set(0, 1.8, 0);
    wearer.attach(hat);
    wearer.play('kick');
    wearer.inertia = 0;
    return hat;
  });
  frames(90);
  for (const wearer of [character, member]) wearer.hit(v3(...PLACES.head), v3(1));
  const places = frames(20, () => hats.map((hat) => hat.computeWorldMatrix(true).getTranslation()));
  expect(peak(places.map(([, onMember]) => onMember.x))).toBeGreaterThan(0.06);
  expect(peak(places.map(([one, other]) => one.subtract(other).length()))).toBeLessThan(0.01 * member.asset.size);
});

const ODD = [0, 1, -1, 0.3, 1e-30, 1e30, NaN, Infinity];
const choose = (list, n) => list[n % list.length];
const groupOf = ({ animationGroups }, n) => choose(animationGroups, n);
const partOf = ({ root }, n) => choose([root, ...root.getDescendants()], n);
const CALLS = {
  start: (who, n, x) => groupOf(who, n)?.start(n % 2 === 0, x),
  stop: (who, n) => groupOf(who, n)?.stop(),
  pause: (who, n) => groupOf(who, n)?.pause(),
  weigh: (who, n, x) => Object.assign(groupOf(who, n) ?? {}, { weight: x }),
  play: (who, n) => who.play(choose(who.clips, n), { fade: n % 3 ? 0.1 : 0 }),
  hit: (who) => who.hit(v3(0, 1), v3(1)),
  enable: (who, n) => partOf(who, n % 3).setEnabled(n % 2 === 0),
  reparent: (who, n, _, { holder }) => Object.assign(partOf(who, n), { parent: n % 2 ? holder : null }),
  refer: (who, _, __, { holder }) => Object.assign(who, { inertiaReference: holder }),
  attach: (who, _, __, { scene }) => who.attach(new TransformNode('item', scene)),
  scale: (who, n, x) => partOf(who, n).scaling.setAll(x),
  move: (who, n, x) => partOf(who, n).position.setAll(x),
  moveHolder: (_, n, x, { holder }) => holder[n % 2 ? 'scaling' : 'position'].setAll(x),
  moveMember: (_, n, x, { member }) => (n % 2 ? Object.assign(member, { scale: x }) : member.position.setAll(x)),
  time: (_, __, x, { scene }) => Object.assign(scene, { animationTimeScale: x }),
  connect: (who, n) => connectPhysics(who, { dynamic: n % 2 === 0 }),
  disposeBody: (_, n, __, { scene }) => choose(scene.getPhysicsEngine().getBodies(), n)?.transformNode.dispose(),
  clone: (who) => who.root.clone('clone'),
  disposePart: (who, n) => partOf(who, n).dispose(),
  disposeGroup: (who, n) => groupOf(who, n)?.dispose(),
  disposeHolder: (_, __, ___, { holder }) => holder.dispose(),
  dispose: (who) => who.dispose(),
};

test('no series of engine calls makes a frame throw, or spoils a bystander', async () => {
  countWarnings();
  const files = [(await bakedFigure()).bytes, (await bakedColumn()).bytes];
  const call = fc.tuple(fc.constantFrom(...Object.keys(CALLS)), fc.nat(1), fc.nat(30), fc.constantFrom(...ODD));
  const property = fc.asyncProperty(fc.array(call, { minLength: 25, maxLength: 50 }), async (calls) => {
    const { scene, world, frames } = nullScene({ characterContacts: true });
    await enableHavok(scene);
    addGround(scene);
    const [bystander, ...cast] = await Promise.all([files[0], ...files].map((bytes) => world.load(bytes)));
    bystander.root.position.x = 10;
    const holder = new TransformNode('holder', scene);
    const member = (await loadCrowd(world, files[0])).add();
    member.attach(new TransformNode('hat', scene));
    world.addCollider({ type: 'sphere', radius: 0.3 }, holder);
    for (const [name, who, n, x] of calls) {
      try {
        CALLS[name](cast[who], n, x, { scene, holder, member });
      } catch {
        // A direct call may refuse.
      }
      frames(2);
    }
    expect(bystander.deviation).toBe(0);
    scene.getEngine().dispose();
  });
  await fc.assert(property, { seed: 15, numRuns: 10 });
});
