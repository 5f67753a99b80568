import { type Dynamics, PROBE_INFLUENCES } from '../../../shared/format/dynamics.js';
import { JOINT_COORDINATES, type SkinnedPoints, type Turns } from '../../../shared/format/turns.js';
import { AFFINE, IDENTITY, MATRIX, toColumns } from '../../../shared/rig/affine.js';
import { freedomsOf, jointsOfBones, SHIFT, TURN } from '../../../shared/rig/joint-map.js';
import { JointTree } from '../../../shared/rig/joint-tree.js';
import { type Pose, TRS } from '../../../shared/rig/pose.js';
import type { KernelAsset } from './kernel-asset.js';
import { clusterProbes } from './probe-clusters.js';

/** Words of a `Push`, and of a `RigNode`. */
export const [PUSH_FORCE, PUSH_SHARES, PUSH_PROBES] = [4, 8, 12];
export const [NODE_SHIFT, NODE_TURN] = [4, 8];
const JOINT_SUBTREE = 5;

const STILL = [0, 0, 0, 1];
const unset = (count: number): number[][] => Array(count).fill([]);

/** An asset's rig and probes in the kernel's memory, as `shared/kernels/assembly/rig.ts` lays them out. */
export class KernelRig {
  /** The byte address of the `Rig`. */
  readonly address: number;
  /** Word offsets. The bones are one `Matrix` after another. */
  readonly at: Record<'locals' | 'posed' | 'drawn' | 'deviation' | 'shape' | 'force' | 'push' | 'probes', number>;
  /** Byte addresses of the lists of the probes, and of the gauges' corners. */
  readonly probes: number;
  readonly gauges: number;
  /** For each node at which a joint starts: where its local transform is, and the word offset of its `RigNode`. */
  readonly starts: { local: number; record: number }[] = [];

  /** `rest` is the rig's rest pose. */
  constructor(
    private readonly kernel: KernelAsset,
    private readonly dynamics: Dynamics,
    rest: Pose,
  ) {
    const { rig, probes } = dynamics;
    const { stride } = kernel;
    const identities = () => this.matrices(IDENTITY, 0, rig.bones.length);
    const at = {
      locals: kernel.allocate(rest.locals.length + 1),
      posed: identities(),
      drawn: identities(),
      deviation: kernel.allocate(stride),
      shape: kernel.allocate(stride),
      force: kernel.allocate(stride),
      push: kernel.allocate(PUSH_PROBES + 3),
      probes: kernel.allocate(Math.max(probes.positions.length, rig.turns?.gauges.positions.length ?? 0) + 1),
    };
    this.at = at;
    const posed = (bone: number) => 4 * (at.posed + MATRIX * bone);
    // What no joint moves has this one, which stays still.
    const none = this.record(Array(8).fill(0), STILL, ...unset(8));
    const joints = rig.turns ? this.uploadJoints(rig.turns, posed) : [];
    const scene = this.record([0, none, 4 * this.matrices(rest.scene, 0, 1), 0]);
    const nodes: number[] = [];
    for (const [node, parent] of rig.parents.entries()) {
      const joint = rig.turns?.nodes[node] ?? -1;
      const words = [nodes[parent] ?? scene, joints[joint] ?? none, 4 * kernel.allocate(MATRIX)];
      nodes.push(this.record([...words, 4 * (at.locals + TRS * node)], ...unset(2)));
      if (joint !== (rig.turns?.nodes[parent] ?? -1)) this.starts.push({ local: TRS * node, record: nodes[node] / 4 });
    }
    const fixed = this.record([0, none, 4 * this.matrices(IDENTITY, 0, 1), 0]);
    const jointOfBone = rig.turns ? jointsOfBones(rig, rig.turns) : [];
    const bones = rig.bones.map((node, bone) =>
      this.record([
        posed(bone),
        4 * (at.drawn + MATRIX * bone),
        4 * (node < 0 ? this.matrices(IDENTITY, 0, 1) : this.matrices(rest.restInverses, AFFINE * bone, 1)),
        nodes[node] ?? fixed,
        joints[jointOfBone[bone]] ?? none,
      ]),
    );
    const legs = rig.turns?.legs.map(({ hip, knee, foot, sole, axis, ankle, heights, play }) => {
      const points = this.list(sole.map((point) => this.record([], point)));
      return this.record([joints[hip], joints[knee], joints[foot], points], axis, ankle, [...heights, play], [], []);
    });
    const arms = rig.turns?.arms.map(({ chest, shoulder, elbow, hand, trunk, radius }) =>
      this.record([joints[chest], joints[shoulder], joints[elbow]], hand, ...trunk, [radius]),
    );
    const points = this.uploadPoints(probes, probes.basis, bones);
    this.probes = this.list(points);
    this.gauges = this.list(rig.turns ? this.uploadPoints(rig.turns.gauges, [], bones) : []);
    const clusters = clusterProbes(probes).map(({ probes: members, radius }) =>
      this.record([this.list(members.map((probe) => points[probe]))], [radius], []),
    );
    this.address = this.record([
      ...[nodes, bones, joints, legs ?? [], arms ?? [], points, clusters].map((items) => this.list(items)),
      ...[stride, at.deviation, at.shape, at.force, at.push].map((words) => 4 * words),
    ]);
  }

