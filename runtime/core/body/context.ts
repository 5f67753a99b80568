import type { AssetTables } from '../asset/asset-tables.js';
import type { Clock } from '../clips/playback.js';
import type { Capsule } from '../forces/bumps.js';
import type { Environment } from '../forces/environment.js';
import type { HitPlanner } from '../forces/hit.js';
import { Placement } from '../forces/placement.js';
import { ClipRadii } from '../surface/clip-radii.js';
import { KernelSolver } from './kernel-solver.js';
import { PlainSolver, type RigSolver } from './rig-solver.js';
import { Workspace } from './workspace.js';

/** What all bodies share of their simulation. */
export interface SimulationContext extends Clock {
  /** Seconds by which the last step ends after the present. */
  ahead: number;
  readonly sleep: boolean;
  simplifyDistance: number;
  cutoffDistance: number;
  readonly environment: Environment;
}

/** What the bodies of one asset share. */
export interface AssetContext {
  readonly tables: AssetTables;
  readonly workspace: Workspace;
  readonly solver: RigSolver;
  readonly radii: ClipRadii;
  /** That of a body which the game has not placed. */
  readonly home: Placement;
  /** Made at the first hit. */
  hitPlanner: HitPlanner | undefined;
  /** Made when bodies first meet each other. */
  capsule: Capsule | undefined;
}

export function createAssetContext(tables: AssetTables): AssetContext {
  const workspace = new Workspace(tables);
  const home = new Placement(workspace.pose.scene);
  const { rig } = tables.kernel.heap.kernel;
  // The kernel knows no offsets, which a rig has in place of turns.
  const hasOffsets = tables.dynamics.rig.joints.length > 0 || (tables.rigged && !tables.coupling.jointMap);
  const solver = rig && !hasOffsets ? new KernelSolver(tables, workspace, rig) : new PlainSolver(tables, workspace);
  return { tables, workspace, solver, radii: new ClipRadii(tables), home, hitPlanner: undefined, capsule: undefined };
}
