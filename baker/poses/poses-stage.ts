import { InputError } from '../errors.js';
import { guideKeys, REST } from '../recipe/clips.js';
import type { Caged, Job, Posed, Source } from '../stages.js';
import { percent, quote, suggest } from '../wording.js';
import { traceCurve } from './curve.js';
import { fitMesh } from './fit-mesh.js';
import { loadStepsOf } from './loading.js';
import { meshTargetOf } from './mesh-target.js';
import { checkStrain, poseOf, solvePose } from './solve-pose.js';

export async function posesStage(job: Job, source: Source, caged: Caged): Promise<Posed> {
  const { recipe, warn, clock } = job;
  const { selector, solver, mass, pins } = caged;
  // Every pose is checked, and before any is solved; only those that a key or the basis uses are solved.
  const checked = [];
  for (const [name, pose] of Object.entries(recipe.poses ?? {})) {
    const wanted = pose.mesh === undefined ? undefined : await meshTargetOf(job, source, name, pose.mesh);
    checked.push({ name, wanted, steps: loadStepsOf(selector, name, pose, mass, pins.cage) });
  }
  const recorded = recipe.basis?.recorded ?? [];
  const known = checked.map(({ name }) => name);
  for (const [i, name] of recorded.entries()) {
    if (!known.includes(name))
      throw new InputError(`"basis" has the unknown pose ${quote(name)}. ${suggest(name, known)}`, {
        path: ['basis', 'recorded', i],
      });
  }
  const used = checked.filter(
    ({ name }) => recorded.includes(name) || source.clips.some(({ keys }) => keys.some(({ pose }) => pose === name)),
  );
  const rest = poseOf(solver.body, new Float64Array(3 * pins.cage.length));
  const solved = clock.each(used, ({ name, wanted, steps }) => {
    const fit = wanted && fitMesh(caged, source.surface, name, wanted);
    if (fit && fit.error > recipe.tolerance) {
      warn(
        `pose ${quote(name)} stays ${percent(fit.error)} of size from its mesh. Check that the mesh moves nothing that is pinned, nor a free body as a whole, or raise "cage.resolution".`,
      );
    }
    const pose = solvePose(solver, name, fit ? poseOf(solver.body, fit.shape) : rest, steps);
    checkStrain(solver.body, name, pose.shape, warn);
    return [name, pose] as const;
  });
  const poses = new Map([[REST, rest], ...solved]);
  return {
    poses,
    clips: source.clips.map((clip) => {
      const keys = guideKeys(clip).map(({ time, pose }) => ({ time, pose: poses.get(pose) ?? rest }));
      return { keys, curve: traceCurve(solver, keys, clip.loop ? clip.duration : undefined) };
    }),
  };
}
