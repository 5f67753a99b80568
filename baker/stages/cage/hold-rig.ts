import { InputError } from '../../base/errors.js';
import { typicalClips } from '../../model/animation/typical-clips.js';
import { nodeName } from '../../model/readers/model.js';
import { directorOf } from '../../model/recipe/conflicts.js';
import type { MaterialRecipe, Recipe } from '../../model/recipe/schema.js';
import { isRigged } from '../../model/surface/surface.js';
import type { Cage } from '../../physics/cage/cage.js';
import type { Caged } from '../../physics/cage/caged.js';
import { choosePins } from '../../physics/cage/pins.js';
import type { Selector } from '../../physics/cage/selection.js';
import type { Source } from '../read/result.js';
import { buildAnatomy } from './anatomy/anatomy.js';
import { buildBoneTree } from './anatomy/bone-tree.js';
import { sampleClips } from './anatomy/clip-poses.js';
import { pinnedStance, standingStance } from './anatomy/stance.js';

/** Whether a model's own bones show its motion. Throws if the recipe asks for what only they could do, and they cannot. */
export function showsByBones({ deform, feet, pins }: Recipe, { surface, clips }: Source, cage: Cage): boolean {
  if (feet && pins)
    throw new InputError('the recipe has both "feet" and "pins", which each say what holds the model. Keep one.', {
      path: ['feet'],
    });
  const obstacles = {
    'it has no rig': !isRigged(surface),
    'it is a sheet': cage.sheet !== undefined,
    'a director makes one of its clips': clips.some(directorOf),
  };
  const obstacle = Object.entries(obstacles).find(([, applies]) => applies)?.[0];
  if (deform === 'bones' && obstacle)
    throw new InputError(`bones cannot show this model's motion, since ${obstacle}. Leave "deform" out.`, {
      path: ['deform'],
    });
  if (feet && (obstacle || deform === 'morphs'))
    throw new InputError(
      `"feet" needs bones to show the motion, but ${obstacle ?? '"deform" is "morphs"'}. Use "pins".`,
      { path: ['feet'] },
    );
  return deform !== 'morphs' && !obstacle;
}

/** The recipe's material. If it gives none, a model whose bones show its motion is a character. */
export function materialOf({ material = {} }: Recipe, hasBones: boolean): MaterialRecipe {
  const isDefault = Object.values(material).every((value) => value === undefined);
  return hasBones && isDefault ? { preset: 'character' } : material;
}

/** Finds a rigged model's joints and what it stands on, and pins the cage there unless the recipe has pins. */
export function holdRig(recipe: Recipe, source: Source, selector: Selector): Pick<Caged, 'pins' | 'anatomy'> {
  const { surface, model } = source;
  const names = surface.skeleton.bones.map((node) =>
    node < 0 ? 'the scene' : nodeName(surface.rigNodes[node], model),
  );
  const tree = buildBoneTree(surface, selector.cage, names);
  const clips = sampleClips(source);
  const given = recipe.pins && choosePins(selector, recipe.pins, false);
  const stance = given
    ? pinnedStance(surface, selector.cage, tree.root, given)
    : standingStance(recipe, surface, tree, clips);
  // Scenery would pass for a character's loose flesh. A soft body shares a cage with it, and would be tethered by it.
  const scenery = materialOf(recipe, true).preset === 'character' ? (tree.scenery?.flesh ?? []) : [];
  const still = [...stance.soles, ...scenery];
  return {
    pins: given ?? choosePins(selector, stance.soles.length > 0 ? undefined : [], false, { still }),
    anatomy: buildAnatomy(
      surface,
      tree,
      stance,
      sampleClips({ ...source, clips: typicalClips(source.clips) }).flatMap(({ poses }) => poses),
    ),
  };
}
