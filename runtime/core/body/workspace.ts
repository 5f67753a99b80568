import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import { SurfacePoint } from '../surface/surface-point.js';

/**
 * Buffers that the bodies of one asset take turns to use, so that a frame allocates nothing. A caller hands them to
 * the functions that fill them, and nothing in them lasts from one public call to the next.
 */
export class Workspace {
  readonly pose: Pose;
  /** Reduced vectors. */
  readonly shape: Float64Array;
  readonly deviation: Float64Array;
  readonly force: Float64Array;
  /** Three numbers for each probe. */
  readonly probes: Float32Array;
  /** A matrix for each bone. */
  readonly bones: Float64Array;
  /** Three numbers for each of the rig's nodes. */
  readonly translations: Float64Array;
  readonly point = new SurfacePoint();
  /** In the asset's units. */
  readonly place = new Float64Array(3);
  readonly push = new Float64Array(3);
  /** A 4 × 4 matrix. */
  readonly matrix = new Float64Array(16);

  constructor(tables: AssetTables) {
    this.pose = tables.createPose();
    this.shape = new Float64Array(tables.rank);
    this.deviation = new Float64Array(tables.rank);
    this.force = new Float64Array(tables.rank);
    this.probes = new Float32Array(tables.dynamics.probes.positions.length);
    this.translations = new Float64Array(3 * tables.dynamics.rig.nodes.length);
    this.bones = this.pose.bones.slice();
  }
}
