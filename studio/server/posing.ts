import { digestOf } from '../../baker/base/digest.js';
import { interpolate } from '../../baker/base/geometry/blend.js';
import { cornersOf } from '../../baker/base/geometry/tetrahedra.js';
import type { WorkingBody } from '../../baker/physics/cage/caged.js';
import { createElasticBody, displacementGradient, type ElasticBody } from '../../baker/physics/elastic/body.js';
import { TangentSolver } from '../../baker/physics/elastic/tangent-solver.js';
import { Follower } from '../../baker/physics/statics/follow.js';
import { poseInputOf } from '../../baker/physics/statics/recipe-poses.js';
import { checkStrain, POSE_TASK, type PoseInput } from '../../baker/physics/statics/solve-pose.js';
import { type StaticPose, stackedOn } from '../../baker/physics/statics/statics.js';
import type { Job } from '../../baker/pipeline/job.js';
import type { InputOf, Posture } from '../protocol/calls.js';
import { FileBackedMemo, openBody, type StudioContext } from './workbench.js';

/** A pose up to its last step, and what follows that step on its pins. */
interface Footing {
  start: StaticPose;
  follower: Follower;
}

const footings = new FileBackedMemo<Footing>();

/** At each cage vertex: the mean of its elements', by volume. */
function strainOf(body: ElasticBody, shape: Float64Array): Float64Array {
  const [sums, volumes] = [new Float64Array(body.masses.length), new Float64Array(body.masses.length)];
  const g = new Float64Array(9);
  for (let t = 0; t < body.mu.length; t++) {
    displacementGradient(body, t, shape, g);
    let squared = 0;
    for (let i = 0; i < 3; i++)
      for (let j = 0; j < 3; j++)
        squared += (g[3 * i + j] + g[3 * j + i] + g[i] * g[j] + g[3 + i] * g[3 + j] + g[6 + i] * g[6 + j]) ** 2;
    for (const vertex of cornersOf(body.tetrahedra, t)) {
      sums[vertex] += (body.volumes[t] * Math.sqrt(squared)) / 2;
      volumes[vertex] += body.volumes[t];
    }
  }
  return sums.map((sum, vertex) => sum / volumes[vertex] || 0);
}

async function solved({ tasks }: Job, { solver }: WorkingBody, task: PoseInput): Promise<StaticPose> {
  return (await tasks.mapCached(POSE_TASK, solver, [task]))[0].pose;
}

export async function posture({ job }: StudioContext, { name, dragging }: InputOf<'pose'>): Promise<Posture> {
  const { id, source, caged } = await openBody(job);
  const { body } = caged.solver;
  const task = await poseInputOf(job, source, caged, name);
  const [earlier, last] = [task.steps.slice(0, -1), task.steps.at(-1)];
  const pinned = last?.pinned ?? body.pinned;
  const { value: footing } = await footings.get(digestOf(id, name, task.fit, earlier, pinned), async () => {
    const start = await solved(job, caged, { ...task, steps: earlier });
    return { start, follower: new Follower(new TangentSolver(createElasticBody(body, pinned)), start.shape) };
  });
  const { start, follower } = footing;
  let settled = true;
  if (dragging && last) settled = follower.follow(stackedOn(start, last, 1));
  else follower.shape = (await solved(job, caged, task)).shape;
  const { shape } = follower;
  const warnings: string[] = [];
  if (!dragging) checkStrain(body, name, shape, (warning) => warnings.push(warning));
  const onSurface = (field: Float64Array, width = 3) =>
    new Float32Array(interpolate(caged.cage.embedding, field, width));
  return {
    surface: onSurface(shape),
    cage: new Float32Array(shape),
    before: onSurface(start.shape),
    strain: onSurface(strainOf(body, shape), 1),
    settled,
    warnings,
  };
}
