import type { Animation, Document } from '@gltf-transform/core';
import { InputError, type RecipePath } from '../errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { quote, short, suggest } from '../wording.js';
import type { ClipRecipe, KeyRecipe, Recipe } from './schema.js';

export const REST = 'rest';

export interface Key extends KeyRecipe {
  path: RecipePath;
}

/** A clip with everything that the recipe left to the model filled in. */
export interface ClipSpec
  extends Pick<ClipRecipe, 'effort' | 'optimizer' | 'method' | 'guess' | 'pd' | 'gravity' | 'start' | 'path'> {
  name: string;
  source?: Animation;
  duration: number;
  loop: boolean;
  /** In order of time. */
  keys: Key[];
  followThrough: number;
}

/** An animation's times are single precision, so a key at its end may seem to be just past it. */
const TIME_SLACK = 1e-3;
const SAME_TIME = 1e-6;

export function durationOf(animation: Animation): number {
  return animation
    .listChannels()
    .reduce((most, channel) => Math.max(most, channel.getSampler()?.getInput()?.getMax([])[0] ?? 0), 0);
}

function resolveKeys(name: string, clip: ClipRecipe, duration: number, loop: boolean, poses: string[]): Key[] {
  const keys = (clip.keys ?? []).map((key, i) => {
    const { time, pose } = key;
    const path = ['clips', name, 'keys', i];
    if (!poses.includes(pose)) {
      throw new InputError(
        `clip ${quote(name)} has a key with the unknown pose ${quote(pose)}. ${suggest(pose, poses)}`,
        { path: [...path, 'pose'] },
      );
    }
    if (time < 0 || time > duration + TIME_SLACK) {
      throw new InputError(
        `clip ${quote(name)} has a key at ${time} s, outside its 0 to ${short(duration)} s. Move the key, or lengthen the clip.`,
        {
          path: [...path, 'time'],
        },
      );
    }
    const atEnd = time > duration - TIME_SLACK / 10;
    return { ...key, time: atEnd ? (loop ? 0 : duration) : time, path };
  });
  keys.sort((a, b) => a.time - b.time);
  return keys.filter((key, i) => {
    const before = keys[i - 1];
    if (!before || key.time - before.time > SAME_TIME) return true;
    const isPartial = [key, before].some(({ at, modes, weight }) => at || modes || weight);
    if (key.pose === before.pose) return isPartial;
    const note = loop && key.time === 0 ? " (a loop's end is its start)" : '';
    throw new InputError(
      `clip ${quote(name)} has both ${quote(before.pose)} and ${quote(key.pose)} at ${key.time} s${note}. Move or remove one.`,
      { path: key.path },
    );
  });
}

