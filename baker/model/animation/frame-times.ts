import { STEP } from '../../../shared/newmark.js';

export function stepCount(duration: number): number {
  return Math.max(3, Math.round(duration / STEP));
}

/** The times of a clip's frames, from 0 to its end. */
export function frameTimes(duration: number): number[] {
  const steps = stepCount(duration);
  return Array.from({ length: steps + 1 }, (_, frame) => (frame * duration) / steps);
}
