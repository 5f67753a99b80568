// Keeps planted feet where the pose has them: the hips give way until each leg reaches, and then the knees bend.
import { clamp, smoothstep } from '../algebra/vector.js';
import { addScaled3, cross3, dot3, length3, normalize3, subtract3, vector3 } from '../algebra/vector3.js';
import type { Leg } from '../format/turns.js';
import { placePoint, turnVector } from './affine.js';
import type { JointTree } from './joint-tree.js';
import { completeRigid, composeRigid, createRigid, invertRigid, moveBy, rotateBy, STILL, swingAbout } from './rigid.js';
import { BENT, FOLDED, PLANAR, STRAIGHTENING } from './tuning.js';

const [hip, knee, ankle, target, thigh, shin, span, axis, bend] = Array.from({ length: 9 }, vector3);
const [correction, wanted] = [createRigid(), createRigid()];

/** One leg in one pose. */
export class PosedLeg {
  /** Where the pose has the ankle. */
  readonly ankle = vector3();
  /** How firmly the ground holds the foot, from 0 to 1. */
  planted = 0;
  /** Of the sole, above the ground. */
  private clearance = 0;
  private readonly restAnkle: Float64Array;
  private readonly restAxis: Float64Array;
  private readonly sole: Float64Array;

  constructor(
    readonly leg: Leg,
    private readonly tree: JointTree,
  ) {
    this.restAnkle = Float64Array.from(leg.ankle);
    this.restAxis = Float64Array.from(leg.axis);
    this.sole = Float64Array.from(leg.sole.flat());
  }

  place(bones: Float64Array): void {
    const { sole } = this;
    const { foot, heights } = this.leg;
    const at = this.tree.matrices[foot];
    let lowest = Infinity;
    for (let i = 0; i < sole.length; i += 3) {
      const height = bones[at + 4] * sole[i] + bones[at + 5] * sole[i + 1] + bones[at + 6] * sole[i + 2];
      lowest = Math.min(lowest, height + bones[at + 7]);
    }
    placePoint(bones, at, this.restAnkle, this.ankle);
    this.planted = smoothstep((heights[2] - lowest) / (heights[2] - heights[1]));
    this.clearance = Math.max(0, lowest - heights[0]);
  }

  /** Moves the whole body toward a planted foot that is out of reach. */
  pullHips(): void {
    if (this.planted === 0 || this.leg.foot === this.leg.hip) return;
    this.measure();
    const length = length3(subtract3(ankle, hip, span));
    const reach = length + STRAIGHTENING * (length3(thigh) + length3(shin) - length);
    const distance = length3(subtract3(this.ankle, hip, span));
    if (!(distance > reach)) return;
    const excess = distance - reach;
    const share = (this.planted * excess * excess) / ((excess + this.leg.play) * distance);
    const { motions } = this.tree;
    for (let joint = 0; joint < motions.length; joint++) {
      for (let i = 0; i < 3; i++) motions[joint][4 + i] += share * span[i];
    }
  }

  /** Puts a planted foot back, and keeps one in the air above the ground. */
  holdFoot(bones: Float64Array): void {
    const { leg, tree, planted } = this;
    this.measure();
    addScaled3(ankle, subtract3(this.ankle, ankle, target), planted, target);
    target[1] = Math.max(target[1], this.ankle[1] - this.clearance);
    if (planted === 0 && target[1] === ankle[1]) return;
    for (let i = 0; i < 4; i++) wanted[i] = (1 - planted) * tree.motions[leg.foot][i] + planted * STILL[i];
    if (leg.foot !== leg.hip) {
      if (leg.knee !== leg.hip) this.bendKnee(bones);
      subtract3(moveBy(tree.motions[leg.foot], this.ankle, ankle), hip, thigh);
      tree.move(leg.hip, swingAbout(hip, thigh, subtract3(target, hip, span), correction));
      if (leg.foot === leg.knee) return;
    }
    completeRigid(wanted, this.ankle, target);
    tree.move(leg.foot, composeRigid(wanted, invertRigid(tree.motions[leg.foot], correction), correction));
  }

  /** Finds the hip, the knee and the ankle as the joints now have them. */
  private measure(): void {
    const { motions, pivots } = this.tree;
    const { leg } = this;
    moveBy(motions[leg.hip], pivots[leg.hip], hip);
    moveBy(motions[leg.knee], pivots[leg.knee], knee);
    moveBy(motions[leg.foot], this.ankle, ankle);
    subtract3(knee, hip, thigh);
    subtract3(ankle, knee, shin);
  }

  /** Makes the leg as long as from the hip to the target. */
  private bendKnee(bones: Float64Array): void {
    const { leg, tree } = this;
    const lengths = length3(thigh) * length3(shin);
    if (!(lengths > 0)) return;
    normalize3(rotateBy(tree.motions[leg.knee], turnVector(bones, tree.matrices[leg.knee], this.restAxis, axis), axis));
    cross3(thigh, shin, bend);
    normalize3(addScaled3(axis, bend, Math.max(0, dot3(bend, axis)) / (PLANAR * PLANAR * lengths * lengths), axis));

    // thigh · shin = fixed + radius × cos(bend), as the shin turns about the axis.
    const fixed = dot3(thigh, axis) * dot3(shin, axis);
    const along = dot3(thigh, shin) - fixed;
    const across = Math.abs(dot3(bend, axis));
    const radius = Math.sqrt(along * along + across * across);
    if (!(radius > 0)) return;
    const length = length3(subtract3(ankle, hip, span));
    const change = length3(subtract3(target, hip, span)) - length;
    const play = leg.play * Math.max(0, 1 - across / (BENT * radius));
    const next = length + (change * Math.abs(change)) / (Math.abs(change) + play || 1);
    const cosine = clamp((along + (next * next - length * length) / 2) / radius, Math.min(FOLDED, along / radius), 1);
    const sine = Math.sqrt(1 - cosine * cosine);
    for (let i = 0; i < 3; i++) correction[i] = axis[i] * (sine * along - cosine * across);
    correction[3] = radius + cosine * along + sine * across;
    tree.move(leg.knee, completeRigid(correction, knee, knee));
  }
}
