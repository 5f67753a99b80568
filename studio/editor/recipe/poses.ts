// Changes to a recipe's poses.
import { vec3 } from 'gl-matrix';
import { leastBy } from '../../../baker/base/collections.js';
import { type Point3, pointAt } from '../../../baker/base/geometry/points.js';
import { quote } from '../../../baker/base/wording.js';
import type { PoseRecipe, PoseStep, RecipeInput } from '../../../baker/model/recipe/schema.js';
import type { Selection } from '../../../baker/model/recipe/selection-schema.js';
import { type Fields, isSame } from './json.js';
import type { Places, Sphere } from './places.js';

export const REST = 'rest';

export function freshName(stem: string, taken: readonly string[]): string {
  for (let n = 1; ; n++) if (!taken.includes(`${stem} ${n}`)) return `${stem} ${n}`;
}

/** Throws unless a name can be given to one more of some things. */
export function checkName(name: string, taken: readonly string[]): void {
  if (name.trim() === '') throw new Error('A name cannot be empty. Type one.');
  if ([...taken, '__proto__'].includes(name)) throw new Error(`The name ${quote(name)} is taken. Choose another.`);
}

export const renamed = <T>(named: Record<string, T>, from: string, to: string) =>
  Object.fromEntries(Object.entries(named).map(([name, value]) => [name === from ? to : name, value]));

/** What an entry is called after a change: the new name with its value, if its own is gone. */
export function nameAfter(name: string, before: Fields = {}, after: Fields = {}): string {
  if (!Object.hasOwn(before, name) || Object.hasOwn(after, name)) return name;
  return (
    Object.keys(after).find((other) => !Object.hasOwn(before, other) && isSame(after[other], before[name])) ?? name
  );
}

export const poseNames = (recipe?: RecipeInput) => Object.keys(recipe?.poses ?? {});

/** The step that a drag changes. */
export const lastStepOf = (pose: PoseRecipe): PoseStep => pose.steps?.at(-1) ?? pose;

export const isLoaded = ({ moves, forces }: PoseStep) => Boolean(moves?.length || forces?.length);

/** Adds the pose if it is not there. It must then be given a load. */
export function poseIn(recipe: RecipeInput, name: string): PoseRecipe {
  recipe.poses ??= {};
  if (!Object.hasOwn(recipe.poses, name)) recipe.poses[name] = {};
  return recipe.poses[name];
}

/** Keeps the load so far as it is, and returns the step that goes on top of it. */
export function freeze(pose: PoseRecipe): PoseStep & { hold: Selection[] } {
  if (isLoaded(lastStepOf(pose)) || !pose.steps?.length) pose.steps = [...(pose.steps ?? []), {}];
  return Object.assign(lastStepOf(pose), { hold: lastStepOf(pose).hold ?? [] });
}

/** Of every clip and window. */
const keyOwnersOf = ({ clips = {} }: RecipeInput) =>
  Object.values(clips).flatMap((clip) => [clip, ...(clip.windows ?? [])]);

export function renamePose(recipe: RecipeInput, from: string, to: string): void {
  checkName(to, [REST, ...poseNames(recipe)]);
  recipe.poses = renamed(recipe.poses ?? {}, from, to);
  for (const { keys = [] } of keyOwnersOf(recipe)) for (const key of keys) if (key.pose === from) key.pose = to;
  if (recipe.basis?.recorded) recipe.basis.recorded = recipe.basis.recorded.map((name) => (name === from ? to : name));
}

/** Its keys stay, at rest. */
export function deletePose(recipe: RecipeInput, name: string): void {
  delete recipe.poses?.[name];
  for (const { keys = [] } of keyOwnersOf(recipe)) for (const key of keys) if (key.pose === name) key.pose = REST;
  const recorded = recipe.basis?.recorded?.filter((other) => other !== name);
  if (recipe.basis) recipe.basis.recorded = recorded?.length ? recorded : undefined;
}

/** The same pose on the model's other side. A bone becomes the one that lies nearest to its image. */
export function mirrored(pose: PoseRecipe, places: Places): PoseRecipe {
  const { frame, positions, bones: allBones } = places.shape;
  const axis = places.mirrorAxis();
  const flip = (vector: Point3) => vector.with(axis, 0 - vector[axis]) as Point3;
  const reflect = <Place extends Point3 | Sphere>(place: Place) =>
    place.with(axis, places.round(2 * frame.centre[axis] - place[axis])) as Place;
  const twinOf = (name: string) => {
    const centres = new Map(
      allBones.flatMap((bone) => {
        const vertices = places.verticesOf({ bones: [bone] });
        return vertices.length > 0 ? [[bone, places.meanOver(vertices, positions)]] : [];
      }),
    );
    const own = centres.get(name);
    return own ? leastBy(centres, ([, centre]) => vec3.distance(centre, flip(pointAt(own, 0))))[0] : name;
  };
  const refusal = new Error('Only a pose of spheres, boxes and bones can be mirrored. Pull its other side by hand.');
  const image = ({ sphere, spheres, box, bones }: Selection): Selection => {
    if (!(sphere || spheres || box || bones)) throw refusal;
    return {
      sphere: sphere && reflect(sphere),
      spheres: spheres?.map(reflect),
      box: box && [reflect(box[0]), reflect(box[1])],
      bones: bones?.map(twinOf),
    };
  };
  const imageOfStep = ({ hold, moves, forces }: PoseStep) => ({
    hold: hold?.map(image),
    moves: moves?.map(({ at, by }) => ({ at: image(at), by: flip(by) })),
    forces: forces?.map(({ at, force }) => ({ at: image(at), force: flip(force) })),
  });
  if (pose.mesh !== undefined) throw refusal;
  return { ...imageOfStep(pose), steps: pose.steps?.map(imageOfStep) };
}

/** Drops the holds, and the last step's moves, that `isNear` takes; and then whatever is left empty. */
export function letGo(recipe: RecipeInput, name: string, isNear: (at: Selection) => boolean): void {
  const pose = poseIn(recipe, name);
  const some = <T>(items: T[] = []) => (items.length > 0 ? items : undefined);
  lastStepOf(pose).moves = some(lastStepOf(pose).moves?.filter(({ at }) => !isNear(at)));
  for (const step of pose.steps ?? []) step.hold = some(step.hold?.filter((at) => !isNear(at)));
  pose.steps = some(pose.steps?.filter((step) => step.hold || isLoaded(step)));
  if (!isLoaded(pose) && !pose.steps && pose.mesh === undefined) deletePose(recipe, name);
}
