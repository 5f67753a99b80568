// Keys as a rest shape that changes over time, along a path (Kondo et al. 2005).

import { quat, vec3 } from 'gl-matrix';
import { clamp, difference, dot, smoothstep } from '../../../shared/algebra/vector.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { leastBy, range } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { type Blend, interpolate } from '../../base/geometry/blend.js';
import { type Point3, pointAt } from '../../base/geometry/points.js';
import { quote, short } from '../../base/wording.js';
import { pathOf } from '../../model/animation/flight-path.js';
import type { Placing } from '../../model/animation/root-motion.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import { guideKeys } from '../../model/recipe/guide-keys.js';
import { fromUnits, toUnits } from '../../model/surface/surface.js';
import type { WorkingBody } from '../../physics/cage/caged.js';
import { bestTurn, placed, splitRigid } from '../../physics/cage/rigid-fit.js';
import { type FullSpaceState, FullSpaceStepper } from '../../physics/dynamics/stepper.js';
import { Warping } from '../../physics/dynamics/warping.js';
import {
  checkClearance,
  checkState,
  contactPointsOf,
  contactsOf,
  DEEPEST,
  loadOf,
  startOf,
} from '../../physics/dynamics/world.js';
import { createElasticBody, type ElasticBody, isFree, weighByMass } from '../../physics/elastic/body.js';
import type { StageContext } from '../../physics/stage-context.js';
import { solvePoses } from '../../physics/statics/recipe-poses.js';
import type { StaticPose } from '../../physics/statics/statics.js';
import type { Source } from '../read/result.js';
import { creepBetween, type Interpolation, straightBetween } from './interpolation.js';
import type { DirectedMotion } from './motion/directed-motion.js';
import { Timeline } from './motion/timeline.js';

interface ShapeKey {
  time: number;
  pose: string;
  shape: Float64Array;
}

/** Implicit Euler damps, and the more the longer its step. */
const SUBSTEPS = 2;
/** Keys that are fewer seconds apart than this, or than a quarter of the body's period, blur into each other. */
const CLOSEST_KEYS = 0.1;

/** The rest shape at a time. Each pair of shapes is interpolated once, however the keys are timed. */
function restShapes(between: (from: Float64Array, to: Float64Array) => Interpolation, { loop, duration }: ClipSpec) {
  const known = new Map<string, Interpolation>();
  return (keys: ShapeKey[], time: number) => {
    const around = loop
      ? [-1, 0, 1].flatMap((lap) => keys.map((key) => ({ ...key, time: key.time + lap * duration })))
      : keys;
    const index = around.findLastIndex((key) => key.time <= time);
    const [from, to] = [around[Math.max(0, index)], around[index + 1]];
    if (!to || from.shape === to.shape) return from.shape;
    const name = JSON.stringify([from.pose, to.pose]);
    if (!known.has(name)) known.set(name, between(from.shape, to.shape));
    return (known.get(name) as Interpolation)(smoothstep((time - from.time) / (to.time - from.time)));
  };
}

/** The point that the path carries, and where that should be and how the body should be turned, at any time of the run. */
function courseOf({ selector, solver }: WorkingBody, clip: ClipSpec, timeline: Timeline) {
  const { body } = solver;
  const { frame } = selector.surface;
  const point: Blend = clip.carry
    ? selector.centreOf(selector.select(clip.carry, `clip ${quote(clip.name)}`, ['clips', clip.name, 'carry']))
    : { vertices: range(body.masses.length), weights: body.masses };
  const home = pointAt(interpolate([point], body.positions), 0);
  const origin = fromUnits(home, frame);
  const floor = (clip.ground ?? -Infinity) - DEEPEST * frame.size;
  const buried = clip.path?.findIndex(({ position }) => position && position[1] < floor) ?? -1;
  if (buried >= 0)
    throw new InputError(
      `clip ${quote(clip.name)} has a "path" that leads under its "ground". Its positions are places in the model, not offsets: it carries the point at [${Array.from(origin, (value) => short(value)).join(', ')}].`,
      { path: ['clips', clip.name, 'path', buried] },
    );
  const path = pathOf(clip, origin);
  const positionAt = (time: number) => pointAt(toUnits(path(time).position, frame), 0);
  const travel = vec3.subtract([0, 0, 0], positionAt(clip.duration), positionAt(0));
  const at = (time: number): Placing => {
    const { time: own, laps } = timeline.wrap(time);
    return { position: vec3.scaleAndAdd([0, 0, 0], positionAt(own), travel, laps) as Point3, turn: path(own).turn };
  };
  return { point, home, travel, at, turns: clip.path?.some(({ rotation }) => rotation) ?? false };
}