/** `isLoop` says whether an animation ends as it starts. */
export function resolveClips(
  recipe: Recipe,
  document: Document,
  isLoop: (animation: Animation) => boolean,
  warn: (message: string) => void,
): ClipSpec[] {
  const animations = new Map(
    document
      .getRoot()
      .listAnimations()
      .map((animation) => [animation.getName(), animation]),
  );
  const find = (name: string, path: RecipePath) => {
    if (animations.has(name)) return animations.get(name);
    throw new InputError(`the model has no animation ${quote(name)}. ${suggest(name, [...animations.keys()])}`, {
      path,
    });
  };
  if (recipe.poses?.[REST])
    throw new InputError(`the pose "${REST}" is built in. Give yours another name.`, { path: ['poses', REST] });
  const poses = [REST, ...Object.keys(recipe.poses ?? {})];
  const excluded = (recipe.exclude?.clips ?? []).map((name, i) => find(name, ['exclude', 'clips', i])?.getName());
  const named = Object.entries(recipe.clips ?? {});
  const others =
    (recipe.otherClips ?? !recipe.clips)
      ? [...animations.keys()].filter((name) => !named.some(([own]) => own === name))
      : [];
  const defaults: ClipRecipe = { effort: 'dynamic', optimizer: 'gauss-newton', method: 'optimal', guess: 'curve' };
  const entries = [...named, ...others.map((name): [string, ClipRecipe] => [name, defaults])];

  const specs = entries
    .filter(([name]) => !excluded.includes(name))
    .map(([name, clip]) => {
      const path = ['clips', name];
      const fail = (reason: string) => new InputError(`clip ${quote(name)} ${reason}`, { path });
      const source = clip.source === undefined ? animations.get(name) : find(clip.source, [...path, 'source']);
      if (animations.has(name) && animations.get(name) !== source)
        throw fail('has the name of another animation of the model. Rename the clip.');
      if (!source && (clip.duration === undefined || !clip.keys?.length)) {
        throw fail(
          `needs "duration" and "keys", or a "source" animation.${animations.size > 0 ? ` ${suggest(name, [...animations.keys()])}` : ''}`,
        );
      }
      const duration = source ? durationOf(source) : (clip.duration ?? 0);
      if (!(Math.abs((clip.duration ?? duration) - duration) < 0.02)) {
        throw fail(
          `plays the model's animation ${quote(source?.getName() ?? '')}, which lasts ${short(duration)} s. Leave "duration" out, or rename the clip.`,
        );
      }
      checkLimit(
        duration,
        LIMITS.clipSeconds,
        `seconds in the clip ${quote(name)}`,
        'Split it, or list it under "exclude".',
      );
      const loop = clip.loop ?? (source !== undefined && duration > 0 && isLoop(source));
      if (source && (clip.gravity || clip.start || clip.path))
        throw fail('plays an animation, and "gravity", "start" and "path" are for keyed clips. Remove them.');
      if (loop && clip.start) throw fail('is a loop, which starts as it ends. Remove "start" or "loop".');
      if (clip.path?.some(({ time }, i, all) => time > duration || (i > 0 && time <= all[i - 1].time))) {
        throw fail(
          `needs the times of its "path" to rise, from 0 to at most ${short(duration)} s. Sort them, or lengthen the clip.`,
        );
      }
      const keys = resolveKeys(name, clip, duration, loop, poses);
      const followThrough = recipe.followThrough * (clip.followThrough ?? 1);
      return { ...clip, name, source, duration, loop, keys, followThrough };
    });
  checkLimit(
    specs.reduce((sum, { duration }) => sum + duration, 0),
    LIMITS.totalSeconds,
    'seconds of clips',
    'List some under "exclude".',
  );
  const unused = [...animations].filter(
    ([name, animation]) => !excluded.includes(name) && specs.every(({ source }) => source !== animation),
  );
  if (unused.length > 0 && recipe.otherClips === undefined) {
    const others = unused.length > 1 ? ` and ${unused.length - 1} more` : '';
    warn(
      `"clips" leaves the animation ${quote(unused[0][0])}${others} unbaked. Set "otherClips" to true to bake all, or to false to silence this.`,
    );
  }
  return specs;
}

/** Seconds in which a pose laid over an authored clip comes, and goes, if no key says otherwise. */
const OVERLAY_TIME = 0.25;

/**
 * The keys that the motion passes near: the recipe's own, and rest poses where it implies them. A keyed clip starts at
 * rest, and a pose over an authored clip is a passing one.
 */
export function guideKeys({ keys, source, loop, duration }: ClipSpec): Pick<Key, 'time' | 'pose'>[] {
  const implied: number[] = loop && keys.length > 0 ? [] : [0];
  if (source) {
    if (!loop) implied.push(duration);
    for (const [i, { time, pose }] of keys.entries()) {
      for (const side of pose === REST ? [] : [-1, 1]) {
        const next = loop ? keys.at((i + side) % keys.length) : keys[i + side];
        const gap = next ? (side * (next.time - time) + duration) % duration || duration : Infinity;
        const held = next !== keys[i] && (next?.pose === pose || next?.pose === REST);
        if (held || (next !== keys[i] && gap < 2.5 * OVERLAY_TIME)) continue;
        const edge = time + side * Math.min(OVERLAY_TIME, gap / 2.5);
        implied.push(loop ? (edge + duration) % duration : edge);
      }
    }
  }
  // Several parts may be keyed at one time, all to the same pose.
  const all: Pick<Key, 'time' | 'pose'>[] = keys.filter(
    ({ time }, i) => i === 0 || time - keys[i - 1].time > SAME_TIME,
  );
  for (const time of implied) {
    if (time >= 0 && time <= duration && all.every((key) => Math.abs(key.time - time) > TIME_SLACK))
      all.push({ time, pose: REST });
  }
  return all.sort((a, b) => a.time - b.time);
}
