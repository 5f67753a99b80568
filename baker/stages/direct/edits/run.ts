import type { Blend } from '../../../base/geometry/blend.js';
import type { FullSpaceState } from '../../../physics/dynamics/stepper.js';
import type { ElasticBody } from '../../../physics/elastic/body.js';

/** Takes a step under a further load, or to where its handles should be. */
type Advance = (
  state: FullSpaceState,
  time: number,
  steering?: { control?: Float64Array; targets?: Float64Array },
) => FullSpaceState;

/** A simulation that can be taken up again from any of its states. */
export interface Run {
  body: ElasticBody;
  /** Seconds. */
  step: number;
  start: FullSpaceState;
  advance: Advance;
  /** The same with handles, each of which gives by its compliance for a unit of force. */
  holding(handles: Blend[], compliances: number[]): Advance;
}

/** How far a unit of force moves a handle in a step, if only its own mass resists. */
export function giveOf({ body, step }: Run, { vertices, weights }: Blend): number {
  return Array.from(vertices).reduce((sum, vertex, k) => sum + (step * weights[k]) ** 2 / body.masses[vertex], 0);
}
