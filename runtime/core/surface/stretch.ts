import { GAUGE_AREA, type Turns } from '../../../shared/format/turns.js';
import type { Pose } from '../../../shared/rig/pose.js';

/** So much of the surface, by area, may stretch more without being seen. */
const UNSEEN_AREA = 0.01;

function squaredDistance(points: Float32Array, a: number, b: number): number {
  const x = points[a] - points[b];
  const y = points[a + 1] - points[b + 1];
  const z = points[a + 2] - points[b + 2];
  return x * x + y * y + z * z;
}

/** Where the skin is in any pose. */
export interface SkinPlacer {
  /** Writes how far `z` moves each probe. */
  moveProbes(pose: Pose, z: Float64Array, out: Float32Array): Float32Array;
  /** Writes where the corners of the rig's gauges are in a pose, with the turns of `z` if there is one. */
  placeGauges(pose: Pose, z: Float64Array | undefined, out: Float32Array): Float32Array;
}

/** Measures how far moved bones stretch or crush the skin, at the triangles where they do so most. */
export class StretchMeter {
  /** The share by which their longest edges are longer or shorter than in the first pose. */
  stretch = 0;
  private readonly before: Float32Array;
  private readonly after: Float32Array;
  /** The largest squared factors so far, largest first. */
  private readonly worst = new Float64Array(Math.round(UNSEEN_AREA / GAUGE_AREA));

  constructor(
    gauges: Turns['gauges'],
    private readonly placer: SkinPlacer,
  ) {
    this.before = gauges.positions.slice();
    this.after = gauges.positions.slice();
  }

  /** Sets the pose to compare with. */
  start(pose: Pose): void {
    this.placer.placeGauges(pose, undefined, this.before);
  }

  /** Sets `stretch` for that pose with the turns of `z`. */
  measure(pose: Pose, z: Float64Array): this {
    const { before, worst } = this;
    const after = this.placer.placeGauges(pose, z, this.after);
    worst.fill(1);
    for (let at = 0; at < before.length; at += 9) {
      let was = 0;
      let is = 0;
      for (let from = at; from < at + 9; from += 3) {
        const to = from === at + 6 ? at : from + 3;
        if (squaredDistance(before, from, to) <= was) continue;
        was = squaredDistance(before, from, to);
        is = squaredDistance(after, from, to);
      }
      const factor = Math.max(is / was, was / is);
      let slot = worst.length - 1;
      if (!(factor > worst[slot])) continue;
      for (; slot > 0 && factor > worst[slot - 1]; slot--) worst[slot] = worst[slot - 1];
      worst[slot] = factor;
    }
    this.stretch = Math.sqrt(worst[worst.length - 1]) - 1;
    return this;
  }
}
