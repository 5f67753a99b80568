import type { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { TRS } from '../../shared/rig/pose.js';
import { offerPose } from '../core/adapter/frame.js';
import type { PlayableClip } from '../core/asset/asset.js';
import type { Body } from '../core/index.js';

const rotation = new Quaternion();

function writeVector(vector: Vector3, out: Float64Array, at: number): void {
  out[at] = vector._x;
  out[at + 1] = vector._y;
  out[at + 2] = vector._z;
}

function differ(a: Float64Array, b: Float64Array, from: number, count: number): boolean {
  for (let i = from; i < from + count; i++) if (a[i] !== b[i]) return true;
  return false;
}

/** Whether a node's translation or rotation, whichever starts at `at`, is that of `locals`. */
function holds({ position, rotationQuaternion: turn }: TransformNode, locals: Float64Array, at: number): boolean {
  if (at % TRS === 0)
    return position._x === locals[at] && position._y === locals[at + 1] && position._z === locals[at + 2];
  return turn?._x === locals[at] && turn._y === locals[at + 1] && turn._z === locals[at + 2];
}

/** Sets a node's translation or rotation: whichever starts at `at`. */
function setChannel(node: TransformNode, locals: Float64Array, at: number): void {
  if (at % TRS === 0) node.position.set(locals[at], locals[at + 1], locals[at + 2]);
  else if (node.rotationQuaternion)
    node.rotationQuaternion.set(locals[at], locals[at + 1], locals[at + 2], locals[at + 3]);
  else Quaternion.FromArrayToRef(locals, at, rotation).toEulerAnglesToRef(node.rotation);
}

/** Reads the rig's pose from its nodes, and adds the reaction to them for one frame at a time. */
export class RigBinding {
  /** As the game has it, and with the reaction as last written. */
  private readonly locals: Float64Array;
  private readonly written: Float64Array;
  /** Where the first `changes` channels that show the reaction start. */
  private readonly changed: Int32Array;
  private changes = 0;
  /** The clips with keyed poses that the body followed in the last frame. */
  private readonly posed: PlayableClip[] = [];

  constructor(private readonly nodes: TransformNode[]) {
    this.locals = new Float64Array(TRS * nodes.length);
    this.written = this.locals.slice();
    this.changed = new Int32Array(2 * nodes.length);
  }

  /** False if the pose is not finite. The nodes then get the last one that was, or that of the clips. */
  readPose(body: Body): boolean {
    const { nodes, locals } = this;
    if (nodes.length === 0) return true;
    if (body.asset.dynamics.rig.turns) this.clearKeyedPoses(body);
    for (let i = 0, at = 0; i < nodes.length; i++, at += TRS) {
      const { position, scaling, rotationQuaternion } = nodes[i];
      const turn = rotationQuaternion ?? Quaternion.FromEulerVectorToRef(nodes[i].rotation, rotation);
      writeVector(position, locals, at);
      locals[at + 3] = turn._x;
      locals[at + 4] = turn._y;
      locals[at + 5] = turn._z;
      locals[at + 6] = turn._w;
      writeVector(scaling, locals, at + 7);
    }
    const isSound = offerPose(body, locals);
    if (!isSound) this.returnTo(locals);
    return isSound;
  }

  addReaction(body: Body): void {
    if (!body.awake) return;
    const { nodes, locals, written, changed } = this;
    body.state.shared.solver.readLocals(body.state, written);
    this.changes = 0;
    for (let at = 0; at < locals.length; at += TRS) {
      if (differ(locals, written, at, 3)) changed[this.changes++] = at;
      if (differ(locals, written, at + 3, 4)) changed[this.changes++] = at + 3;
    }
    for (let i = 0; i < this.changes; i++) setChannel(nodes[(changed[i] / TRS) | 0], written, changed[i]);
  }

  /** So that reactions never pile up. A node that the game has moved meanwhile is left where it put it. */
  removeReaction(): void {
    this.replace(this.written, this.locals);
    this.changes = 0;
  }

  /** A group that starts keeps the nodes' values to blend from, and those must not hold the reaction. */
  withoutReaction<T>(start: () => T): T {
    this.replace(this.written, this.locals);
    try {
      return start();
    } finally {
      this.replace(this.locals, this.written);
    }
  }

  /** The same for groups that the game starts itself. They share one function, since there may be a hundred. */
  hideFromStarts(groups: AnimationGroup[]): void {
    const rig = this;
    function start(this: AnimationGroup, ...options: Parameters<AnimationGroup['start']>): AnimationGroup {
      return rig.withoutReaction(() => Object.getPrototypeOf(this).start.apply(this, options));
    }
    for (const group of groups) group.start = start;
  }

  /** Sets every node to a pose, laid out as `Skeleton.rest` is. */
  returnTo(rest: ArrayLike<number>): void {
    this.changes = 0;
    for (const [i, node] of this.nodes.entries()) {
      Vector3.FromArrayToRef(rest, TRS * i, node.position);
      node.rotationQuaternion = Quaternion.FromArray(rest, TRS * i + 3);
      Vector3.FromArrayToRef(rest, TRS * i + 7, node.scaling);
    }
  }

  /** In the channels that show the reaction, where the node still holds `from`. */
  private replace(from: Float64Array, to: Float64Array): void {
    const { nodes, changed } = this;
    for (let i = 0; i < this.changes; i++) {
      const node = nodes[(changed[i] / TRS) | 0];
      if (holds(node, from, changed[i])) setChannel(node, to, changed[i]);
    }
  }

  /** A keyed pose may move what the model's own clips never set, and Babylon would leave that so when its clip ends. */
  private clearKeyedPoses({ state: { playback }, asset }: Body): void {
    const { posed } = this;
    for (let i = 0; i < playback.count; i++) {
      const { motion } = playback.layers[i];
      if (motion.posed && !posed.includes(motion)) posed.push(motion);
    }
    for (let n = posed.length - 1; n >= 0; n--) {
      let isPlaying = false;
      for (let i = 0; i < playback.count; i++) isPlaying ||= playback.layers[i].motion === posed[n];
      if (isPlaying) continue;
      const driven = playback.layers.slice(0, playback.count).flatMap(({ motion }) => motion.tracks);
      for (const { added, offset } of posed.splice(n, 1)[0].tracks) {
        if (added && !driven.some((track) => track.offset === offset))
          setChannel(this.nodes[Math.floor(offset / TRS)], Float64Array.from(asset.dynamics.rig.rest), offset);
      }
    }
  }
}
