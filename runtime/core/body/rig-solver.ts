import { AFFINE, MATRIX, toColumns } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import { skinProbes } from '../../../shared/rig/probe-skin.js';
import type { AssetTables } from '../asset/asset-tables.js';
import { placeProbes, visibleLength } from '../surface/probes.js';
import { reduceAtPoint } from '../surface/reduce.js';
import type { SkinPlacer } from '../surface/stretch.js';
import type { SurfacePoint } from '../surface/surface-point.js';
import type { PosedBody } from './posed-body.js';
import type { Workspace } from './workspace.js';

/** What a frame asks of the rigs and surfaces of one asset's bodies. Each method fills and returns `out`. */
export interface RigSolver extends SkinPlacer {
  /** The local transforms of a body that is awake, with its reaction. */
  readLocals(body: PosedBody, out: Float64Array): Float64Array;
  /** Its bones as they are drawn, as 4 × 4 matrices by columns from `to` on. */
  readMatrices(body: PosedBody, out: Float32Array, to: number): Float32Array;
  readProbes(body: PosedBody, out: Float32Array): Float32Array;
  /** The probes that stand for a point, which is in the asset's units. */
  findPoint(body: PosedBody, point: Float64Array, out: SurfacePoint): SurfacePoint;
  /** The reduced form of a push at a probe, or else at a point. */
  reduce(body: PosedBody, place: number | Float64Array, push: Float64Array, out: Float64Array): Float64Array;
}

/** In JavaScript, for any rig and machine. */
export class PlainSolver implements RigSolver {
  constructor(
    private readonly tables: AssetTables,
    private readonly workspace: Workspace,
  ) {}

  readLocals(body: PosedBody, out: Float64Array): Float64Array {
    const { pose, deviation, translations } = this.workspace;
    return this.tables.coupling.solveLocals(body.readPose(pose), body.readDeviation(deviation), translations, out);
  }

  readMatrices(body: PosedBody, out: Float32Array, to: number): Float32Array {
    const pose = body.readBones(this.workspace.pose);
    const { bones } = body.solveTurns(pose);
    const offsets = body.integrator.awake ? body.solveOffsets(pose) : undefined;
    for (let bone = 0, at = to; AFFINE * bone < bones.length; bone++, at += MATRIX) {
      toColumns(bones, AFFINE * bone, out, at);
      for (let axis = 0; offsets && axis < 3; axis++) out[at + 12 + axis] += offsets[3 * bone + axis];
    }
    return out;
  }

  readProbes(body: PosedBody, out: Float32Array): Float32Array {
    const { pose, shape, deviation } = this.workspace;
    return placeProbes(this.tables, body.readBones(pose), body.readShape(shape), body.readDeviation(deviation), out);
  }

  moveProbes(pose: Pose, z: Float64Array, out: Float32Array): Float32Array {
    visibleLength(this.tables, pose, z, out);
    return out;
  }

  placeGauges(pose: Pose, z: Float64Array | undefined, out: Float32Array): Float32Array {
    const { coupling, dynamics } = this.tables;
    if (!dynamics.rig.turns) return out;
    const { gauges } = dynamics.rig.turns;
    out.set(gauges.positions);
    skinProbes(gauges, z ? coupling.solveTurns(pose, z) : pose, coupling.offsets.fill(0), 1, out);
    return out;
  }

  findPoint(body: PosedBody, point: Float64Array, out: SurfacePoint): SurfacePoint {
    return out.setToNearest(this.readProbes(body, this.workspace.probes), point);
  }

  reduce(body: PosedBody, place: number | Float64Array, push: Float64Array, out: Float64Array): Float64Array {
    const { pose, point } = this.workspace;
    if (typeof place === 'number') point.setToProbe(place);
    else this.findPoint(body, place, point);
    return reduceAtPoint(this.tables, body.readBones(pose), point, push, out);
  }
}
