import { clamp } from '../../../shared/algebra/vector.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import { checkNumbers, type Vector3Like } from '../base/checks.js';
import type { Springs } from '../step/springs.js';
import type { Anchor } from '../surface/anchor.js';
import { reduceAtProbe } from '../surface/reduce.js';

/** The spring is this many times as stiff as the flesh that it holds, so the flesh comes most of the way. */
const FIRMNESS = 8;
/** Flesh by a pin would take any force. It counts as no stiffer than this many times the softest mode. */
const STIFFEST_FLESH = 12;
/** In units of size. The flesh is pulled no further than this from its baked motion. */
const LONGEST_PULL = 0.35;

const axis = new Float64Array(3);
const pull = new Float64Array(3);
const moved = new Float64Array(3);

/**
 * A spring from a place in the flesh to a point that the game moves. Made by `Body.grab`.
 *
 * @example
 * const grab = body.grab([0, 1, 0]);
 * grab.moveTo([0.3, 1, 0]); // in each frame
 * grab.release();
 */
export class Grab {
  private readonly target = new Float64Array(3);
  /** For each axis: how the held point moves with z. */
  private readonly rows: Float64Array[];

  /** @internal */
  constructor(
    private readonly tables: AssetTables,
    readonly anchor: Anchor,
    /** Lets go. */
    readonly release: () => void,
  ) {
    this.rows = [0, 1, 2].map(() => new Float64Array(tables.rank));
  }

  /** Pulls toward a point in the model's scene space. */
  moveTo(point: Vector3Like): void {
    checkNumbers('point', point, 3);
    this.target.set(point);
  }

  /** @internal Adds its three springs, given where the anchor is (a 4 × 4 matrix) in this pose and deviation. */
  addSprings(pose: Pose, located: Float64Array, deviation: Float64Array, springs: Springs): void {
    const { frequencies, size } = this.tables.dynamics;
    let compliance = 1 / (STIFFEST_FLESH * frequencies[0] * frequencies[0]);
    for (let i = 0; i < 3; i++) {
      axis.fill(0)[i] = 1;
      const row = reduceAtProbe(this.tables, pose, this.anchor.probe, axis, this.rows[i]);
      moved[i] = 0;
      for (let k = 0; k < row.length; k++) {
        moved[i] += row[k] * deviation[k];
        compliance += (row[k] * row[k]) / (3 * frequencies[k] * frequencies[k]);
      }
      pull[i] = clamp(moved[i] + (this.target[i] - located[12 + i]) / size, -1e6, 1e6);
    }
    const reach = LONGEST_PULL * Math.min(1, frequencies[0] * Math.sqrt(compliance));
    const share = Math.min(1, reach / Math.sqrt(pull[0] * pull[0] + pull[1] * pull[1] + pull[2] * pull[2]));
    springs.stiffness = FIRMNESS / compliance;
    for (let i = 0; i < 3; i++) {
      springs.gap = share * pull[i] - moved[i];
      springs.add(this.rows[i], deviation, false);
    }
  }
}
