import { percent, quote } from '../../base/wording.js';
import type { ModelWithSurface } from '../../model/readers/model.js';
import { REST } from '../../model/recipe/clips.js';
import type { WorkingBody } from '../cage/caged.js';
import type { StageContext } from '../stage-context.js';
import { meshFitOf } from './fit-mesh.js';
import { loadStepsOf } from './loading.js';
import { meshTargetOf } from './mesh-target.js';
import { checkStrain, POSE_TASK, type PoseInput, restPose } from './solve-pose.js';
import type { StaticPose } from './statics.js';

/** Resolves a pose's selections and mesh, and throws if it cannot be used with the body's pins. */
export async function poseInputOf(
  context: StageContext,
  source: ModelWithSurface,
  caged: WorkingBody,
  name: string,
): Promise<PoseInput> {
  const pose = context.recipe.poses?.[name] ?? {};
  const wanted = pose.mesh === undefined ? undefined : await meshTargetOf(context, source, name, pose.mesh);
  return {
    name,
    fit: wanted && meshFitOf(caged, source.surface, name, wanted),
    steps: loadStepsOf(caged.selector, name, pose, caged.mass, caged.pins),
  };
}

/** Some of the recipe's poses, and rest. All are checked before any is solved. */
export async function solvePoses(
  context: StageContext,
  source: ModelWithSurface,
  caged: WorkingBody,
  names: Iterable<string>,
): Promise<Map<string, StaticPose>> {
  const { recipe, warn, tasks } = context;
  const { solver } = caged;
  const inputs: PoseInput[] = [];
  for (const name of new Set(names)) if (name !== REST) inputs.push(await poseInputOf(context, source, caged, name));
  const poses = new Map([[REST, restPose(solver.body)]]);
  for (const [i, { pose, fitError }] of (await tasks.mapCached(POSE_TASK, solver, inputs)).entries()) {
    const { name } = inputs[i];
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
