// What the brush does to pins and regions.
import { vec3 } from 'gl-matrix';
import { pointAt } from '../../../baker/base/geometry/points.js';
import type { RecipeInput } from '../../../baker/model/recipe/schema.js';
import type { Selection } from '../../../baker/model/recipe/selection-schema.js';
import { type Places, type Sphere, spheresOf } from './places.js';

/** What a stroke has passed over: its dabs, or by bone the bones. */
export interface Stroke {
  vertices: number[];
  spheres: Sphere[];
  bones?: string[];
}

export function selectionOf({ spheres, bones }: Pick<Stroke, 'spheres' | 'bones'>): Selection {
  if (bones) return { bones };
  return spheres.length === 1 ? { sphere: spheres[0] } : { spheres };
}

/** What an eraser leaves of a selection, if anything. It takes whole dabs, bones and boxes. */
export function erased(selection: Selection, stroke: Stroke, places: Places): Selection | undefined {
  if (selection.bones) {
    const bones = selection.bones.filter((bone) => !stroke.vertices.some((vertex) => places.boneOf(vertex) === bone));
    return bones.length > 0 ? { bones } : undefined;
  }
  const isHit = (sphere: Sphere) =>
    stroke.spheres.some((dab) => vec3.distance(pointAt(dab, 0), pointAt(sphere, 0)) < Math.max(dab[3], sphere[3]));
  if (spheresOf(selection).some(isHit)) {
    const spheres = spheresOf(selection).filter((sphere) => !isHit(sphere));
    return spheres.length > 0 ? selectionOf({ spheres }) : undefined;
  }
  const taken = new Set(selection.box ? places.verticesOf(selection) : []);
  return stroke.vertices.some((vertex) => taken.has(vertex)) ? undefined : selection;
}

/** What an eraser leaves of some regions. None at all is undefined, which a recipe leaves out. */
export function erasedRegions<Region extends { at?: Selection }>(
  regions: Region[] = [],
  stroke: Stroke,
  places: Places,
): Region[] | undefined {
  const left = regions.flatMap((region) => {
    const at = region.at && erased(region.at, stroke, places);
    return region.at && !at ? [] : [{ ...region, at }];
  });
  return left.length > 0 ? left : undefined;
}

/** With its last pin erased, a model stands on its feet again. */
export function erase(recipe: RecipeInput, stroke: Stroke, places: Places): void {
  recipe.regions = erasedRegions(recipe.regions, stroke, places);
  const pins = recipe.pins?.flatMap((pin) => erased(pin, stroke, places) ?? []);
  if (recipe.pins?.length) recipe.pins = pins?.length ? pins : undefined;
}
