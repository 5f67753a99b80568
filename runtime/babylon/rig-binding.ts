import { Quaternion } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { TRS } from '../../shared/rig/pose.js';
import type { Body } from '../core/index.js';

const rotation = new Quaternion();

/** Reads the rig's pose from its nodes, and adds the joint offsets to them for one frame at a time. */
export class RigBinding {
  private readonly locals: number[];
  /** For each node: its position with the offset, as last written. */
  private readonly written: number[];
  private offset = false;

  constructor(private readonly nodes: TransformNode[]) {
    this.locals = new Array(TRS * nodes.length).fill(0);
    this.written = new Array(3 * nodes.length).fill(0);
  }

  readPose(body: Body): void {
    const { nodes, locals } = this;
    if (nodes.length === 0) return;
    for (let i = 0; i < nodes.length; i++) {
      const node = nodes[i];
      node.position.toArray(locals, TRS * i);
      (node.rotationQuaternion ?? Quaternion.FromEulerVectorToRef(node.rotation, rotation)).toArray(
        locals,
        TRS * i + 3,
      );
      node.scaling.toArray(locals, TRS * i + 7);
    }
    body.setPose(locals);
  }

  addOffsets(body: Body): void {
    if (!body.awake) return;
    const offsets = body.jointOffsets;
    for (let i = 0; i < this.nodes.length; i++) {
      this.nodes[i].position
        .addInPlaceFromFloats(offsets[3 * i], offsets[3 * i + 1], offsets[3 * i + 2])
        .toArray(this.written, 3 * i);
    }
    this.offset = true;
  }

  /** So that offsets never pile up. A node that the game has moved meanwhile is left where it put it. */
  removeOffsets(): void {
    const { nodes, written, locals } = this;
    for (let i = 0; this.offset && i < nodes.length; i++) {
      const { position } = nodes[i];
      if (position.equalsToFloats(written[3 * i], written[3 * i + 1], written[3 * i + 2]))
        position.fromArray(locals, TRS * i);
    }
    this.offset = false;
  }

  /** `rest` as in `Skeleton`. */
  returnTo(rest: readonly number[]): void {
    this.offset = false;
    for (const [i, node] of this.nodes.entries()) {
      node.position.fromArray(rest, TRS * i);
      node.rotationQuaternion = Quaternion.FromArray(rest, TRS * i + 3);
      node.scaling.fromArray(rest, TRS * i + 7);
    }
  }
}
