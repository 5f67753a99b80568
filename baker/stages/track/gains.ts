import { multiply, transpose } from '../../../shared/algebra/matrix.js';
import { addScaled, combine, dot } from '../../../shared/algebra/vector.js';
import { STEP } from '../../../shared/newmark.js';
import { type LinearStep, type LqrWeights, linearizeStep, optimalGains } from './regulator.js';

/** Steps after which the regulator has forgotten the end of its horizon. */
const HORIZON = Math.round(2 / STEP);
/** Fewer gains serve while a push costs at most this much more than it does with a gain for every frame. */
const ALLOWED_LOSS = 1.08;
/** Frames between stored gains, tried in turn. */
const SPACINGS = [30, 15, 6];
const TRIAL_MODES = 4;
const TRIAL_SPACING = 30;

/** The gains of an asset: that of the rest pose, and as few others as its clips need. */
export class GainTable {
  private readonly gains: Float64Array[];

  constructor(
    restStiffness: Float64Array,
    private readonly dampings: Float64Array,
    private readonly lqrWeights: LqrWeights,
    private readonly rank: number,
  ) {
    const rest = linearizeStep(restStiffness, dampings, rank);
    this.gains = optimalGains(new Array(HORIZON).fill(rest), lqrWeights, rank).slice(0, 1);
  }

  /** Designs the regulator about a motion, given K at each frame, and returns `Clip.gains`. */
  addClip(stiffnesses: readonly Float64Array[], loop: boolean): number[] {
    const last = stiffnesses.length - 1;
    const frameAt = (n: number) => (loop ? n % last : Math.min(n, last));
    const linear = stiffnesses.map((stiffness) => linearizeStep(stiffness, this.dampings, this.rank));
    const steps = Array.from({ length: last + 1 + HORIZON }, (_, n) => linear[frameAt(n)]);
    const optimal = optimalGains(steps, this.lqrWeights, this.rank).slice(0, last + 1);
    const least = this.trialCosts(steps, (n) => optimal[frameAt(n)]);
    const serves = (knots: Float64Array[]) => {
      const blended = optimal.map((_, frame) => interpolate(knots, frame / last));
      return this.trialCosts(steps, (n) => blended[frameAt(n)]).every((cost, i) => cost <= ALLOWED_LOSS * least[i]);
    };
    if (serves([this.gains[0]])) return [0];
    const mean = combine(optimal, new Array(last + 1).fill(1 / (last + 1)));
    const spaced = SPACINGS.map((spacing) => {
      const spans = Math.ceil(last / spacing);
      return Array.from({ length: spans + 1 }, (_, knot) => optimal[frameAt(Math.round((knot * last) / spans))]);
    });
    const knots = [[mean], ...spaced].find(serves) ?? spaced[spaced.length - 1];
    return knots.map((gain) => (this.gains.includes(gain) ? this.gains.indexOf(gain) : this.gains.push(gain) - 1));
  }

  /** As `Dynamics.gains` stores them. */
  toFloats(): Float32Array {
    return Float32Array.from(this.gains.flatMap((gain) => [...transpose(gain, this.rank)]));
  }

  /** The regulator's cost of kicks to the lowest modes at times throughout the clip. */
  private trialCosts(steps: LinearStep[], gainAt: (n: number) => Float64Array): number[] {
    const { rank, lqrWeights } = this;
    const costs: number[] = [];
    for (let start = 0; start + HORIZON < steps.length; start += TRIAL_SPACING) {
      let cost = 0;
      for (let mode = 0; mode < Math.min(rank, TRIAL_MODES); mode++) {
        let state: Float64Array = new Float64Array(2 * rank);
        state[rank + mode] = 1;
        for (let n = start; n < start + HORIZON; n++) {
          const feedback = multiply(gainAt(n), state, 2 * rank);
          const [position, velocity] = [state.subarray(0, rank), state.subarray(rank)];
          cost += lqrWeights.positionCost * dot(position, position);
          cost += velocity.reduce((sum, speed, k) => sum + lqrWeights.velocityCosts[k] * speed * speed, 0);
          cost += dot(feedback, feedback);
          state = addScaled(
            multiply(steps[n].transition, state, 2 * rank),
            multiply(steps[n].input, feedback, rank),
            -1,
          );
        }
      }
      costs.push(cost);
    }
    return costs;
  }
}

function interpolate(knots: Float64Array[], phase: number): Float64Array {
  const exact = phase * (knots.length - 1);
  const first = Math.floor(exact);
  return combine([knots[first], knots[Math.min(first + 1, knots.length - 1)]], [1 - (exact - first), exact - first]);
}
