import type { RigKernel } from '../../../shared/kernels/kernel-interface.js';
import { AFFINE, MATRIX, toColumns } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import { KernelRig, NODE_SHIFT, NODE_TURN, PUSH_FORCE, PUSH_PROBES, PUSH_SHARES } from '../asset/kernel-rig.js';
import { type Heap, HeapView } from '../base/heap.js';
import type { SurfacePoint } from '../surface/surface-point.js';
import type { PosedBody } from './posed-body.js';
import type { RigSolver } from './rig-solver.js';
import type { Workspace } from './workspace.js';

/** In the SIMD kernel and in single precision, for a rig that turns its joints, and for a body with none. */
export class KernelSolver implements RigSolver {
  private readonly rig: KernelRig;
  private readonly heap: Heap;
  private readonly views: Record<'posed' | 'drawn' | 'probes' | 'gauges', HeapView>;

  constructor(
    private readonly tables: AssetTables,
    private readonly workspace: Workspace,
    private readonly kernel: RigKernel,
  ) {
    this.heap = tables.kernel.heap;
    this.rig = new KernelRig(tables.kernel, tables.dynamics, tables.createPose());
    const { at } = this.rig;
    const words = MATRIX * tables.dynamics.rig.bones.length;
    this.views = {
      posed: new HeapView(this.heap, at.posed, words),
      drawn: new HeapView(this.heap, at.drawn, words),
      probes: new HeapView(this.heap, at.probes, workspace.probes.length),
      gauges: new HeapView(this.heap, at.probes, tables.dynamics.rig.turns?.gauges.positions.length ?? 0),
    };
  }

  readLocals(body: PosedBody, out: Float64Array): Float64Array {
    if (!this.tables.rigged) return out;
    const { address, starts } = this.rig;
    out.set(this.updatePose(body));
    this.turnJoints(body);
    this.kernel.moveLocals(address);
    const { floats } = this.heap;
    for (let i = 0; i < starts.length; i++) {
      const { local, record } = starts[i];
      for (let axis = 0; axis < 3; axis++) out[local + axis] += floats[record + NODE_SHIFT + axis];
      premultiply(floats, record + NODE_TURN, out, local + 3);
    }
    return out;
  }

  readMatrices(body: PosedBody, out: Float32Array, to: number): Float32Array {
    this.placeBones(body);
    if (body.integrator.awake) this.drawBones(body);
    out.set((body.integrator.awake ? this.views.drawn : this.views.posed).floats, to);
    return out;
  }

  readProbes(body: PosedBody, out: Float32Array): Float32Array {
    if (!this.tables.rigged) return this.tables.kernel.displaceProbes(body.readShape(this.workspace.shape), 1, out);
    this.placeSurface(body);
    this.kernel.placeProbes(this.rig.address, this.rig.probes, 4 * this.rig.at.probes);
    out.set(this.views.probes.floats);
    return out;
  }

  moveProbes(pose: Pose, z: Float64Array, out: Float32Array): Float32Array {
    this.placePoints(this.rig.probes, pose, undefined);
    const placed = this.views.probes.floats;
    out.set(placed);
    this.placePoints(this.rig.probes, pose, z);
    for (let i = 0; i < out.length; i++) out[i] = placed[i] - out[i];
    return out;
  }

  placeGauges(pose: Pose, z: Float64Array | undefined, out: Float32Array): Float32Array {
    this.placePoints(this.rig.gauges, pose, z);
    out.set(this.views.gauges.floats);
    return out;
  }

  findPoint(body: PosedBody, point: Float64Array, out: SurfacePoint): SurfacePoint {
    this.findProbes(body, point);
    const { push } = this.rig.at;
    out.count = out.probes.length;
    for (let n = 0; n < out.count; n++) {
      out.probes[n] = this.heap.words[push + PUSH_PROBES + n];
      out.shares[n] = this.heap.floats[push + PUSH_SHARES + n];
    }
    return out;
  }

