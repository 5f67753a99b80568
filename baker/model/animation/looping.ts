// Tells loops from one-shot clips. Motion alone cannot: an attack ends in the stance that it starts from.
import type { Animation } from '@gltf-transform/core';
import { range } from '../../base/collections.js';
import { durationOf } from '../recipe/clips.js';
import type { Surface } from '../surface/surface.js';
import { AuthoredMotion } from './authored.js';
import { wordsOf } from './clip-name.js';

const setOf = (words: string) => new Set(words.split(/\s+/));

/** The way into or out of something else, whatever that is: `Walk_Start`, `idle_to_fight`. */
const TRANSITIONS = setOf('to into start begin enter intro stop end exit outro transition once oneshot noloop');
/** These make a lasting state of what comes before them: `Jump_Idle`, `Attack_Spinning`. */
const HOLDS = setOf('idle idling hold holding aiming blocking shooting firing spinning casting spellcasting charging');
/** These happen once, even on the move: `Running_Jump`, `Idle_Hit`. */
const EVENTS = setOf(`attack atk punch kick slash slice stab chop strike jab uppercut headbutt bite combo throw
  hit gethit hitreact react reaction hurt damage damaged impact flinch stagger knockback knockdown
  death die dies dying spawn respawn revive getup standup jump land landing dodge evade parry`);
const GAITS = setOf(`walk walking run running jog jogging sprint sprinting strafe strafing sneak sneaking trot trotting
  canter gallop galloping march marching crawl crawling climb climbing swim swimming fly flying hover hovering glide
  gliding falling dance dancing breathe breathing sleep sleeping`);
/** These happen once by themselves, but go on with a gait or a hold: `Shoot`, but `Run_Shoot`. */
const ACTIONS = setOf(`shoot shot reload cast spellcast block dash roll duck interact use pick pickup equip unequip
  draw sheathe holster open close cheer taunt victory salute bow yes no nod thumbs thumbsup`);

/** Seconds in a frame of a typical export. A loop may leave out its last frame. */
const EXPORT_FRAME = 1 / 24;
/** Gaps are shares of size, or morph weights. Ends this close always meet. */
const CLOSED_GAP = 0.005;
/** Ends further apart than these never meet: where the name says nothing, and where it says "loop". */
const OPEN_GAP = 0.06;
const NAMED_OPEN_GAP = 0.25;
const REACH_SAMPLES = 16;

/** What a clip's name says, if anything. */
export function playbackByName(name: string): 'loop' | 'once' | undefined {
  const words = wordsOf(name);
  const has = (set: Set<string>) => words.some((word) => set.has(word));
  const last = (set: Set<string>) => words.findLastIndex((word) => set.has(word));

  if (has(TRANSITIONS) || /\b(no|non|not) loop|\bone shot\b/.test(words.join(' '))) return 'once';
  if (words.some((word) => /(loop|looped|looping|cycle)$/.test(word))) return 'loop';
  if (last(EVENTS) > last(HOLDS)) return 'once';
  if (has(HOLDS) || has(GAITS)) return 'loop';
  return has(ACTIONS) ? 'once' : undefined;
}

/** Whether one of the model's animations is meant to repeat. */
export function isLoop(surface: Surface, animation: Animation): boolean {
  const named = playbackByName(animation.getName());
  // Made first, since it also rejects damaged keys.
  const motion = new AuthoredMotion(surface, animation);
  if (named === 'once') return false;

  const duration = durationOf(animation);
  const seam = motion.gap(0, duration);
  const frame = Math.max(
    motion.gap(0, EXPORT_FRAME),
    motion.gap(EXPORT_FRAME, 2 * EXPORT_FRAME),
    motion.gap(duration - EXPORT_FRAME, duration),
  );
  // A frame's motion, unless the whole clip is only a few frames.
  const allowed = Math.min(OPEN_GAP, 1.25 * frame, (frame * duration) / (4 * EXPORT_FRAME));
  if (seam <= Math.max(CLOSED_GAP, allowed)) return true;
  if (named !== 'loop') return false;

  // The name excuses a rough seam, if the clip has come most of the way back from the furthest that it went.
  const reach = Math.max(...range(REACH_SAMPLES).map((n) => motion.gap(0, (n * duration) / REACH_SAMPLES)));
  return seam <= Math.min(NAMED_OPEN_GAP, reach / 3, Math.max(2 * frame, reach / 10));
}
