import type { Animation, Document } from '@gltf-transform/core';
import { STEP } from '../../../shared/newmark.js';
import { InputError, type RecipePath } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import type { ClipReport, ClipTrace } from '../../base/report.js';
import { quote, short, suggest } from '../../base/wording.js';
import { conflictIn, directorOf } from './conflicts.js';
import type { ClipRecipe, KeyRecipe, Recipe, Selection } from './schema.js';

export const REST = 'rest';

export interface Key extends KeyRecipe {
  path: RecipePath;
}

/** One step of a walk. It lasts a whole number of frames, and ends on a key. */
export interface WindowSpec {
  duration: number;
  pins: Selection[];
  keys: Key[];
  path: RecipePath;
}

/** A clip with everything that the recipe left to the model filled in. */
export interface ClipSpec extends Omit<ClipRecipe, 'source' | 'windows' | 'keys'> {
  name: string;
  source?: Animation;
  duration: number;
  loop: boolean;
  /** In order of time. */
  keys: Key[];
  followThrough: number;
  windows?: WindowSpec[];
  /** Set once a director's motion has become its source. */
  directed?: { report: Partial<ClipReport>; trace?: Omit<ClipTrace, 'errors'>; keyTimes: number[] };
}

const DEFAULTS: ClipRecipe = { effort: 'dynamic', optimizer: 'gauss-newton', method: 'optimal', guess: 'curve' };

/** A clip that only plays an animation. */
export function plainClip({ name, duration, loop }: ClipSpec, source: Animation): ClipSpec {
  return { ...DEFAULTS, name, duration, loop, source, keys: [], windows: undefined, followThrough: 1 };
}

/** An animation's times are single precision, so a key at its end may seem to be just past it. */
export const TIME_SLACK = 1e-3;
export const SAME_TIME = 1e-6;

export function durationOf(animation: Animation): number {
  return animation
    .listChannels()
    .reduce((most, channel) => Math.max(most, channel.getSampler()?.getInput()?.getMax([])[0] ?? 0), 0);
}

/** `owner` is the place of the clip or window in the recipe. */
function resolveKeys(owner: RecipePath, given: KeyRecipe[], duration: number, loop: boolean, poses: string[]): Key[] {
  const name = String(owner[1]);
  const keys = given.map((key, i) => {
    const { time, pose } = key;
    const path = [...owner, 'keys', i];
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

function resolveWindows(name: string, { windows }: ClipRecipe, poses: string[]): WindowSpec[] | undefined {
  return windows?.map((window, i) => {
    const path = ['clips', name, 'windows', i];
    const duration = STEP * Math.round(window.duration / STEP);
    const keys = resolveKeys(path, window.keys, window.duration, false, poses).map((key) => ({
      ...key,
      time: key.time === window.duration ? duration : (key.time * duration) / window.duration,
    }));
    const last = keys[keys.length - 1];
    if (keys[0].time === 0 || last.time < duration || last.at || last.modes || last.weight) {
      throw new InputError(
        `window ${i + 1} of clip ${quote(name)} starts as the last one ends, so it needs no key at 0 s, and a plain key at its end, ${window.duration} s. Move its keys.`,
        { path },
      );
    }
    return { duration, pins: window.pins, keys, path };
  });
}

/** `isLoop` says whether an animation is meant to repeat. */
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
  const entries = [...named, ...others.map((name): [string, ClipRecipe] => [name, DEFAULTS])];

  const specs = entries
    .filter(([name]) => !excluded.includes(name))
    .map(([name, clip]) => {
      const path = ['clips', name];
      const fail = (reason: string) => new InputError(`clip ${quote(name)} ${reason}`, { path });
      const source = clip.source === undefined ? animations.get(name) : find(clip.source, [...path, 'source']);
      if (animations.has(name) && animations.get(name) !== source)
        throw fail('has the name of another animation of the model. Rename the clip.');
      if (!source && clip.method === 'shell' && animations.size > 0)
        throw fail(
          `is made by "shell", and needs a "source" animation as its guide. ${suggest(name, [...animations.keys()])}`,
        );
      const conflict = conflictIn(clip, source !== undefined);
      if (conflict) throw fail(conflict);
      const windows = resolveWindows(name, clip, poses);
      if (
        !source &&
        (directorOf(clip) ?? 'unreduced') === 'unreduced' &&
        (clip.duration === undefined || !clip.keys?.length)
      ) {
        throw fail(
          `needs "duration" and "keys", or a "source" animation.${animations.size > 0 ? ` ${suggest(name, [...animations.keys()])}` : ''}`,
        );
      }
      const duration = source
        ? durationOf(source)
        : (clip.duration ?? windows?.reduce((sum, window) => sum + window.duration, 0) ?? 0);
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
      if (clip.path?.some(({ time }, i, all) => time > duration || (i > 0 && time <= all[i - 1].time))) {
        throw fail(
          `needs the times of its "path" to rise, from 0 to at most ${short(duration)} s. Sort them, or lengthen the clip.`,
        );
      }
      const keys = resolveKeys(path, clip.keys ?? [], duration, loop, poses);
      const followThrough = recipe.followThrough * (clip.followThrough ?? 1);
      return { ...clip, name, source, duration, loop, keys, windows, followThrough };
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