/** Compensation of rotation (eq. 5): turns the body, and its velocities, about the carried point. */
function turnedTo(body: ElasticBody, state: FullSpaceState, { position, turn }: Placing, point: Blend): FullSpaceState {
  const correction = quat.multiply(
    [0, 0, 0, 1],
    turn,
    quat.conjugate([0, 0, 0, 1], bestTurn(body, state.displacement)),
  );
  const speed = pointAt(interpolate([point], state.velocity), 0);
  return {
    ...state,
    displacement: placed(body.positions, state.displacement, position, { position, turn: correction }),
    velocity: placed(new Float64Array(state.velocity.length), state.velocity, speed, {
      position: speed,
      turn: correction,
    }),
  };
}

function warnOfCrowding({ warn }: StageContext, { name }: ClipSpec, keys: ShapeKey[], frequency: number): void {
  const least = Math.max(CLOSEST_KEYS, Math.PI / (2 * frequency));
  const crowded = keys.findIndex(
    (key, i) => i > 0 && key.shape !== keys[i - 1].shape && key.time - keys[i - 1].time < least,
  );
  if (crowded < 0) return;
  warn(
    `clip ${quote(name)} has keys at ${short(keys[crowded - 1].time)} and ${short(keys[crowded].time)} s, too close together to appear. Keep them ${short(least)} s apart, or raise "material.frequency".`,
  );
}

