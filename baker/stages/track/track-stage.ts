import type { ReducedBody } from '../../physics/spacetime/plan-clip.js';
import type { PlannedClip } from '../optimize/optimize-stage.js';
import { GainTable } from './gains.js';
import { chooseTemper } from './regulator.js';

export interface Tracking {
  slack: number;
  gains: Float32Array;
  /** For each clip, its `Clip.gains`. */
  clipGains: number[][];
}

/** A clip without poses stays close to the rest shape, so the rest pose's regulator is its own. */
export function trackStage({ force, damping, frequency }: ReducedBody, clips: readonly PlannedClip[]): Tracking {
  const temper = chooseTemper(frequency, damping);
  const [rest] = force.linearize([new Float64Array(force.rank)]);
  const table = new GainTable(rest.stiffness, damping, temper, force.rank);
  const clipGains = clips.map(({ posed, plan, loop }) => {
    const stiffnesses = plan.states.map(({ stiffness }) => stiffness);
    return posed ? table.addClip(stiffnesses, loop) : [0];
  });
  return { slack: temper.slack, gains: table.toFloats(), clipGains };
}
