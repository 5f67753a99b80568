import { soleRoot } from '../../model/animation/root-motion.js';
import type { SourceModel } from '../../model/readers/model.js';
import { readSurface, type Surface } from '../../model/surface/surface.js';
import type { StageContext } from '../../physics/stage-context.js';

/** The surface of the file's character. `flies` says that a clip will move the whole scene. */
export function characterSurface(
  { recipe }: Pick<StageContext, 'recipe' | 'warn'>,
  { document }: SourceModel,
  flies: boolean,
): Surface {
  return readSurface(document, recipe.exclude?.meshes, flies ? soleRoot(document) : undefined);
}
