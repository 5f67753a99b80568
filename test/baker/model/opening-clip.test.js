import { expect, test } from 'vitest';
import { openingClip } from '../../../baker/model/animation/opening-clip.ts';

const loop = (name) => ({ name, loop: true });
const once = (name) => ({ name, loop: false });

test.each([
  ['its plainest idle', [once('Rig|Death'), loop('Rig|Walk'), loop('Rig|Jump_Idle'), loop('Rig|Idle')], 'Rig|Idle'],
  ['a walk, with no idle', [loop('Survey'), once('idle_to_fight'), loop('Run'), loop('Walking_A')], 'Walking_A'],
  ['a loop, with no name to go by', [once('Death'), loop('Swim')], 'Swim'],
  ['its first clip, with no loop', [once('pounce'), once('sit')], 'pounce'],
  ['nothing, with no clips', [], undefined],
])('a model opens on %s', (_, clips, expected) => expect(openingClip(clips)).toBe(expected));
