import { solveDense } from '../../shared/algebra/matrix.js';
import { difference, dot } from '../../shared/algebra/vector.js';
import type { Curve } from '../poses/curve.js';
import { quote, short } from '../wording.js';
import type { ReducedBody } from './plan-clip.js';
import { timesStiffness } from './problem.js';

export interface KeyTiming {
  /** Mean seconds from a key to the next, and the same as the body would take by itself. */
  keySpacing: number;
  naturalSpacing: number;
}

/** Keys further than this factor from their natural spacing make a body idle, or need great effort. */
const MISMATCH = 4;

/** A quarter of the period along each arc's tangent (Barbič et al. 2009, eq. 10). Undefined if the keys never differ. */
export function keyTiming({ force }: ReducedBody, { keys, arcs }: Curve): KeyTiming | undefined {
  const atKeys = force.linearize(keys);
  const timed = arcs.flatMap(({ from, to, start, end }) => {
    const tangent = solveDense(atKeys[from].stiffness, difference(atKeys[to].force, atKeys[from].force), force.rank);
    const squared = tangent ? dot(tangent, timesStiffness(atKeys[from], tangent)) / dot(tangent, tangent) : 0;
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
