import { displacementGradient, type ElasticBody } from './body.js';
import { cofactors } from './stvk.js';

const MOST_FRAMES = 90;

/** Frames enough to find the extremes of a motion: at most every other. */
export function someFrames<T>(frames: readonly T[]): T[] {
  const stride = Math.max(2, Math.ceil(frames.length / MOST_FRAMES));
  return frames.filter((_, n) => n % stride === 0 || n === frames.length - 1);
}

/** Measures the largest share of its volume that a cage gains or loses under some displacements. A sheet has none. */
export function volumeMeter(body: ElasticBody): (displacements: readonly Float64Array[]) => number {
  const { volumes, thickness } = body;
  if (thickness) return () => 0;
  const whole = volumes.reduce((sum, volume) => sum + volume, 0);
  const [gradient, scratch] = [new Float64Array(9), new Float64Array(9)];
  const changeUnder = (displacement: Float64Array) => {
    let change = 0;
    for (let t = 0; t < volumes.length; t++) {
      displacementGradient(body, t, displacement, gradient);
      for (let i = 0; i < 9; i += 4) gradient[i] += 1;
      change += volumes[t] * (cofactors(gradient, scratch) - 1);
    }
    return Math.abs(change / whole) || 0;
  };
  return (displacements) => Math.max(0, ...displacements.map(changeUnder));
}