  private uploadJoints(turns: Turns, posed: (bone: number) => number): number[] {
    const { rank } = this.dynamics;
    const freedoms = freedomsOf(turns);
    const joints: number[] = [];
    for (const [joint, { parent, bone, pivot, limits, hinge }] of turns.joints.entries()) {
      const [turn, shift] = [TURN, SHIFT].map((freedom, half) => {
        const first = (JOINT_COORDINATES * joint + 3 * half) * rank;
        return freedoms[joint] & freedom ? this.rows((axis, k) => turns.basis[first + axis * rank + k]) : 0;
      });
      const words = [joints[parent] ?? 0, posed(bone), posed(turns.joints[Math.max(0, parent)].bone), turn, shift, 0];
      const bend = hinge ? this.record([], hinge.axis, hinge.upper, hinge.lower) : 0;
      joints.push(this.record([...words, bend], STILL, pivot, limits, ...unset(6)));
    }
    for (const [joint, subtree] of new JointTree(turns).subtrees.entries()) {
      const list = this.list(subtree.map((other) => joints[other]));
      this.kernel.heap.words[joints[joint] / 4 + JOINT_SUBTREE] = list;
    }
    return joints;
  }

  private uploadPoints(
    { positions, bones, weights }: SkinnedPoints,
    basis: ArrayLike<number>,
    records: number[],
  ): number[] {
    return Array.from({ length: positions.length / 3 }, (_, probe) => {
      const first = probe * PROBE_INFLUENCES;
      const shares = weights.subarray(first, first + PROBE_INFLUENCES).filter((weight) => weight > 0);
      const list = this.list(Array.from(shares, (_, i) => records[bones[first + i]]));
      const rows = basis.length > 0 ? this.rows((axis, k) => basis[k * positions.length + 3 * probe + axis]) : 0;
      return this.record([probe, rows, list], positions.subarray(3 * probe, 3 * probe + 3), shares);
    });
  }

  /** Returns the byte address of some words, and then of vectors of up to four numbers. */
  private record(words: number[], ...vectors: ArrayLike<number>[]): number {
    const first = 4 * Math.ceil(words.length / 4);
    const at = this.kernel.allocate(first + 4 * vectors.length);
    this.kernel.heap.words.set(words, at);
    for (const [i, vector] of vectors.entries()) this.kernel.heap.floats.set(vector, at + first + 4 * i);
    return 4 * at;
  }

  private list(items: number[]): number {
    return this.record([items.length, ...items]);
  }

  /** Returns the byte address of three rows of a basis. */
  private rows(entry: (axis: number, k: number) => number): number {
    const { rank } = this.dynamics;
    const numbers = new Float32Array(3 * rank).map((_, i) => entry(Math.floor(i / rank), i % rank));
    return 4 * this.kernel.upload(numbers, rank, this.kernel.stride);
  }

  /** Returns the word offset of so many copies of an affine map. */
  private matrices(affine: ArrayLike<number>, from: number, count: number): number {
    const at = this.kernel.allocate(MATRIX * count);
    for (let i = 0; i < count; i++) toColumns(affine, from, this.kernel.heap.floats, at + MATRIX * i);
    return at;
  }
}
