import type { Frame } from '../../../shared/rig/pose.js';
import type { Vector3Like } from '../base/checks.js';

const NEIGHBOURS = 3;
/** In units of size: a point further out than this is as good as this far. */
const FAR = 1e6;
const OWN_UNITS: Frame = { centre: [0, 0, 0], size: 1 };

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

  /** Blends the `placed` probes that are nearest to a point: in the model's scene space, given its frame. */
  setToNearest(placed: Float32Array, point: Vector3Like, { centre, size } = OWN_UNITS): this {
    const x = Math.max(-FAR, Math.min(FAR, (point[0] - centre[0]) / size));
    const y = Math.max(-FAR, Math.min(FAR, (point[1] - centre[1]) / size));
    const depth = Math.max(-FAR, Math.min(FAR, (point[2] - centre[2]) / size));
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
