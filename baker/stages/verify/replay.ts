import { type Asset, Simulation } from '../../../runtime/core/index.js';
import { difference } from '../../../shared/algebra/vector.js';
import { STEP } from '../../../shared/newmark.js';

export interface ExpectedClip {
  name: string;
  /** In order of time, with each pose in reduced coordinates and the length of a miss as a share of size. */
  keys: { time: number; pose: Float64Array; lengthOf(miss: Float64Array): number }[];
}

export interface Replay {
  /** For each key: the distance of the surface from its pose. */
  keyErrors: number[];
  /** The furthest that the simulated surface got from the baked motion. */
  replayError: number;
  /** The same after each step of the clip's first run. */
  errors: number[];
}

/** Plays each clip of a written file in the shipped runtime, with sleeping off; a loop twice, to cross its seam. */
export async function replay(asset: Asset, clips: readonly ExpectedClip[]): Promise<Replay[]> {
  const simulation = await Simulation.create({ sleep: false });
  const body = simulation.add(asset);
  return clips.map(({ name, keys }) => {
    const { duration, loop } = asset.clip(name);
    const errors: number[] = [];
    let [now, replayError] = [0, 0];
    const runTo = (time: number) => {
      while (time - now > 1e-9) {
        const seconds = Math.min(STEP, time - now);
        simulation.advance(seconds);
        now += seconds;
        const { deviation } = body;
        replayError = Math.max(replayError, deviation);
        if (now <= duration + STEP) errors.push(deviation);
      }
    };
    const { rescues } = body.state.integrator;
    body.state.integrator.reset();
    body.play(name);
    const keyErrors = keys.map(({ time, pose, lengthOf }) => {
      runTo(time);
      const z = body.state.readShape(new Float64Array(asset.rank));
      return lengthOf(difference(z, pose));
    });
    // Whole steps, so that the next clip starts on one.
    runTo(STEP * Math.ceil(((loop ? 2 : 1) * duration) / STEP));
    return {
      keyErrors,
      errors,
      replayError: body.state.integrator.rescues > rescues ? Math.max(1, replayError) : replayError,
    };
  });
}