  reduce(body: PosedBody, place: number | Float64Array, push: Float64Array, out: Float64Array): Float64Array {
    if (typeof place === 'number') this.placeBones(body);
    else this.findProbes(body, place);
    const { at, address } = this.rig;
    const { floats, words } = this.heap;
    for (let i = 0; i < 3; i++) {
      floats[at.push + PUSH_FORCE + i] = push[i];
      if (typeof place !== 'number') continue;
      words[at.push + PUSH_PROBES + i] = place;
      floats[at.push + PUSH_SHARES + i] = i === 0 ? 1 : 0;
    }
    this.kernel.reducePush(address);
    for (let k = 0; k < out.length; k++) out[k] = floats[at.force + k];
    return out;
  }

  private placePoints(list: number, { bones }: Pose, z: Float64Array | undefined): void {
    const { address, at } = this.rig;
    const { floats } = this.heap;
    const turns = z && this.tables.rigged;
    for (let from = 0, to = turns ? at.posed : at.drawn; from < bones.length; from += AFFINE, to += MATRIX)
      toColumns(bones, from, floats, to);
    for (let k = 0; k < this.tables.rank; k++) floats[at.deviation + k] = floats[at.shape + k] = z ? z[k] : 0;
    if (turns) {
      this.kernel.turnJoints(address);
      this.kernel.moveBones(address);
    }
    this.kernel.placeProbes(address, list, 4 * at.probes);
  }

  private findProbes(body: PosedBody, point: Float64Array): void {
    const { address, at } = this.rig;
    for (let axis = 0; axis < 3; axis++) this.heap.floats[at.push + axis] = point[axis];
    if (this.tables.rigged) {
      this.placeSurface(body);
      this.kernel.findProbes(address);
      // With no bones, placing every probe at once is quicker than placing a few.
    } else
      this.kernel.findPlacedProbes(address, this.tables.kernel.combineProbes(body.readShape(this.workspace.shape), 1));
  }

  /** Returns the local transforms that it went by. */
  private updatePose(body: PosedBody): Float64Array {
    const locals = body.readLocals(this.workspace.pose);
    this.heap.floats.set(locals, this.rig.at.locals);
    this.kernel.updatePose(this.rig.address);
    return locals;
  }

  private placeBones(body: PosedBody): void {
    if (!this.tables.rigged) return;
    const layer = body.loneLayer;
    if (!layer || !this.tables.framesOf(layer.motion).blend(layer, this.rig.at.posed)) this.updatePose(body);
  }

  private turnJoints(body: PosedBody): void {
    this.upload(body.readDeviation(this.workspace.deviation), this.rig.at.deviation);
    this.kernel.turnJoints(this.rig.address);
  }

  private drawBones(body: PosedBody): void {
    if (!this.tables.rigged) return;
    this.turnJoints(body);
    this.kernel.moveBones(this.rig.address);
  }

  /** Sets all that the probes' places depend on. */
  private placeSurface(body: PosedBody): void {
    body.checkAlive();
    this.placeBones(body);
    if (body.integrator.awake) this.drawBones(body);
    else this.views.drawn.floats.set(this.views.posed.floats);
    if (this.tables.dynamics.probes.basis.length > 0)
      this.upload(body.readShape(this.workspace.shape), this.rig.at.shape);
  }

  private upload(vector: Float64Array, at: number): void {
    const { floats } = this.heap;
    for (let k = 0; k < vector.length; k++) floats[at + k] = vector[k];
  }
}

/** b = a b, for quaternions. */
function premultiply(a: Float32Array, at: number, b: Float64Array, to: number): void {
  const x = b[to];
  const y = b[to + 1];
  const z = b[to + 2];
  const w = b[to + 3];
  b[to] = a[at + 3] * x + a[at] * w + a[at + 1] * z - a[at + 2] * y;
  b[to + 1] = a[at + 3] * y + a[at + 1] * w + a[at + 2] * x - a[at] * z;
  b[to + 2] = a[at + 3] * z + a[at + 2] * w + a[at] * y - a[at + 1] * x;
  b[to + 3] = a[at + 3] * w - a[at] * x - a[at + 1] * y - a[at + 2] * z;
}
