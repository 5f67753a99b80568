import { AFFINE, fromColumns, MATRIX } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Archive } from '../base/archive.js';
import { type ClipLayer, Playback } from '../clips/playback.js';
import type { Placement } from '../forces/placement.js';
import type { UnplannedMotion } from '../forces/unplanned-motion.js';
import { Integrator } from '../step/integrator.js';
import type { Anchor } from '../surface/anchor.js';
import type { AssetContext, SimulationContext } from './context.js';
import type { PosedBody } from './posed-body.js';

/** Where one body is: its clips, its distance from them, and what the game has said. Each read fills and returns `out`. */
export class BodyState implements PosedBody {
  readonly tables: AssetTables;
  readonly playback: Playback;
  readonly integrator: Integrator;
  /** Made when the game first gives a transform or a pose. */
  unplanned: UnplannedMotion | undefined = undefined;
  /** A bound on how far the surface is from the centre, in units of size, as last measured. */
  radius = 0;
  disposed = false;

  constructor(
    readonly shared: AssetContext,
    private readonly simulation: SimulationContext,
  ) {
    this.tables = shared.tables;
    this.playback = new Playback(simulation);
    this.integrator = new Integrator(shared.tables, simulation.sleep);
  }

  get placement(): Placement {
    return this.unplanned?.placement ?? this.shared.home;
  }

  checkAlive(): void {
    if (this.disposed) throw new Error('This body has been disposed.');
  }

  /** The clip that alone poses the rig, if one does, located. */
  get loneLayer(): ClipLayer | undefined {
    const { leader } = this.playback;
    return leader && !this.unplanned?.isOffScript && this.playback.locate(leader).weight === 1 ? leader : undefined;
  }

  /** The rig's local transforms as the clips or the game have them. They may be those of `scratch`. */
  readLocals(scratch: Pose): Float64Array {
    if (this.unplanned?.isPosed) return this.unplanned.locals;
    this.playback.sampleLocals(scratch);
    return scratch.locals;
  }

  /** The same with its matrices. */
  readPose(out: Pose): Pose {
    if (!this.tables.rigged) return out;
    out.locals.set(this.readLocals(out));
    out.update();
    return out;
  }

  /** Like `readPose`, but it may set only the bones, from a table. */
  readBones(out: Pose): Pose {
    const { tables, loneLayer } = this;
    if (!tables.rigged) return out;
    const { blended } = tables;
    if (!loneLayer || !tables.framesOf(loneLayer.motion).blend(loneLayer, blended)) return this.readPose(out);
    const { floats } = tables.kernel.heap;
    for (let at = blended, to = 0; to < out.bones.length; at += MATRIX, to += AFFINE)
      fromColumns(floats, out.bones, at, to);
    return out;
  }

  /** The same some seconds from now, as far as the clips tell. */
  readBonesAhead(seconds: number, out: Pose): Pose {
    this.simulation.offset = seconds;
    this.readBones(out);
    this.simulation.offset = 0;
    return out;
  }

  readDeviation(out: Float64Array): Float64Array {
    this.checkAlive();
    return this.integrator.awake ? this.integrator.deviation.read(this.simulation, out) : out.fill(0);
  }

  /** z: the clips' own, plus the deviation. */
  readShape(out: Float64Array): Float64Array {
    this.playback.addBlend('positions', out.length, this.readDeviation(out), 0);
    return out;
  }

  /** Where the probes are. */
  readProbes(out: Float32Array): Float32Array {
    return this.shared.solver.readProbes(this, out);
  }

  /** Each bone's offset, given the bones. The clips' animations already hold those of the reference motion. */
  solveOffsets(pose: Pose): Float64Array {
    return this.tables.coupling.solveOffsets(pose, this.readDeviation(this.shared.workspace.deviation));
  }

  /** The bones as they are drawn, but for their offsets. The same holds of the clips' animations for turns. */
  solveTurns(pose: Pose): Pick<Pose, 'bones'> {
    if (!this.integrator.awake) return pose;
    return this.tables.coupling.solveTurns(pose, this.readDeviation(this.shared.workspace.deviation));
  }

  /** An anchor's 4 × 4 matrix, given the body's bones. */
  readAnchor<T extends Float32Array | Float64Array | number[]>(anchor: Anchor, pose: Pose, out: T): T {
    anchor.locate(this.solveTurns(pose), this.readShape(this.shared.workspace.shape), this.solveOffsets(pose), out);
    return out;
  }

  /** Brings `radius` up to date. */
  measureRadius(): this {
    this.shared.radii.measure(this.playback, this);
    this.radius += 1.5 * this.integrator.deviation.amplitude + (this.unplanned?.isOffScript ? 1 : 0);
    return this;
  }

  serialize(archive: Archive): void {
    this.integrator.serialize(archive);
    this.playback.serialize(archive);
    this.unplanned = archive.object(this.unplanned);
    this.unplanned?.serialize(archive);
  }

  dispose(): void {
    this.disposed = true;
    this.integrator.deviation.dispose();
  }
}
