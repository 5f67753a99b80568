import { InputError } from '../../base/errors.js';
import { quote, suggest } from '../../base/wording.js';
import { guideKeys } from '../../model/recipe/guide-keys.js';
import { type Caged, workingBodyOf } from '../../physics/cage/caged.js';
import type { StageContext } from '../../physics/stage-context.js';
import { traceCurves } from '../../physics/statics/curve.js';
import { poseInputOf, solvePoses } from '../../physics/statics/recipe-poses.js';
import type { StaticPose } from '../../physics/statics/statics.js';
import type { Source } from '../read/result.js';
import type { Posed } from './result.js';

/** Solves the poses that are used, and the curves that lead through them in each clip. */
export async function posesStage(context: StageContext, source: Source, caged: Caged): Promise<Posed> {
  const { recipe } = context;
  const working = workingBodyOf(context, source, caged);
  const known = Object.keys(recipe.poses ?? {});
  const recorded = recipe.basis?.recorded ?? [];
  for (const [i, name] of recorded.entries()) {
    if (!known.includes(name))
      throw new InputError(`"basis" has the unknown pose ${quote(name)}. ${suggest(name, known)}`, {
        path: ['basis', 'recorded', i],
      });
  }
  const used = new Set([...recorded, ...source.clips.flatMap(({ keys }) => keys.map(({ pose }) => pose))]);
  // A pose that nothing uses is only checked. One of a window belongs to other pins.
  const windows = Object.values(recipe.clips ?? {}).flatMap((clip) => clip.windows ?? []);
  for (const name of known) {
    if (!used.has(name) && !windows.some(({ keys }) => keys.some(({ pose }) => pose === name)))
      await poseInputOf(context, source, working, name);
  }
  const poses = await solvePoses(
    context,
    source,
    working,
    known.filter((name) => used.has(name)),
  );
  const timelines = source.clips.map((clip) => ({
    keys: guideKeys(clip).map(({ time, pose }) => ({ time, pose: poses.get(pose) as StaticPose })),
    period: clip.loop ? clip.duration : undefined,
  }));
  return { poses, clips: await traceCurves(context.tasks, working, timelines) };
}
