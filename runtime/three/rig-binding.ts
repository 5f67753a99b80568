import { type Object3D, Quaternion, Vector3 } from 'three';
import { TRS } from '../../shared/rig/pose.js';
import { offerPose } from '../core/adapter/frame.js';
import type { Body } from '../core/index.js';

const [position, rotation, inverse] = [new Vector3(), new Quaternion(), new Quaternion()];

/**
 * Reads the rig's pose from its nodes, and shows the reaction in their matrices alone. Their positions and quaternions
 * stay the game's: a mixer remembers those when an action starts, and would bring back a reaction that it found there.
 */
export class RigBinding {
  private readonly locals: Float64Array;
  /** For each node, laid out as `locals`: the shift and the turn that the reaction adds, in its parent's space. */
  private readonly reaction: Float64Array;
  private isReacting = false;

  constructor(private readonly nodes: Object3D[]) {
    this.locals = new Float64Array(TRS * nodes.length);
    this.reaction = this.locals.slice();
    for (const [i, node] of nodes.entries()) {
      const updateMatrix = node.updateMatrix.bind(node);
      node.updateMatrix = () => (this.isReacting ? this.compose(node, TRS * i) : updateMatrix());
    }
  }

  /** False if the pose is not finite. The nodes then get the last one that was, or that of the clips. */
  readPose(body: Body): boolean {
    const { nodes, locals } = this;
    for (let i = 0, at = 0; i < nodes.length; i++, at += TRS) {
      nodes[i].position.toArray(locals, at);
      nodes[i].quaternion.toArray(locals, at + 3);
      nodes[i].scale.toArray(locals, at + 7);
    }
    if (nodes.length === 0 || offerPose(body, locals)) return true;
    for (const [i, node] of nodes.entries()) {
      node.position.fromArray(locals, TRS * i);
      node.quaternion.fromArray(locals, TRS * i + 3);
      node.scale.fromArray(locals, TRS * i + 7);
    }
    return false;
  }

  showReaction(body: Body): void {
    const { locals, reaction } = this;
    this.isReacting = body.awake && locals.length > 0;
    if (!this.isReacting) return;
    body.state.shared.solver.readLocals(body.state, reaction);
    for (let at = 0; at < locals.length; at += TRS) {
      for (let i = at; i < at + 3; i++) reaction[i] -= locals[i];
      inverse.fromArray(locals, at + 3).invert();
      rotation
        .fromArray(reaction, at + 3)
        .multiply(inverse)
        .normalize()
        .toArray(reaction, at + 3);
    }
  }

  hideReaction(): void {
    this.isReacting = false;
  }

  dispose(): void {
    for (const node of this.nodes) Reflect.deleteProperty(node, 'updateMatrix');
  }

  private compose(node: Object3D, at: number): void {
    position.fromArray(this.reaction, at).add(node.position);
    rotation.fromArray(this.reaction, at + 3).multiply(node.quaternion);
    node.matrix.compose(position, rotation, node.scale);
    node.matrixWorldNeedsUpdate = true;
  }
}
