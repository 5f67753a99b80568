import { dampingsOf, reducedBodyOf } from '../../physics/reduced/reduced-body.js';
import type { Cubic } from '../cubic/result.js';
import type { PlannedClip } from '../optimize/result.js';
import { GainTable } from './gains.js';
import { chooseLqrWeights } from './regulator.js';
import type { Tracking } from './result.js';

/** Designs the regulator. A clip without poses stays close to the rest shape, so the rest pose's regulator is its own. */
export function trackStage({ equation }: Cubic, clips: readonly PlannedClip[]): Tracking {
  const body = reducedBodyOf(equation);
  const { force } = body;
  const lqrWeights = chooseLqrWeights(body);
  const [rest] = force.linearize([new Float64Array(force.rank)]);
  const table = new GainTable(rest.stiffness, dampingsOf(body, force.rank), lqrWeights, force.rank);
  const clipGains = clips.map(({ posed, plan, loop }) => {
    const stiffnesses = plan.states.flatMap(({ stiffness }) => (stiffness ? [stiffness] : []));
    return posed ? table.addClip(stiffnesses, loop) : [0];
  });
  return { slack: lqrWeights.slack, gains: table.toFloats(), clipGains };
}
