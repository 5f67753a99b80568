// Constants of the joint map. Both TypeScript and AssemblyScript compile this file.

/** Legs pull the hips in turn, so a second round mends what the last did to the first. */
export const HIP_ROUNDS = 2;
/** In units of size: how far an arm that lies against the trunk may still press into it. */
export const TRUNK_GIVE = 0.015;
/** A leg gives this share of what straightening it would. The last of it would snap the knee. */
export const STRAIGHTENING = 0.85;
/** Sines of a knee's bend: from the first it has a plane of its own, and from the second the ankle has no play. */
export const PLANAR = 0.3;
export const BENT = 0.8;
/** The cosine of the furthest that a knee folds. */
export const FOLDED = -0.85;
