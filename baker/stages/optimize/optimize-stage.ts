import { clipStep } from '../../../shared/format/dynamics.js';
import { Coupling } from '../../../shared/rig/coupling.js';
import { longestVector, skinProbes } from '../../../shared/rig/probe-skin.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import { keyGoalsOf, startVelocityOf, weightOf } from '../../physics/spacetime/conditions.js';
import { type ClipGoal, type Plan, planClip, type ReducedBody, stepCount } from '../../physics/spacetime/plan-clip.js';
import { mapCurve } from '../../physics/statics/curve.js';
import type { Job } from '../../pipeline/job.js';
import { probeDisplacer } from '../basis/probes.js';
import type { Caged, Posed, Reduced, Source } from '../cage/cage-stage.js';
import { type AuthoredPlan, planFollowThrough } from './follow-through.js';
import { buildMorphInertia, inertiaOf, type MorphInertia } from './inertia.js';
import { type KeyTiming, keyTiming, resonanceAdvice, timingAdvice } from './timing-advice.js';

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
