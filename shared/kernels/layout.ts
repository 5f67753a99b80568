// The memory that the step kernel and its callers share. Both TypeScript and AssemblyScript compile this file.
// Offsets count 4-byte words. Vectors are `stride` words long: the rank, padded with zeros to a multiple of four.

/** A body starts with these words. The step adds both gain matrices (byte addresses), each times its share. */
export const FIRST_GAIN = 0;
export const SECOND_GAIN = 1;
export const FIRST_GAIN_SHARE = 2;
export const SECOND_GAIN_SHARE = 3;
/** Stiffness (1/s²) of an implicit spring to the reference. */
export const RECALL = 4;
export const HEADER_WORDS = 8;

/** Its vectors follow, in this order. The first four are the state, measured from the reference motion. */
export const DEVIATION = 0;
export const PREVIOUS_DEVIATION = 1;
export const VELOCITY = 2;
export const ACCELERATION = 3;
/** Inputs, at the end of the coming step: z_ref, and the load that holds it plus outside forces. */
export const REFERENCE = 4;
export const LOAD = 5;
/** The kernel's own: where the step would end with no acceleration. */
export const PREDICTED = 6;
export const VECTOR_COUNT = 7;

/** The Hessian table is cut into panels of this many rows; a panel stores each column's rows together. */
export const PANEL_ROWS = 8;

/** Newton's method stops at a correction under this share of size. The error left is about its square. */
export const NEWTON_TOLERANCE = 0.01;
export const NEWTON_PASSES = 4;
/** Longer corrections, as a share of size, are shortened: far from the solution the polynomial misleads. */
export const LONGEST_CORRECTION = 0.25;
/** Pivots stay above this share of the inertia term, so an indefinite system still gives a descent direction. */
export const PIVOT_FLOOR = 0.25;
/** State below this is zeroed, before it decays into denormal numbers, which are slow. */
export const NEGLIGIBLE = 1e-10;
