import { clipStep } from '../../../shared/format/dynamics.js';
import { Coupling } from '../../../shared/rig/coupling.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import { stepCount } from '../../model/animation/frame-times.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import { surfaceDigest } from '../../model/surface/surface-digest.js';
import { type Caged, movesByJoints, selectorOf } from '../../physics/cage/caged.js';
import { project } from '../../physics/reduced/basis.js';
import { drivenJoints } from '../../physics/reduced/driven-joints.js';
import { reducedBodyOf } from '../../physics/reduced/reduced-body.js';
import { type ClipGoal, planClip } from '../../physics/spacetime/plan-clip.js';
import type { StageContext } from '../../physics/stage-context.js';
import { mapCurve } from '../../physics/statics/curve.js';
import type { Reduced } from '../basis/result.js';
import type { Cubic } from '../cubic/result.js';
import type { Posed } from '../poses/result.js';
import type { Source } from '../read/result.js';
import { CEILING, CHARACTER_CEILING, planFollowThrough, swayOf } from './follow-through.js';
import { goalOf } from './goal.js';
import { buildMorphInertia, inertiaOf, type MorphInertia } from './inertia.js';
import { keptPlan } from './kept-plans.js';
import type { PlannedClip } from './result.js';
import { keyTiming, resonanceAdvice, timingAdvice } from './timing-advice.js';

/** Whether nothing but its animation moves it. Anything else may select parts of the cage. */
const followsAlone = ({ keys, gravity, start, directed }: ClipSpec) =>
  keys.length === 0 && !gravity && !start && !directed;

/** Finds each clip's motion and controls. `watch` sees every attempt on the way. */
export function optimizeStage(
  context: StageContext,
  source: Source,
  caged: Caged,
  posed: Posed,
  reduced: Reduced,
  { equation }: Pick<Cubic, 'equation'>,
  watch?: ClipGoal['watch'],
): Promise<PlannedClip[]> {
  const { surface, clips } = source;
  const { basis, rig, visibleBasis } = reduced;
  const body = reducedBodyOf(equation);
  const selector = selectorOf(context, source, caged);
  const rank = basis.vectors.length;
  const coupling = new Coupling(rig, rank);
  const isFelt = clips.some(({ source, followThrough }) => source && followThrough > 0);
  const morphs: MorphInertia = isFelt ? buildMorphInertia(surface, caged.cage, visibleBasis) : new Map();
  const ceiling = movesByJoints(caged) ? CHARACTER_CEILING : CEILING;
  const { cache, recipe } = context;
  const tables = [rig, reduced.probes, reduced.reach, basis.frequencies, equation, [...morphs.values()]];
  const bodyKey = !watch && cache.keyOf('reduced', () => [surfaceDigest(surface), tables, ceiling, recipe.tolerance]);
  return context.clock.each(clips, (clip, i) => {
    const { duration, loop } = clip;
    const motion = new AuthoredMotion(surface, clip.source);
    const curve = mapCurve(posed.clips[i].curve, (shape) => project(basis, shape));
    const isPosed = curve.keys.some((key) => key.some((value) => value !== 0));
    const allowed = clip.source && !isPosed ? drivenJoints(surface, reduced, motion.tracks) : undefined;
    const planned = { ...clip, curve, tracks: motion.tracks, allowed, posed: isPosed };
    const goal = { ...goalOf(context, selector, reduced, planned), watch };
    if (!clip.source) {
      const timing = keyTiming(body, curve);
      const plan = planClip(body, goal);
      const isDriven = clip.gravity || clip.start || clip.method !== 'optimal';
      const advice =
        timing &&
        (clip.effort === 'total' ? timingAdvice(clip.name, body, timing) : !isDriven && resonanceAdvice(goal, plan));
      if (advice) context.warn(advice);
      return { ...planned, timing, plan };
    }
    const steps = stepCount(duration);
    const timing = { steps, step: clipStep({ duration, steps }), loop };
    const solve = () =>
      planFollowThrough(body, goal, {
        inertia: inertiaOf(motion, timing, coupling, morphs, rank),
        timing,
        amount: clip.followThrough,
        frequencies: basis.frequencies,
        ceiling,
        sway: rig.turns ? swayOf(motion, duration) : Infinity,
      });
    if (watch || isPosed || !followsAlone(clip)) return { ...planned, plan: solve() };
    const { name: _, source: __, ...settings } = clip;
    const weights = surface.parts.map(({ node }) => motion.weights.get(node));
    const planKey = cache.keyOf('plan', [bodyKey, settings, curve, motion.tracks, weights]);
    return { ...planned, planKey, plan: keptPlan(cache, planKey, solve) };
  });
}
