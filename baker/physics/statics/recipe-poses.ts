import { percent, quote } from '../../base/wording.js';
import { REST } from '../../model/recipe/clips.js';
import type { Job } from '../../pipeline/job.js';
import type { Source } from '../../stages/read/result.js';
import type { Caged } from '../cage/caged.js';
import { meshFitOf } from './fit-mesh.js';
import { loadStepsOf } from './loading.js';
import { meshTargetOf } from './mesh-target.js';
import type { PoseTask } from './solve-pose.js';
import { checkStrain, restPose } from './solve-pose.js';
import type { StaticPose } from './statics.js';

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
