import { clipStep } from '../../shared/format/dynamics.js';
import { Coupling } from '../../shared/rig/coupling.js';
import { longestVector, skinProbes } from '../../shared/rig/probe-skin.js';
import { mapCurve } from '../poses/curve.js';
import type { ClipSpec } from '../recipe/clips.js';
import { AuthoredMotion } from '../rig/authored.js';
import { type AuthoredPlan, planFollowThrough } from '../rig/follow-through.js';
import { buildMorphInertia, inertiaOf } from '../rig/inertia.js';
import type { Caged, Job, Posed, Reduced, Source } from '../stages.js';
import { probeDisplacer } from '../write/probes.js';
import { keyGoalsOf, startVelocityOf, weightOf } from './conditions.js';
import { type ClipGoal, type Plan, planClip, type ReducedBody, stepCount } from './plan-clip.js';
import { type KeyTiming, keyTiming, timingAdvice } from './timing-advice.js';

export interface PlannedClip extends ClipSpec {
  motion: AuthoredMotion;
  goal: ClipGoal;
  plan: Plan & Partial<AuthoredPlan>;
  /** Whether it has keys other than rest. */
  posed: boolean;
  timing?: KeyTiming;
}

export function optimizeStage(
  job: Job,
  { surface, clips }: Source,
  { cage, selector }: Caged,
  posed: Posed,
  reduced: Reduced,
  body: ReducedBody,
): PlannedClip[] {
  const { basis, probes, rig, visibleBasis } = reduced;
  const rank = basis.vectors.length;
  const coupling = new Coupling(rig, rank);
  const displace = probeDisplacer(probes);
  const morphs = buildMorphInertia(surface, cage, visibleBasis);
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
    };
    const planned = { ...clip, motion, goal, posed: curve.keys.some((key) => key.some((value) => value !== 0)) };
    if (!clip.source) {
      const timing = keyTiming(body, curve);
      const advice = timing && clip.effort === 'total' && timingAdvice(clip.name, body, timing);
      if (advice) job.warn(advice);
      return { ...planned, timing, plan: planClip(body, goal) };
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
