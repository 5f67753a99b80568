// A walk is a row of optimizations, each with one foot pinned (Barbič et al. 2009, section 6).

import { vec3 } from 'gl-matrix';
import { combine, difference, unflatten } from '../../../shared/algebra/vector.js';
import { applyStencil, newmarkStencil } from '../../../shared/newmark.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { interpolate } from '../../base/geometry/blend.js';
import type { Point3 } from '../../base/geometry/points.js';
import { quote } from '../../base/wording.js';
import { stepCount } from '../../model/animation/frame-times.js';
import { type ClipSpec, REST, type WindowSpec } from '../../model/recipe/clips.js';
import type { WorkingBody } from '../../physics/cage/caged.js';
import { type Basis, buildBasis, project, withShape } from '../../physics/reduced/basis.js';
import { strainGram, symmetrize } from '../../physics/reduced/coefficients.js';
import { ReducedForce } from '../../physics/reduced/reduced-force.js';
import { keyGoalsOf, partOf, weightOf } from '../../physics/spacetime/conditions.js';
import { type ClipGoal, planClip } from '../../physics/spacetime/plan-clip.js';
import type { StageContext } from '../../physics/stage-context.js';
import { type Curve, mapCurve, type TimedPose, traceCurves } from '../../physics/statics/curve.js';
import { solvePoses } from '../../physics/statics/recipe-poses.js';
import type { StaticPose } from '../../physics/statics/statics.js';
import type { Source } from '../read/result.js';
import type { DirectedKey, DirectedMotion } from './motion/directed-motion.js';
import { footOf, type Landing, land, stanceOn, type WalkStance } from './stance.js';

/** A window, made ready for its optimization. */
interface Stride {
  window: WindowSpec;
  stance: WalkStance;
  /** None after the last window of a clip that does not loop. */
  next?: WalkStance;
  landing?: Landing;
  poses: Map<string, StaticPose>;
  keys: TimedPose[];
}

/** A window that another follows meets its keys within this share of size, so that the two join. */
const JOIN_TOLERANCE = 1e-4;

/** Solves each distinct set of pins, pose and landing once. */
export async function planStrides(
  context: StageContext,
  source: Source,
  caged: WorkingBody,
  { name, windows = [], loop }: ClipSpec,
) {
  const stances = new Map<string, Pick<Stride, 'stance' | 'poses'>>();
  const pinsOf = (window: WindowSpec) => JSON.stringify(window.pins);
  const strides: Stride[] = [];
  for (const window of windows) {
    let known = stances.get(pinsOf(window));
    if (!known) {
      const stance = stanceOn(caged, window.pins, [...window.path, 'pins']);
      const keys = windows.flatMap((other) => (pinsOf(other) === pinsOf(window) ? other.keys : []));
      const names = keys.map(({ pose }) => pose);
      known = { stance, poses: await solvePoses(context, source, stance, names) };
      stances.set(pinsOf(window), known);
    }
    strides.push({ window, ...known, keys: [] });
  }
  const lastPose = ({ window, poses }: Stride) => poses.get(window.keys[window.keys.length - 1].pose) as StaticPose;
  for (const [i, stride] of strides.entries()) {
    const next = strides[loop ? (i + 1) % strides.length : i + 1]?.stance;
    if (!next) continue;
    const alike = strides.find((other) => other.next === next && lastPose(other) === lastPose(stride));
    const subject = `window ${i + 1} of clip ${quote(name)}`;
    stride.landing = alike?.landing ?? land(stride.stance, next, lastPose(stride), subject, stride.window.path);
    stride.next = next;
  }
  for (const [i, stride] of strides.entries()) {
    const { window, poses, landing } = stride;
    const first = strides.at(i - 1)?.landing?.departure ?? (poses.get(REST) as StaticPose);
    const timed = window.keys.map(({ time, pose }) => ({
      time,
      pose: landing && time === window.duration ? landing.arrival : (poses.get(pose) as StaticPose),
    }));
    stride.keys = [{ time: 0, pose: first }, ...timed.filter(({ time }, k) => time !== timed[k - 1]?.time)];
  }
  return strides;
}

/** Each stride's curve, and the basis that it shares with the others on its stance. */
export async function reduceStrides({ tasks, recipe }: StageContext, strides: Stride[]) {
  const reduced = new Map<Stride, { curve: Curve; basis: Basis }>();
  for (const stance of new Set(strides.map((stride) => stride.stance))) {
    const own = strides.filter((stride) => stride.stance === stance);
    const clips = await traceCurves(tasks, stance, own);
    const input = { modes: stance.modes, clips, rank: recipe.rank, include: recipe.basis };
    const basis = await buildBasis(tasks, stance.solver, input);
    for (const [i, stride] of own.entries()) reduced.set(stride, { curve: clips[i].curve, basis });
  }
  return strides.map((stride) => ({ ...stride, ...(reduced.get(stride) as { curve: Curve; basis: Basis }) }));
}

