import { BETA, STEP } from '../../shared/newmark.js';
import type { Anchor } from './anchor.js';
import { checkNumbers, type Vector3Like } from './checks.js';
import type { Model } from './model.js';
import { reduceAtProbe } from './surface.js';

/** The spring is this many times as stiff as the flesh that it holds, so the flesh comes most of the way. */
const FIRMNESS = 5;
/** An explicit spring is stable while it would close less than this share of its gap in one step. */
const STABLE_SHARE = 0.3;
/** In units of size. A target further off pulls no harder. */
const LONGEST_PULL = 0.5;
const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** A spring from a place in the flesh to a point that the game moves. Made by `Body.grab`. */
export class Grab {
  private readonly target = new Float64Array(3);
  /** From the flesh to the target if the deviation were zero, in units of size. */
  private readonly gap = new Float64Array(3);
  /** For each axis: how the held point moves with z. */
  private readonly rows: Float64Array[];
  private readonly stiffness = new Float64Array(3);

  /** @internal */
  constructor(
    private readonly model: Model,
    readonly anchor: Anchor,
    /** Lets go. */
    readonly release: () => void,
  ) {
    this.rows = AXES.map(() => new Float64Array(model.rank));
  }

  /** Pulls toward a point in the model's scene space. */
  moveTo(point: Vector3Like): void {
    checkNumbers('point', point, 3);
    this.target.set(point);
  }

  /** @internal Once a frame: linearizes about where the anchor is (a 4 × 4 matrix) with this deviation. */
  linearize(located: Float64Array, deviation: Float64Array): void {
    const { frequencies, size, mass } = this.model.dynamics;
    for (let axis = 0; axis < 3; axis++) {
      const row = reduceAtProbe(this.model, this.anchor.probe, AXES[axis], this.rows[axis]);
      let compliance = 1e-9;
      let mobility = 1e-9;
      this.gap[axis] = (this.target[axis] - located[12 + axis]) / size;
      for (let k = 0; k < row.length; k++) {
        row[k] *= mass * size;
        const squared = frequencies[k] * frequencies[k];
        this.gap[axis] += row[k] * deviation[k];
        compliance += (row[k] * row[k]) / squared;
        mobility += (row[k] * row[k] * STEP * STEP) / (1 + BETA * STEP * STEP * squared);
      }
      this.stiffness[axis] = Math.min(FIRMNESS / compliance, STABLE_SHARE / mobility);
    }
  }

  /** @internal Adds its reduced force for a deviation. */
  pull(deviation: Float64Array, force: Float64Array): void {
    for (let axis = 0; axis < 3; axis++) {
      const row = this.rows[axis];
      let stretch = this.gap[axis];
      for (let k = 0; k < row.length; k++) stretch -= row[k] * deviation[k];
      const tension = this.stiffness[axis] * Math.max(-LONGEST_PULL, Math.min(LONGEST_PULL, stretch));
      for (let k = 0; k < row.length; k++) force[k] += tension * row[k];
    }
  }
}
