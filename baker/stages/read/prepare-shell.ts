import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { quote, suggest } from '../../base/wording.js';
import type { SourceModel } from '../../model/readers/model.js';
import type { Recipe } from '../../model/recipe/schema.js';
import { namesOf, unshareMesh } from '../../model/surface/surface.js';
import { checkSheetVertices } from '../../physics/cage/sheet.js';
import { findCharacter } from './character/find-character.js';
import type { ShellMeshes } from './result.js';
import { countSheetVertices, triangleCountIn } from './sheet-size.js';
import { subdivide } from './subdivide.js';

/** A guide without `subdivide` is split until it has about this many triangles. */
const TRIANGLES = 1500;

/** Subdivides the model's meshes that shell clips apply to, before anything else reads them. */
export function prepareShell(recipe: Recipe, { document }: SourceModel): ShellMeshes | undefined {
  const { clips = {}, exclude } = recipe;
  const shells = Object.entries(clips).filter(
    ([name, { method }]) => method === 'shell' && !exclude?.clips?.includes(name),
  );
  if (shells.length === 0) return undefined;
  const [[name, { subdivide: asked, guide }]] = shells;
  const other = shells.find(
    ([, clip]) => clip.subdivide !== asked || String(clip.guide?.meshes) !== String(guide?.meshes),
  );
  if (other) {
    throw new InputError(
      `clips ${quote(name)} and ${quote(other[0])} share their meshes, so they need the same "subdivide" and "guide.meshes". Change one.`,
      {
        path: ['clips', other[0]],
      },
    );
  }
  const shown = findCharacter(document, recipe).body;
  const known = [...new Set(shown.flatMap(namesOf))];
  const unknown = guide?.meshes?.find((mesh) => !known.includes(mesh));
  if (unknown !== undefined)
    throw new InputError(`there is no mesh ${quote(unknown)}. ${suggest(unknown, known)}`, {
      path: ['clips', name, 'guide', 'meshes'],
    });
  const nodes = shown.filter((node) => !guide?.meshes || namesOf(node).some((own) => guide.meshes?.includes(own)));
  const count = triangleCountIn(nodes);
  const levels =
    asked ?? Math.max(0, Math.min(LIMITS.subdivisions, Math.round(Math.log(TRIANGLES / count) / Math.log(4))));
  try {
    checkSheetVertices(countSheetVertices(nodes, levels), levels > 0 ? 'Lower "subdivide".' : undefined);
  } catch (error) {
    throw new InputError((error as InputError).reason, { path: ['clips', name, 'subdivide'] });
  }
  for (const node of nodes) unshareMesh(node);
  return { nodes, levels, refinements: subdivide(document, nodes, levels) };
}
