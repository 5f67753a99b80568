import { InputError } from '../../base/errors.js';
import { soleRoot } from '../../model/animation/root-motion.js';
import type { SourceModel } from '../../model/readers/model.js';
import { type Surface, surfaceOf } from '../../model/surface/surface.js';
import { checkSheetVertices } from '../../physics/cage/sheet.js';
import type { StageContext } from '../../physics/stage-context.js';
import { findCharacter } from './character/find-character.js';
import { noticesOf } from './character/notices.js';
import { countSheetVertices } from './sheet-size.js';

/** The surface of the file's character, with a notice of what else it has. `flies` says that a clip will move the whole scene. */
export function characterSurface(
  { recipe, warn }: Pick<StageContext, 'recipe' | 'warn'>,
  { document, volume }: SourceModel,
  flies: boolean,
): Surface {
  const character = findCharacter(document, recipe);
  if (character.body.length === 0 && character.instanced.length > 0) {
    throw new InputError(
      'all its meshes are instanced (EXT_mesh_gpu_instancing), and instances cannot deform. Export them as ordinary meshes.',
    );
  }
  if (recipe.cage?.kind === 'sheet' && !volume) checkSheetVertices(countSheetVertices(character.body, 0));
  for (const notice of noticesOf(document, character)) warn(notice);
  return surfaceOf(document, character, flies ? soleRoot(document) : undefined);
}
