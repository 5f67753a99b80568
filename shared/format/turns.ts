// The part of format 2 by which a rig shows z with its own joints; docs/format.md describes it in full. Points and
// directions are those of the rest pose, in units of size.

/** Numbers by which a joint moves: a turn, whose length is 2 tan(angle / 2), then a shift. */
export const JOINT_COORDINATES = 6;

/** The share of the surface's area that a gauge stands for. */
export const GAUGE_AREA = 0.0025;

/** Points of the surface. Each has `PROBE_INFLUENCES` bones and weights, heaviest first. */
export interface SkinnedPoints {
  positions: Float32Array;
  bones: Float32Array;
  weights: Float32Array;
}

export interface Turns {
  /** Parents first. The first is the root, and the only one without a parent. */
  joints: TurningJoint[];
  /** For each of the rig's nodes: the joint whose motion it takes, or -1. */
  nodes: number[];
  /** [joint][coordinate][basis vector]. */
  basis: Float32Array;
  /** [bone][i][j]: Σ mass × weight × (x, y, z, 1)_i × (x, y, z, 1)_j over the cage. */
  moments: Float32Array;
  /** The three corners of each of the triangles that turns stretch most. */
  gauges: SkinnedPoints;
  legs: Leg[];
  arms: Arm[];
}

/** What moving the joints needs. */
export type JointBasis = Omit<Turns, 'gauges'>;

export interface TurningJoint {
  parent: number;
  /** The bone that carries its pivot, and in whose frame it turns. */
  bone: number;
  pivot: number[];
  /** The lengths that its turn and its shift approach, and never reach. */
  limits: number[];
  hinge?: Hinge;
}

/** An elbow or a knee, which does not bend past straight. */
export interface Hinge {
  /** A unit vector. The joint closes as it turns about this. */
  axis: number[];
  /** Unit vectors along the limb, away from the trunk: above the joint, and below it. */
  upper: number[];
  lower: number[];
}

export interface Leg {
  /** Joints. A leg with no knee has its hip there, and one with no foot bone has its knee for a foot. */
  hip: number;
  knee: number;
  foot: number;
  /** The knee's; see `Hinge`. */
  axis: number[];
  /** Points that the foot's bone carries: the one that is held, and some of its underside. */
  ankle: number[];
  sole: number[][];
  /** A straight knee moves with the root of the leg's shortening, and would jerk. So the ankle takes about this much first. */
  play: number;
  /** Heights of the sole's lowest point: on the ground, up to which it is held, and from which it is free. */
  heights: number[];
}

/** Kept out of the trunk, which is a capsule from a point of the root to one of the chest. */
export interface Arm {
  /** Joints. */
  chest: number;
  shoulder: number;
  elbow: number;
  /** A point that the elbow's bone carries. */
  hand: number[];
  trunk: number[][];
  radius: number;
}
