import { Quaternion } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { TRS } from '../../shared/rig/pose.js';
import type { Body } from '../core/index.js';
import type { Point } from './actor.js';

const rotation = new Quaternion();

function writeVector({ x, y, z }: Point, out: Float64Array, at: number): void {
  out[at] = x;
  out[at + 1] = y;
  out[at + 2] = z;
}

/** Reads the rig's pose from its nodes, and adds the joint offsets to them for one frame at a time. */
export class RigBinding {
  private readonly locals: Float64Array;
  /** For each node: its position with the offset, as last written. */
  private readonly written: number[];
  private offset = false;

  constructor(private readonly nodes: TransformNode[]) {
    this.locals = new Float64Array(TRS * nodes.length);
    this.written = new Array(3 * nodes.length).fill(0);
  }

  readPose(body: Body): void {
    const { nodes, locals } = this;
    if (nodes.length === 0) return;
    for (let i = 0, at = 0; i < nodes.length; i++, at += TRS) {
      const { position, scaling, rotationQuaternion } = nodes[i];
      const turn = rotationQuaternion ?? Quaternion.FromEulerVectorToRef(nodes[i].rotation, rotation);
      writeVector(position, locals, at);
      writeVector(turn, locals, at + 3);
      locals[at + 6] = turn.w;
      writeVector(scaling, locals, at + 7);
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
        position.set(locals[TRS * i], locals[TRS * i + 1], locals[TRS * i + 2]);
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
