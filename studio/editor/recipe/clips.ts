// Changes to a recipe's clips.
import { strayFields } from '../../../baker/model/recipe/conflicts.js';
import type { RecipeInput } from '../../../baker/model/recipe/schema.js';
import type { ClipOutline } from '../../protocol/calls.js';
import { REST } from './poses.js';

export type EditedClip = NonNullable<RecipeInput['clips']>[string];

/** Seconds: keys are placed to this, and two that are nearer are one. */
const TICK = 0.02;
const NEW_DURATION = 2;

export const snap = (time: number, duration: number) =>
  Math.min(Number(duration.toFixed(4)), Number((TICK * Math.round(time / TICK)).toFixed(2)));

export function findClip(recipe: RecipeInput | undefined, name = ''): EditedClip | undefined {
  return recipe?.clips && Object.hasOwn(recipe.clips, name) ? recipe.clips[name] : undefined;
}

/** Adds the clip if it is not there, without taking the model's `animations` out of the bake. */
export function clipIn(recipe: RecipeInput, name: string, animations: readonly string[]): EditedClip {
  if (!recipe.clips && animations.length > 0) recipe.otherClips ??= true;
  recipe.clips ??= {};
  if (!findClip(recipe, name))
    recipe.clips[name] = animations.includes(name)
      ? {}
      : { duration: NEW_DURATION, loop: true, keys: [{ time: 0, pose: REST }] };
  return recipe.clips[name];
}

/** What stands on the timeline: a simulation's edits, or else keys. */
export const marksOf = (clip?: EditedClip): { time: number; pose?: string }[] => clip?.edits ?? clip?.keys ?? [];

/** A loop's end is its start. */
export function isSameTime(a: number, b: number, { duration, loop }: ClipOutline): boolean {
  return Math.min(Math.abs(a - b), loop ? Math.abs(duration - Math.abs(a - b)) : Infinity) < TICK / 2;
}

/** In place of any at that time. */
export function setKey(clip: EditedClip, outline: ClipOutline, time: number, pose: string): void {
  const others = (clip.keys ?? []).filter((key) => !isSameTime(key.time, time, outline));
  clip.keys = [...others, { time, pose }].sort((a, b) => a.time - b.time);
}

export function moveMark(clip: EditedClip, outline: ClipOutline, index: number, time: number): void {
  const marks = marksOf(clip);
  if (!clip.edits && marks.some((key, i) => i !== index && isSameTime(key.time, time, outline)))
    throw new Error('Another key is at that time. Delete it first, or drop this one beside it.');
  marks[index].time = clip.edits ? Math.max(TICK, time) : time;
}

/** A keyed clip needs a key, so its last gives way to rest. */
export function deleteMark(clip: EditedClip, { authored }: ClipOutline, index: number): void {
  marksOf(clip).splice(index, 1);
  if (clip.edits?.length === 0) clip.edits = undefined;
  if (clip.keys?.length === 0) clip.keys = authored ? undefined : [{ time: 0, pose: REST }];
}

/** Everything in it keeps its share of the time. */
export function stretch(clip: EditedClip, duration: number): void {
  for (const timed of [clip.keys, clip.path, clip.edits].flatMap((list): { time: number }[] => list ?? []))
    timed.time = Math.min(duration, Number(((timed.time * duration) / (clip.duration ?? duration)).toFixed(4)));
  clip.duration = duration;
}

/** Drops the fields that the new method does not read, and returns their names. */
export function setMethod(clip: EditedClip, { authored }: ClipOutline, method: EditedClip['method']): string[] {
  clip.method = method === 'optimal' ? undefined : method;
  const dropped: (keyof EditedClip)[] = strayFields(clip, authored);
  // A fall or a throw does not end as it began.
  if (method === 'simulate' && clip.loop) dropped.push('loop');
  for (const field of dropped) clip[field] = undefined;
  if (!authored && method !== 'simulate') clip.keys ??= [{ time: 0, pose: REST }];
  return dropped;
}
