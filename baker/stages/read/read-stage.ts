import { Cache } from '../../base/cache/cache.js';
import { blamingModel, InputError } from '../../base/errors.js';
import { isLoop } from '../../model/animation/looping.js';
import { findClipFiles } from '../../model/clip-files/find-files.js';
import { importClips } from '../../model/clip-files/import-clips.js';
import { readModel, type SourceModel } from '../../model/readers/model.js';
import { resolveClips } from '../../model/recipe/clips.js';
import { animationsOf } from '../../model/recipe/schema.js';
import type { StageContext } from '../../physics/stage-context.js';
import { characterSurface } from './character-surface.js';
import { prepareShell } from './prepare-shell.js';
import type { Source } from './result.js';

function refuseClipsAlone({ document, path }: SourceModel): void {
  const root = document.getRoot();
  if (root.listMeshes().length > 0 || root.listAnimations().length === 0) return;
  throw new InputError(
    'this file has clips but no mesh. Bake the character\'s own file, and name this one in its recipe\'s "animations" or after --animations.',
    { place: path },
  );
}

/** Reads the model and the clips of other files, finds the surface that deforms, and resolves the recipe's clips. */
export async function readStage({
  recipe,
  resolve,
  warn,
  cache = new Cache(),
}: Pick<StageContext, 'recipe' | 'resolve' | 'warn'> & { cache?: Cache }): Promise<Source> {
  const model = await readModel(resolve(recipe.model), warn, recipe.exclude?.meshes ?? []);
  refuseClipsAlone(model);
  const clipFiles = findClipFiles(animationsOf(recipe), resolve, model.path);
  if (clipFiles.length > 0) await importClips(model, clipFiles, cache, warn);
  return blamingModel(model.path, () => {
    const flies = Object.values(recipe.clips ?? {}).some(
      ({ path, windows, method }) =>
        path || windows || (recipe.pins?.length === 0 && (method === 'simulate' || method === 'rest-shape')),
    );
    const shell = prepareShell(recipe, model);
    const surface = characterSurface({ recipe, warn }, model, flies);
    const clips = resolveClips(recipe, model.document, (animation) => isLoop(surface, animation), warn);
    return { model, surface, clips, shell };
  });
}
