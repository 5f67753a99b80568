import { STEP } from '../../../shared/newmark.js';
import type { Track } from '../../../shared/rig/track.js';
import { range } from '../../base/collections.js';
import { holds } from './rig-clip.js';

type Curve = (time: number) => ArrayLike<number>;

/** Seconds in which a step is taken, where it has to share a track with smooth motion. */
const STEP_RAMP = 2e-4;
/** Seconds over which a slope is measured. */
const INSTANT = 1e-6;

/** The keys of all the tracks. What several make together is no straight line, so it also gets a key in each frame. */
function keyTimes(moving: Track[], end: number, isStepped: boolean): Float32Array {
  const steps = isStepped ? [] : moving.filter(({ interpolation }) => interpolation === 'STEP');
  const wanted = [
    ...(moving.length > 0 ? moving.flatMap(({ times }) => Array.from(times)) : [0]),
    ...steps.flatMap(({ times }) => Array.from(times, (time) => time - STEP_RAMP)),
    ...(moving.length > 1 && !isStepped ? range(Math.ceil(end / STEP - 0.01)).map((frame) => frame * STEP) : []),
    end,
  ];
  return Float32Array.from(new Set(wanted.map((time) => Math.fround(Math.max(0, time))))).sort();
}

/** A cubic spline's key: the slope before it, the value, and the slope after it. */
function splineKey(curve: Curve, time: number): number[] {
  const [before, value, after] = [-INSTANT, 0, INSTANT].map((lead) => Array.from(curve(time + lead)));
  const slope = (from: number[], to: number[]) => from.map((start, i) => (to[i] - start) / INSTANT);
  return [...slope(before, value), ...value, ...slope(value, after)];
}

/** The track of a curve that is computed from some `sources`. If one alone moves, it has that one's keys and kind. */
export function derive(sources: Track[], curve: Curve, isRotation = false): Track {
  const moving = sources.filter((track) => !holds(track));
  const end = Math.max(...sources.map(({ times }) => times[times.length - 1]));
  const isStepped = moving.length > 0 && moving.every(({ interpolation }) => interpolation === 'STEP');
  const isSpline = moving.length === 1 && moving[0].interpolation === 'CUBICSPLINE';
  const times = keyTimes(moving, end, isStepped);
  const width = curve(0).length;
  const stride = isSpline ? 3 * width : width;
  const values = new Float32Array(stride * times.length);
  for (const [key, time] of times.entries()) values.set(isSpline ? splineKey(curve, time) : curve(time), stride * key);
  return { times, values, width, interpolation: isSpline ? 'CUBICSPLINE' : isStepped ? 'STEP' : 'LINEAR', isRotation };
}
