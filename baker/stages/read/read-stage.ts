import { blamingModel } from '../../base/errors.js';
import { isLoop } from '../../model/animation/looping.js';
import { readModel } from '../../model/readers/model.js';
import { resolveClips } from '../../model/recipe/clips.js';
import type { StageContext } from '../../physics/stage-context.js';
import { characterSurface } from './character-surface.js';
import { prepareShell } from './prepare-shell.js';
import type { Source } from './result.js';

/** Reads the model, finds the surface that deforms, and resolves the recipe's clips. */
export async function readStage({
  recipe,
  resolve,
  warn,
}: Pick<StageContext, 'recipe' | 'resolve' | 'warn'>): Promise<Source> {
  const model = await readModel(resolve(recipe.model), warn);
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
