import { Document } from '@gltf-transform/core';
import { describe, expect, test } from 'vitest';
import { isLoop, playbackByName } from '../../../baker/model/animation/looping.ts';
import { readModel } from '../../../baker/model/readers/model.ts';
import { readSurface } from '../../../baker/model/surface/surface.ts';
import { corpus, describeCorpus } from '../../fixtures/files.js';

const list = (names) => names.split(/,\s*/);

describe('a name', () => {
  test.each(
    list(`Walk, walk01, RUN_FWD, Armature|Run_Shoot, Hit|Walk, hero@idle, Jump_Idle, Idle_Shoot, AttackLoop, walkcycle,
      Blocking, Attack_Spinning, Walk_No_Weapon, Duck_Swim, NPCWalk, Armature|Swim|BaseLayer`),
  )('%s says loop', (name) => expect(playbackByName(name)).toBe('loop'));

  test.each(
    list(`Hit_A, attack2, HitReact, Idle_HitReact_Left, Shoot, Jump_Land, idle_to_fight, Walk_Start, RunStop, Death,
      Dying, Running Jump, Spinning Kick, Attack_Run, Walk|Punch, Dance_NoLoop, DanceOneShot`),
  )('%s says once', (name) => expect(playbackByName(name)).toBe('once'));

  test.each(list('mixamo.com, Armature|mixamo.com|Layer0, Take 001, clip 1, Viking, White, Trunk, Spin, 歩く'))(
    '%s says nothing',
    (name) => expect(playbackByName(name)).toBeUndefined(),
  );
});

/** Whether a triangle of size 1 loops, if it goes through these heights in a second. */
function loops(name, heights) {
  const document = new Document();
  const accessor = (type, numbers) => document.createAccessor().setType(type).setArray(Float32Array.from(numbers));
  const corners = accessor('VEC3', [0, 0, 0, 0.6, 0, 0, 0, 0.8, 0]);
  const mesh = document.createMesh().addPrimitive(document.createPrimitive().setAttribute('POSITION', corners));
  const node = document.createNode().setMesh(mesh);
  document.createScene().addChild(node);
  const times = heights.map((_, i) => i / (heights.length - 1));
  const places = heights.flatMap((height) => [0, height, 0]);
  const sampler = document
    .createAnimationSampler()
    .setInput(accessor('SCALAR', times))
    .setOutput(accessor('VEC3', places));
  const channel = document
    .createAnimationChannel()
    .setTargetNode(node)
    .setTargetPath('translation')
    .setSampler(sampler);
  const animation = document.createAnimation(name).addSampler(sampler).addChannel(channel);
  return isLoop(readSurface(document), animation);
}

describe('a clip', () => {
  test('that ends as it starts loops, unless its name says once', () => {
    expect(['Take 001', 'Walk', 'Punch'].map((name) => loops(name, [0, 0.3, 0]))).toEqual([true, true, false]);
  });

  test('with a rough seam loops only if its name says so', () => {
    expect(['Take 001', 'Walk'].map((name) => loops(name, [0, 0.3, 0.04]))).toEqual([false, true]);
  });

  test('whose ends are far apart does not loop, whatever its name', () => {
    expect(loops('Walk_Loop', [0, 0.3, 0.15])).toBe(false);
    expect(loops('Idle', [0, 0.03])).toBe(false);
    expect(loops('Run', [0, 4, 0.3])).toBe(false);
  });
});

/**
 * The loops of each file, model-labelled; its other clips play once. `Wave` may be a flag's as well as a hand's, so it
 * goes by motion.
 */
const LOOPS = {
  'Fox.glb': 'Survey, Walk, Run',
  'Knight.glb': `1H_Ranged_Shooting, 2H_Melee_Attack_Spinning, 2H_Melee_Idle, 2H_Ranged_Shooting, Blocking, Idle,
    Jump_Idle, Lie_Idle, Running_A, Running_B, Running_Strafe_Left, Running_Strafe_Right, Sit_Chair_Idle,
    Sit_Floor_Idle, Spellcasting, Unarmed_Idle, Walking_A, Walking_B, Walking_Backwards, Walking_C`,
  'MorphStressTest.gltf': 'Individuals, Pulse, TheWave',
  'cesium_man.gltf': 'clip 1',
  'gunman.glb': 'Idle, Idle_Gun, Idle_Shoot, Jump_Idle, Run, Run_Gun, Run_Shoot, Walk, Walk_Gun, Wave',
  'kenney-character.glb': 'static, idle, walk',
  'mannequin.glb': 'idle_root.001, fight_idle_root.001, run_root.001',
  'robot.glb': 'Robot_Dance, Robot_Idle, Robot_Running, Robot_Walking, Robot_Wave',
  'shark.glb': 'Swim',
};

describeCorpus('the corpus', () => {
  test.each(Object.entries(LOOPS))('%s has the loops that its clips are meant as', async (file, expected) => {
    const { document } = await readModel(corpus(file), () => {});
    const surface = readSurface(document);
    // A single pose has no duration, and is never asked about.
    const moves = (animation) => animation.listSamplers().some((sampler) => sampler.getInput().getMax([])[0] > 0);
    const found = document
      .getRoot()
      .listAnimations()
      .filter((animation) => moves(animation) && isLoop(surface, animation));
    expect(found.map((animation) => animation.getName().split('|').at(-1))).toEqual(list(expected));
  });
});
