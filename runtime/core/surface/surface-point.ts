import type { Frame } from '../../../shared/rig/pose.js';
import type { Vector3Like } from '../base/checks.js';

const NEIGHBOURS = 3;
/** In units of size: a point further out than this is as good as this far. */
const FAR = 1e6;

/** From the model's scene space to the asset's units. */
export function toAssetPoint({ centre, size }: Frame, point: Vector3Like, out: Float64Array): Float64Array {
  for (let axis = 0; axis < 3; axis++) out[axis] = Math.max(-FAR, Math.min(FAR, (point[axis] - centre[axis]) / size));
  return out;
}

/** A point of the surface, as a blend of up to three probes. */
export class SurfacePoint {
  /** Nearest first. The first `count` are in use, and their shares sum to 1. */
  readonly probes = new Int32Array(NEIGHBOURS);
  readonly shares = new Float64Array(NEIGHBOURS);
  count = 0;

  setToProbe(probe: number): this {
    this.probes[0] = probe;
    this.shares[0] = 1;
    this.count = 1;
    return this;
  }

  /** Blends the `placed` probes that are nearest to a point. */
  setToNearest(placed: Float32Array, point: Float64Array): this {
    const x = point[0];
    const y = point[1];
    const depth = point[2];
    // The shares hold squared distances until the search is over.
    const { probes, shares } = this;
    probes.fill(0);
    shares.fill(Infinity);
    for (let i = 0; i < placed.length; i += 3) {
      const dx = placed[i] - x;
      const dy = placed[i + 1] - y;
      const dz = placed[i + 2] - depth;
      const squared = dx * dx + dy * dy + dz * dz;
      let slot = NEIGHBOURS - 1;
      if (!(squared < shares[slot])) continue;
      for (; slot > 0 && squared < shares[slot - 1]; slot--) {
        shares[slot] = shares[slot - 1];
        probes[slot] = probes[slot - 1];
      }
      shares[slot] = squared;
      probes[slot] = i / 3;
    }
    let total = 0;
    for (let n = 0; n < NEIGHBOURS; n++) {
      shares[n] = 1 / (shares[n] + 1e-12);
      total += shares[n];
    }
    for (let n = 0; n < NEIGHBOURS; n++) shares[n] /= total || 1;
    this.count = NEIGHBOURS;
    return this;
  }
}
