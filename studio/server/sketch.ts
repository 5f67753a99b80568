// One clip, optimized in the basis of the last bake. While only its timing changes, that takes a fraction of a bake.

import { QualityError } from '../../baker/base/errors.js';
import { stampOf } from '../../baker/base/files/file-log.js';
import { AuthoredMotion } from '../../baker/model/animation/authored.js';
import { frameTimes } from '../../baker/model/animation/frame-times.js';
import type { ClipSpec } from '../../baker/model/recipe/clips.js';
import { directorOf } from '../../baker/model/recipe/conflicts.js';
import { guideKeys } from '../../baker/model/recipe/guide-keys.js';
import type { WorkingBody } from '../../baker/physics/cage/caged.js';
import { drivenJoints } from '../../baker/physics/reduced/driven-joints.js';
import type { Attempt } from '../../baker/physics/spacetime/plan-clip.js';
import { planCurves, type TimedPose } from '../../baker/physics/statics/curve.js';
import { optimizeStage } from '../../baker/stages/optimize/optimize-stage.js';
import type { Posed } from '../../baker/stages/poses/result.js';
import { flatten } from '../../shared/algebra/vector.js';
import { morphWeightsOf } from '../../shared/format/dynamics.js';
import { Coupling } from '../../shared/rig/coupling.js';
import type { EventOf, InputOf, SketchMethod } from '../protocol/calls.js';
import { motionOf } from './motion.js';
import { clipIdOf, type PartialBake, poseIdOf } from './observed-bake.js';
import { bodyIdOf, openBody, type StudioContext } from './workbench.js';

type Traced = Posed['clips'][number];

/** An arc takes the bends of a solved one between the same poses, its own first. Without one it is a plain blend. */
function borrowCurve(
  caged: WorkingBody,
  { name, loop, duration }: ClipSpec,
  keys: TimedPose[],
  known: Map<string, Traced>,
): Traced {
  const period = loop ? duration : undefined;
  const [{ arcs }] = planCurves(caged, [{ keys, period }]).planned;
  const solvedIn = ({ keys: theirs, curve }: Traced) =>
    curve.arcs.map((arc, i) => ({ from: theirs[arc.from].pose, to: theirs[arc.to].pose, bends: curve.bends[i] }));
  const own = known.has(name) ? solvedIn(known.get(name) as Traced) : [];
  const all = [...known.values()].flatMap(solvedIn);
  const backward = all.map(({ from, to, bends }) => ({ from: to, to: from, bends: bends.toReversed() }));
  const bends = arcs.map(
    (arc, i) =>
      [...own.slice(i, i + 1), ...all, ...backward].find(
        ({ from, to }) => from === keys[arc.from].pose && to === keys[arc.to].pose,
      )?.bends ?? [],
  );
  return { keys, curve: { keys: keys.map(({ pose }) => pose.shape), arcs, period, bends } };
}

export async function sketch(
  { job, signal, emit }: StudioContext,
  { clip: name, baselines, partial }: InputOf<'sketch'> & { partial?: PartialBake },
): Promise<boolean> {
  const tell: (event: EventOf<'sketch'>) => void = emit;
  const { source, caged } = await openBody(job);
  const clip = source.clips.find((other) => other.name === name);
  const isCurrent =
    partial?.bodyId === bodyIdOf(job.recipe) && partial.stamps.every(([path, stamp]) => stampOf(path) === stamp);
  if (!clip || !isCurrent) return false;
  if (directorOf(clip)) {
    const motion = partial.directed.get(clipIdOf(job, name));
    if (motion) tell({ motion, basis: [] });
    return motion !== undefined;
  }
  const { model } = partial;
  const keys = guideKeys(clip).map(({ time, pose }) => ({ time, pose: model?.poses.get(poseIdOf(job, pose)) }));
  if (!model || !keys.every((key): key is TimedPose => key.pose !== undefined)) return false;

  const { basis, poses, targets } = model;
  const posed = { poses, clips: [borrowCurve(caged, clip, keys, model.clips)] };
  const [authored, times] = [new AuthoredMotion(source.surface, clip.source), frameTimes(clip.duration)];
  const coupling = new Coupling(model.rig, basis.vectors.length);
  const shapes = targets?.shapes ?? model.visibleBasis;
  const scales = { weightScales: new Float32Array(shapes.length).fill(1), weightMix: targets?.mix };
  const isPosed = keys.some(({ pose }) => pose.shape.some(Boolean));
  const allowed = clip.source && !isPosed ? drivenJoints(source.surface, model, authored.tracks) : undefined;
  const show = (method: SketchMethod, { positions, ...measures }: Attempt) => {
    const frames = positions.map((z, frame) => {
      const pose = authored.poseAt(times[frame]);
      const bones = coupling.solveTurns(pose, z, allowed).bones.map((entry, i) => entry - pose.bones[i]);
      for (const [i, offset] of coupling.solveOffsets(pose, z).entries()) bones[4 * i + 3] += offset;
      return { bones, weights: morphWeightsOf(scales, z, new Float64Array(shapes.length)) };
    });
    const table = (field: 'bones' | 'weights') => new Float32Array(flatten(frames.map((frame) => frame[field])));
    tell({ flesh: { method, ...measures, weights: table('weights'), bones: table('bones') } });
  };
  const plan = (method: SketchMethod, watch: (attempt: Attempt) => void) =>
    optimizeStage(job, { ...source, clips: [{ ...clip, method }] }, caged, posed, model, model, (attempt) => {
      signal.throwIfAborted();
      watch(attempt);
    });

  tell({ motion: motionOf(source.surface, clip, caged.cage), basis: shapes });
  await plan('optimal', (attempt) => show('optimal', attempt));
  for (const method of baselines ? (['spline', 'pd'] as const) : []) {
    const attempts: Attempt[] = [];
    try {
      await plan(method, (attempt) => attempts.push(attempt));
      show(method, attempts[attempts.length - 1]);
    } catch (error) {
      // A baseline that blows up is no fault of the recipe.
      if (!(error instanceof QualityError)) throw error;
    }
  }
  return true;
}
