import { quote, short } from '../../base/wording.js';
import { directorFields } from './director-schema.js';
import type { ClipRecipe } from './schema.js';

type Field = keyof ClipRecipe;

const SIMULATED: Field[] = ['gravity', 'wind', 'gusts', 'ground', 'colliders', 'friction'];
const OPTIONAL = [
  ...Object.keys(directorFields),
  'gravity',
  'start',
  'path',
  'windows',
  'keys',
  'pd',
  'followThrough',
] as Field[];

/** For each kind of clip: how a message calls it, and which of `OPTIONAL` it reads. */
const KINDS = {
  authored: ['plays an animation', ['keys', 'pd', 'followThrough']],
  keyed: ['is keyed', ['keys', 'pd', 'followThrough', 'gravity', 'start', 'path']],
  walk: ['has "windows"', ['windows', 'pd', 'gravity']],
  unreduced: ['is "unreduced"', ['keys', 'gravity']],
  simulate: ['is made by "simulate"', [...SIMULATED, 'start', 'cloth', 'edits']],
  'rest-shape': ['is made by "rest-shape"', [...SIMULATED, 'start', 'keys', 'path', 'carry', 'lead', 'interpolation']],
  shell: ['is made by "shell"', [...SIMULATED, 'cloth', 'subdivide', 'guide']],
} satisfies Record<string, [string, Field[]]>;

export type Director = Exclude<keyof typeof KINDS, 'authored' | 'keyed'>;

/** Who makes a clip's motion, if not the model or the reduced optimization. */
export function directorOf({
  windows,
  optimizer,
  method,
}: Partial<Pick<ClipRecipe, 'optimizer' | 'method'>> & { windows?: unknown }): Director | undefined {
  if (method === 'simulate' || method === 'rest-shape' || method === 'shell') return method;
  if (windows) return 'walk';
  return optimizer === 'unreduced' ? optimizer : undefined;
}

function kindOf(clip: Parameters<typeof directorOf>[0], sourced: boolean): [string, Field[]] {
  return KINDS[directorOf(clip) ?? (sourced ? 'authored' : 'keyed')];
}

/** The fields of a clip that its kind does not read. `sourced` says whether it plays an animation. */
export function strayFields(
  clip: Partial<Record<Field, unknown>> & Parameters<typeof directorOf>[0],
  sourced: boolean,
): Field[] {
  return OPTIONAL.filter((field) => clip[field] !== undefined && !kindOf(clip, sourced)[1].includes(field));
}

function conflictInDirected(clip: ClipRecipe, director: Director, sourced: boolean): string | undefined {
  const [what] = KINDS[director];
  const { keys = [], edits = [], duration = Infinity, colliders = [], cloth = {} } = clip;
  if (director === 'shell')
    return sourced ? undefined : `${what}, and needs a "source" animation as its guide. Name one.`;
  if (sourced) return `${what}, which plays no animation of the model. Remove "source", or rename the clip.`;
  if (
    director === 'walk' &&
    (clip.duration !== undefined || clip.optimizer === 'unreduced' || clip.method !== 'optimal')
  )
    return `${what}, which set its length and are always reduced and optimal. Remove "duration", "optimizer" or "method".`;
  if (director !== 'walk' && clip.duration === undefined) return `${what}, and needs a "duration". Add one.`;
  if (director === 'unreduced' && clip.method !== 'optimal')
    return `${what}, and cannot be made by ${quote(clip.method)}. Remove one.`;
  if (keys.some(({ at, modes, weight }) => at || modes || (weight && director !== 'unreduced')))
    return `${what}, so its keys are plain ones on the whole body. Remove their "at", "modes" or "weight".`;
  if (clip.carry && !clip.path) return 'has "carry", but no "path" to carry it along. Add one.';
  if (colliders.some(({ bone }) => bone !== undefined) || (cloth.slack ?? cloth.crease ?? cloth.crinkle) !== undefined)
    return `${what}, and only a shell has "slack", "crease", "crinkle" or a collider on a "bone". Remove that.`;
  if (edits.some(({ search, seek }) => seek && search !== 'localized'))
    return 'has an edit with "seek", which only the "localized" search reads. Set its "search" to that, or remove "seek".';
  const late = edits.find(({ time }) => time > duration);
  return (
    late && `has an edit at ${late.time} s, outside its 0 to ${short(duration)} s. Move the edit, or lengthen the clip.`
  );
}

/** Why the fields of a clip do not go together, if they do not. `sourced` says whether it plays an animation. */
export function conflictIn(clip: ClipRecipe, sourced: boolean): string | undefined {
  const director = directorOf(clip);
  const [what] = kindOf(clip, sourced);
  const [stray] = strayFields(clip, sourced);
  if (stray) return `${what}, and cannot have ${quote(stray)}. Remove that, or change its "method".`;
  if (clip.loop && clip.start) return 'is a loop, which starts as it ends. Remove "start" or "loop".';
  if (!director && clip.start?.some(({ spin }) => spin))
    return `${what}, and only a simulation can start with a "spin". Remove that.`;
  return director && conflictInDirected(clip, director, sourced);
}