type ReducedStride = Stride & { curve: Curve; basis: Basis };

/** A window's optimization, from the velocity that the last one left. Only the foot that is now pinned loses its share. */
export async function strideProblem(
  { tasks, recipe }: StageContext,
  clip: ClipSpec,
  { window, stance, next, curve, basis: shared }: ReducedStride,
  carried?: Float64Array,
) {
  const { solver, selector, damping } = stance;
  const velocity = carried?.map((value, i) => (stance.pins.cage[Math.floor(i / 3)] ? 0 : value));
  const basis = velocity ? withShape(solver, shared, velocity) : shared;
  const rank = basis.vectors.length;
  const force = new ReducedForce(symmetrize(await strainGram(tasks, solver, basis.vectors), rank), rank);
  const visibleLength = (change: Float64Array) => longestVector(combine(basis.vectors, change));
  const spec = { ...clip, duration: window.duration, loop: false, keys: window.keys };
  const goal: ClipGoal = {
    ...spec,
    curve: mapCurve(curve, (shape) => project(basis, shape)),
    keys: keyGoalsOf(spec, basis, selector, visibleLength),
    load: weightOf(clip, basis, selector),
    startVelocity: velocity && project(basis, velocity),
    stopping: next && partOf(basis, footOf(next)).metric,
    tolerance: next ? Math.min(JOIN_TOLERANCE, recipe.tolerance) : recipe.tolerance,
    visibleLength,
  };
  return { basis, body: { force, damping, frequency: basis.frequencies[0] }, goal };
}

async function takeStride(context: StageContext, clip: ClipSpec, stride: ReducedStride, carried?: Float64Array) {
  const { basis, body, goal } = await strideProblem(context, clip, stride, carried);
  const { rank } = body.force;
  const started = performance.now();
  const plan = planClip(body, goal);
  const rates = applyStencil(newmarkStencil(goal.duration / plan.steps, 0).velocity, plan.path, rank);
  return {
    plan: { ...plan, optimizeSeconds: (performance.now() - started) / 1000 },
    frames: plan.states.map(({ position }) => combine(basis.vectors, position)),
    velocity: combine(basis.vectors, unflatten(rates, rank)[plan.steps]),
  };
}

export async function walk(
  context: StageContext,
  source: Source,
  caged: WorkingBody,
  clip: ClipSpec,
): Promise<DirectedMotion> {
  const strides = await reduceStrides(context, await planStrides(context, source, caged, clip));
  const report = { effort: 0, objective: 0, iterations: 0, optimizeSeconds: 0 };
  const [frames, keys]: [Float64Array[], DirectedKey[]] = [[], []];
  const trace: Required<DirectedMotion>['trace'] = { efforts: [], objectives: [] };
  const travel: Point3 = [0, 0, 0];
  const travelled = (shape: Float64Array) => shape.map((value, i) => value + travel[i % 3]);
  // A loop comes in with the velocity that its last window leaves.
  let velocity = clip.loop ? (await takeStride(context, clip, strides[strides.length - 1])).velocity : undefined;
  for (const stride of strides) {
    const taken = await takeStride(context, clip, stride, velocity);
    velocity = taken.velocity;
    for (const field of ['efforts', 'objectives'] as const) trace[field].push(...taken.plan[field]);
    for (const field of ['effort', 'objective', 'iterations', 'optimizeSeconds'] as const)
      report[field] += taken.plan[field];
    const start = (Math.max(0, frames.length - 1) * clip.duration) / stepCount(clip.duration);
    frames.push(...taken.frames.slice(frames.length > 0 ? 1 : 0).map(travelled));
    for (const key of stride.window.keys.filter(({ weight, at, modes }) => !(weight || at || modes))) {
      const shape = travelled((stride.keys.find(({ time }) => time === key.time) as TimedPose).pose.shape);
      const errorOf = (frame: Float64Array) =>
        longestVector(interpolate(caged.cage.embedding, difference(frame, shape)));
      keys.push({ ...key, time: start + key.time, errorOf });
    }
    if (stride.landing) vec3.add(travel, travel, stride.landing.stride);
  }
  const exact = strides.flatMap(({ stance }) => footOf(stance));
  return { frames, root: 'translation', exact, keys, report, trace };
}