export async function restShape(
  context: StageContext,
  source: Source,
  caged: WorkingBody,
  clip: ClipSpec,
): Promise<DirectedMotion> {
  const { cage, solver, damping, selector } = caged;
  if (cage.sheet)
    throw new InputError(
      `clip ${quote(clip.name)} is made by "rest-shape", which is for solids. Set "cage.kind" to "solid".`,
      { path: ['clips', clip.name] },
    );
  const frequency = Math.sqrt(caged.modes.values[0]);
  const poses = await solvePoses(
    context,
    source,
    caged,
    clip.keys.map(({ pose }) => pose),
  );
  const keys = guideKeys(clip).map(({ time, pose }) => ({ time, pose, shape: (poses.get(pose) as StaticPose).shape }));
  warnOfCrowding(context, clip, keys, frequency);
  const restAt = restShapes(
    clip.interpolation === 'linear' ? straightBetween : (from, to) => creepBetween(solver.body, frequency, from, to),
    clip,
  );

  const timeline = new Timeline(clip);
  const course = clip.path && courseOf(caged, clip, timeline);
  const points = contactPointsOf(cage, source.surface, clip);
  // A path lifts the body off its pins.
  const pinned = course ? Uint8Array.from(cage.masses, (mass) => Number(mass === 0)) : caged.pins.cage;
  const body = createElasticBody(
    solver.body,
    pinned,
    undefined,
    points.map(({ vertices }) => vertices),
  );
  const step = timeline.step / SUBSTEPS;

  const run = async (timed: ShapeKey[], pass: number) => {
    const warping = new Warping(body);
    // Compensation of position and velocity (eq. 4) is part of the implicit step here, so it cannot push through the ground.
    const scheme = {
      order: 1,
      iterations: 1,
      constraints: course && [course.point],
      contacts: contactsOf(body, points, clip, source.surface),
    } as const;
    const stepper = new FullSpaceStepper(body, warping.evaluate, scheme);
    const start = timeline.first * timeline.step;
    let state = { ...startOf(clip, body, selector), displacement: restAt(timed, timeline.wrap(start).time) };
    if (course) {
      const carried = vec3.add(
        [0, 0, 0],
        course.home,
        pointAt(interpolate([course.point], state.displacement), 0),
      ) as Point3;
      const [now, next] = [course.at(start), course.at(start + step)];
      state.displacement = placed(body.positions, state.displacement, carried, now);
      state.velocity = state.velocity.map((value, i) => value + (next.position[i % 3] - now.position[i % 3]) / step);
    } else checkClearance(body, points, clip, source.surface, state);
    const frames = [state.displacement];
    for (let n = 1; n <= SUBSTEPS * (timeline.last - timeline.first); n++) {
      await context.clock.yield((pass + n / (SUBSTEPS * (timeline.last - timeline.first))) / (clip.lead ? 2 : 1));
      const time = start + n * step;
      const placing = course?.at(time);
      warping.restAt(restAt(timed, timeline.wrap(time).time));
      const load = loadOf(clip, source.surface.frame.size, body, undefined, state, time, step);
      const targets = course && placing && difference(Float64Array.from(placing.position), course.home);
      state = checkState(stepper.advance(state, { step, load, damping, targets }), clip, time);
      if (course?.turns && placing) state = turnedTo(body, state, placing, course.point);
      if (n % SUBSTEPS === 0) frames.push(state.displacement);
    }
    return timeline.close(frames, course?.travel);
  };

  const ownShape = (frame: Float64Array) => (isFree(body) ? splitRigid(body, frame).own : frame);
  const wanted = keys.map(({ shape }) => ownShape(shape));
  /** For each key: how far the body is from it at its time, and the seconds until it appears. */
  const measure = (frames: Float64Array[]) => {
    const shapes = frames.map(ownShape);
    return keys.map(({ time, shape }, k) => {
      const first = Math.round(time / timeline.step);
      const until = keys[k + 1]?.time ?? clip.duration + (clip.loop ? keys[0].time : 0);
      const onward = range(1 + Math.floor(clamp((until - time) / 2, 0, Math.PI / frequency) / timeline.step)).map(
        (n) => shapes[clip.loop ? (first + n) % timeline.steps : Math.min(first + n, timeline.steps)],
      );
      const isArrival = (k > 0 || clip.loop) && keys.at(k - 1)?.shape !== shape;
      const way = weighByMass(body, difference(wanted[k], wanted.at(k - 1) as Float64Array));
      // A key has appeared once it is reached, or, if the next one leads back, when the body turns.
      const next = wanted[k + 1] ?? wanted[clip.loop ? 0 : k];
      const furthest = dot(way, next) < dot(way, wanted[k]) ? Infinity : dot(way, wanted[k]);
      const gone = onward.map((frame) => Math.min(furthest, dot(way, frame)));
      return {
        error: longestVector(difference(onward[0], wanted[k])),
        delay: isArrival ? timeline.step * gone.findIndex((length, n) => !(gone[n + 1] > length)) : 0,
      };
    });
  };
  let frames = await run(keys, 0);
  const late = measure(frames);
  if (clip.lead && late.some(({ delay }) => delay > 0)) {
    const earliest = (k: number) => (k > 0 ? (keys[k - 1].time + keys[k].time) / 2 : -Infinity);
    frames = await run(
      keys.map((key, k) => ({ ...key, time: Math.max(earliest(k), key.time - late[k].delay) })),
      1,
    );
  }
  const final = clip.lead ? measure(frames) : late;
  const report = {
    keyError: final[leastBy(final.keys(), (k) => -final[k].error)].error,
    keyDelay: Math.max(...final.map(({ delay }) => delay)),
  };
  return {
    frames,
    root: isFree(body) ? 'rigid' : 'none',
    exact: clip.carry && course && Array.from(course.point.vertices),
    report,
  };
}
