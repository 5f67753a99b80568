import { clipStep } from '../../../shared/format/dynamics.js';
import { Coupling } from '../../../shared/rig/coupling.js';
import { longestVector, skinProbes } from '../../../shared/rig/probe-skin.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import { stepCount } from '../../model/animation/frame-times.js';
import type { Caged } from '../../physics/cage/caged.js';
import type { ReducedBody } from '../../physics/reduced/reduced-body.js';
import { probeDisplacer } from '../../physics/reduced/visible-length.js';
import { keyGoalsOf, startVelocityOf, weightOf } from '../../physics/spacetime/conditions.js';
import { type ClipGoal, planClip } from '../../physics/spacetime/plan-clip.js';
import { mapCurve } from '../../physics/statics/curve.js';
import type { Job } from '../../pipeline/job.js';
import type { Reduced } from '../basis/result.js';
import type { Posed } from '../poses/result.js';
import type { Source } from '../read/result.js';
import { planFollowThrough } from './follow-through.js';
import { buildMorphInertia, inertiaOf, type MorphInertia } from './inertia.js';
import type { PlannedClip } from './result.js';
import { keyTiming, resonanceAdvice, timingAdvice } from './timing-advice.js';

export function optimizeStage(
  job: Job,
  { surface, clips }: Source,
  { cage, selector }: Caged,
  posed: Posed,
  reduced: Reduced,
  body: ReducedBody,
  watch?: ClipGoal['watch'],
): Promise<PlannedClip[]> {
  const { basis, probes, rig, visibleBasis } = reduced;
  const rank = basis.vectors.length;
  const coupling = new Coupling(rig, rank);
  const displace = probeDisplacer(probes);
  const isFelt = clips.some(({ source, followThrough }) => source && followThrough > 0);
  const morphs: MorphInertia = isFelt ? buildMorphInertia(surface, cage, visibleBasis) : new Map();
  return job.clock.each(clips, (clip, i) => {
    const { duration, loop } = clip;
    const motion = new AuthoredMotion(surface, clip.source);
    const visibleLength = (change: Float64Array, time: number) => {
      const [displacements, pose] = [displace(change), motion.poseAt(time)];
      skinProbes(probes, pose, coupling.solveOffsets(pose, change), 0, displacements);
      return longestVector(displacements);
    };
    const curve = mapCurve(posed.clips[i].curve, basis.project);
    const goal = {
      ...clip,
      curve,
      keys: keyGoalsOf(clip, basis, selector, visibleLength),
      load: weightOf(clip, basis, selector),
      startVelocity: startVelocityOf(clip, basis, selector),
      tolerance: job.recipe.tolerance,
      visibleLength,
      watch,
    };
    const planned = { ...clip, motion, goal, posed: curve.keys.some((key) => key.some((value) => value !== 0)) };
    if (!clip.source) {
      const timing = keyTiming(body, curve);
      const plan = planClip(body, goal);
      const isDriven = clip.gravity || clip.start || clip.method !== 'optimal';
      const advice =
        timing &&
        (clip.effort === 'total' ? timingAdvice(clip.name, body, timing) : !isDriven && resonanceAdvice(goal, plan));
      if (advice) job.warn(advice);
      return { ...planned, timing, plan };
    }
    const steps = stepCount(duration);
    const timing = { steps, step: clipStep({ duration, steps }), loop };
    const inertia = inertiaOf(motion, timing, coupling, morphs, rank);
    return {
      ...planned,
      plan: planFollowThrough(body, goal, {
        inertia,
        timing,
        amount: clip.followThrough,
        frequencies: basis.frequencies,
      }),
    };
  });
}
