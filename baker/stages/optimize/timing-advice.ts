import { multiply, solveDense } from '../../../shared/algebra/matrix.js';
import { difference, dot } from '../../../shared/algebra/vector.js';
import { percent, quote, short } from '../../base/wording.js';
import type { ReducedBody } from '../../physics/reduced/reduced-body.js';
import type { ClipGoal, Plan } from '../../physics/spacetime/plan-clip.js';
import { type Curve, shapeAt } from '../../physics/statics/curve.js';

export interface KeyTiming {
  /** Mean seconds from a key to the next, and the same as the body would take by itself. */
  keySpacing: number;
  naturalSpacing: number;
}

/** Keys further than this factor from their natural spacing make a body idle, or need great effort. */
const MISMATCH = 4;
/** A swing resonates if it is over this share of the keys' own extent, and over this share of size. */
const RESONANT = 0.75;
const VISIBLE_SWING = 0.05;

/** A quarter of the period along each arc's tangent (Barbič et al. 2009, eq. 10). Undefined if the keys never differ. */
export function keyTiming({ force }: ReducedBody, { keys, arcs }: Curve): KeyTiming | undefined {
  const atKeys = force.linearize(keys);
  const timed = arcs.flatMap(({ from, to, start, end }) => {
    const tangent = solveDense(atKeys[from].stiffness, difference(atKeys[to].force, atKeys[from].force), force.rank);
    const squared = tangent
      ? dot(tangent, multiply(atKeys[from].stiffness, tangent, force.rank)) / dot(tangent, tangent)
      : 0;
    return squared > 0 ? [{ given: end - start, natural: Math.PI / (2 * Math.sqrt(squared)) }] : [];
  });
  const mean = (field: 'given' | 'natural') => timed.reduce((sum, arc) => sum + arc[field], 0) / timed.length;
  return timed.length > 0 ? { keySpacing: mean('given'), naturalSpacing: mean('natural') } : undefined;
}

/** For a clip whose whole effort counts: what to change, if its timing does not suit the body. */
export function timingAdvice(
  name: string,
  { frequency }: ReducedBody,
  { keySpacing, naturalSpacing }: KeyTiming,
): string | undefined {
  const ratio = naturalSpacing / keySpacing;
  if (ratio > 1 / MISMATCH && ratio < MISMATCH) return undefined;
  return `clip ${quote(name)} has keys ${short(keySpacing)} s apart, where the body would take ${short(naturalSpacing)} s. For natural motion, multiply its times by ${short(ratio)}, or set "material.frequency" to ${short((ratio * frequency) / (2 * Math.PI))}.`;
}

/** For a clip with the default effort: what to change, if it swings further from its curve than its keys go from rest. */
export function resonanceAdvice(
  { name, curve, duration, visibleLength }: ClipGoal,
  { states, steps }: Plan,
): string | undefined {
  const extent = Math.max(...[...new Set(curve.keys)].map((key) => visibleLength(key, 0)));
  const swing = states.reduce((most, { position }, frame) => {
    const time = (frame * duration) / steps;
    return Math.max(most, visibleLength(difference(position, shapeAt(curve, time)), time));
  }, 0);
  if (!(swing > Math.max(VISIBLE_SWING, RESONANT * extent))) return undefined;
  return `clip ${quote(name)} swings ${percent(swing)} of size wide of its keys' path, as it is timed near the body's own frequency. If that is too much, set its "effort" to "total", or raise "material.damping".`;
}
