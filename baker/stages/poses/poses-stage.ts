import { InputError } from '../../base/errors.js';
import { percent, quote, suggest } from '../../base/wording.js';
import { REST } from '../../model/recipe/clips.js';
import { guideKeys } from '../../model/recipe/guide-keys.js';
import { type StaticPose, traceCurves } from '../../physics/statics/curve.js';
import { meshFitOf } from '../../physics/statics/fit-mesh.js';
import { loadStepsOf } from '../../physics/statics/loading.js';
import { meshTargetOf } from '../../physics/statics/mesh-target.js';
import { checkStrain, type PoseTask, restPose } from '../../physics/statics/solve-pose.js';
import type { Job } from '../../pipeline/job.js';
import type { Caged, Posed, Source } from '../cage/cage-stage.js';

/** Resolves a pose's selections and mesh, and throws if it cannot be used with the body's pins. */
export async function poseTaskOf(job: Job, source: Source, caged: Caged, name: string): Promise<PoseTask> {
  const pose = job.recipe.poses?.[name] ?? {};
  const wanted = pose.mesh === undefined ? undefined : await meshTargetOf(job, source, name, pose.mesh);
  return {
    name,
    fit: wanted && meshFitOf(caged, source.surface, name, wanted),
    steps: loadStepsOf(caged.selector, name, pose, caged.mass, caged.pins),
  };
}

/** Some of the recipe's poses, and rest. All are checked before any is solved. */
export async function solvePoses(
  job: Job,
  source: Source,
  caged: Caged,
  names: Iterable<string>,
): Promise<Map<string, StaticPose>> {
  const { recipe, warn, crew } = job;
  const { solver } = caged;
  const tasks: PoseTask[] = [];
  for (const name of new Set(names)) if (name !== REST) tasks.push(await poseTaskOf(job, source, caged, name));
  const poses = new Map([[REST, restPose(solver.body)]]);
  for (const [i, { pose, fitError }] of (await crew.map('pose', solver, tasks)).entries()) {
    const { name } = tasks[i];
    if (fitError > recipe.tolerance) {
      warn(
        `pose ${quote(name)} stays ${percent(fitError)} of size from its mesh. Check that the mesh moves nothing that is pinned and crushes nothing, or raise "cage.resolution".`,
      );
    }
    checkStrain(solver.body, name, pose.shape, warn);
    poses.set(name, pose);
  }
  return poses;
}

export async function posesStage(job: Job, source: Source, caged: Caged): Promise<Posed> {
  const { recipe } = job;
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
      await poseTaskOf(job, source, caged, name);
  }
  const poses = await solvePoses(
    job,
    source,
    caged,
    known.filter((name) => used.has(name)),
  );
  const timelines = source.clips.map((clip) => ({
    keys: guideKeys(clip).map(({ time, pose }) => ({ time, pose: poses.get(pose) as StaticPose })),
    period: clip.loop ? clip.duration : undefined,
  }));
  return { poses, clips: await traceCurves(job.crew, caged, timelines) };
}
