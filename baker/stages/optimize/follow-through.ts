import { addScaled, scaled } from '../../../shared/algebra/vector.js';
import { newmarkStencil } from '../../../shared/newmark.js';
import { range } from '../../base/collections.js';
import type { AuthoredMotion } from '../../model/animation/authored.js';
import { dampingsOf, type ReducedBody } from '../../physics/reduced/reduced-body.js';
import { type ClipGoal, type Plan, planClip } from '../../physics/spacetime/plan-clip.js';
import { shapeAt } from '../../physics/statics/curve.js';
import type { Timing } from './inertia.js';

// Animators exaggerate, so the true response of flesh runs from too faint to see to far too much. It is compressed:
// faint motion is amplified, and violent motion levels off.

/** With the default follow-through, secondary motion peaks under this share of size. */
export const CEILING = 0.045;
/** The same for a character, whose hands have to stay on what they hold. */
export const CHARACTER_CEILING = 0.022;
/** Where joints show it, it also stays under this share of the clip's own sway, so that a calm clip stays calm. */
const SHARE_OF_SWAY = 0.3;
const SWAY_SAMPLES = 12;
/** Motion is raised to its geometric mean with this share of size, but by no more than the gain. */
const LIVELY = 0.09;
const FAINT_GAIN = 9;
/** Seconds that a loop is run for before it is measured. */
const RUN_IN = 2;

/** The motion that a force causes in the linear body with no control. */
function freeResponse(
  forces: Float64Array[],
  frequencies: Float64Array,
  dampings: Float64Array,
  { steps, step, loop }: Timing,
) {
  const motion = forces.map(() => new Float64Array(frequencies.length));
  const laps = loop ? Math.ceil(RUN_IN / (steps * step)) + 1 : 1;
  for (const [k, frequency] of frequencies.entries()) {
    const { position, inertia } = newmarkStencil(step, dampings[k]);
    const [a, b, c] = inertia.map((weight, i) => weight + position[i] * frequency * frequency);
    let [before, now] = [0, 0];
    for (let n = 0; n < laps * steps; n++) {
      const next = (forces[n % steps][k] - a * before - b * now) / c;
      motion[n % steps][k] = position[0] * before + position[1] * now + position[2] * next;
      [before, now] = [now, next];
    }
  }
  return motion;
}

export interface AuthoredPlan extends Plan {
  /** The largest visible distance from the authored motion and its keyed poses, as a share of size. */
  secondaryMotion: number;
}

export interface FollowThrough {
  /** The true inertial force at each frame. */
  inertia: Float64Array[];
  timing: Timing;
  /** The artist's factor. */
  amount: number;
  /** Of the basis, in rad/s. */
  frequencies: Float64Array;
  /** Shares of size: what it levels off at, and how far the clip itself moves the surface. */
  ceiling: number;
  sway: number;
}

export function swayOf(motion: AuthoredMotion, duration: number): number {
  return Math.max(...range(SWAY_SAMPLES).map((n) => motion.gap(0, ((n + 1) * duration) / SWAY_SAMPLES, true)));
}

/** Plans a clip under its rig's inertia, scaled to show well. */
export function planFollowThrough(
  body: ReducedBody,
  goal: ClipGoal,
  { inertia, timing, amount, frequencies, ceiling: highest, sway }: FollowThrough,
): AuthoredPlan {
  const ceiling = Math.min(highest, SHARE_OF_SWAY * sway);
  const peakOf = (motion: Float64Array[]) =>
    motion.reduce((peak, z, frame) => Math.max(peak, goal.visibleLength(z, frame * timing.step)), 0);
  const natural = peakOf(freeResponse(inertia, frequencies, dampingsOf(body, frequencies.length), timing));
  const amplified = Math.min(FAINT_GAIN * natural, Math.sqrt(LIVELY * natural));
  let gain = natural > 0 && ceiling > 0 ? (amount * ceiling * Math.tanh(amplified / ceiling)) / natural : 0;
  for (let retries = 0; ; retries++) {
    const plan = planClip(body, { ...goal, inertia: inertia.map((force) => scaled(force, gain)) });
    const secondaryMotion = peakOf(
      plan.states.map(({ position }, frame) => addScaled(shapeAt(goal.curve, frame * timing.step), position, -1)),
    );
    // Motion around keyed poses is the artist's own, and less inertia would not lessen it.
    const posed = goal.curve.bends.some((bends) => bends.length > 0);
    if (secondaryMotion <= 1.08 * amount * ceiling || posed || retries === 2) return { ...plan, secondaryMotion };
    gain *= (amount * ceiling) / secondaryMotion;
  }
}
