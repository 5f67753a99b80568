// The memory that the step kernel and its callers share. Both TypeScript and AssemblyScript compile this file.
// Offsets count 4-byte words. Vectors are `stride` words long: the rank, padded with zeros to a multiple of four.

/** A body starts with these words. The step adds both gain matrices (byte addresses), each times its share. */
export const FIRST_GAIN = 0;
export const SECOND_GAIN = 1;
export const FIRST_GAIN_SHARE = 2;
export const SECOND_GAIN_SHARE = 3;
/** Stiffness (1/s²) of an implicit spring to the reference. */
export const RECALL = 4;
/** The kernel's own: what it adds to the diagonal in the next Newton iteration, after an indefinite one. */
export const EXTRA_SHIFT = 5;
/** The byte address of its springs, and how many there are. */
export const SPRINGS = 6;
export const SPRING_COUNT = 7;
export const HEADER_WORDS = 8;

/** Its vectors follow, in this order. The first five are the state, measured from the reference motion. */
export const DEVIATION = 0;
export const PREVIOUS_DEVIATION = 1;
export const VELOCITY = 2;
export const ACCELERATION = 3;
/** Blows since the last step. The kernel does not read it. */
export const IMPULSE = 4;
/** Inputs, at the end of the coming step: z_ref, and the load that holds it plus outside forces. */
export const REFERENCE = 5;
export const LOAD = 6;
/** The kernel's own: where the step would end with no acceleration. */
export const PREDICTED = 7;
export const VECTOR_COUNT = 8;

/**
 * A spring is these words, then a vector: its row. Along the row it pulls with stiffness × (target - row · deviation),
 * but with no less than the least force, which is 0 for a contact. The kernel writes the force.
 */
export const SPRING_STIFFNESS = 0;
export const SPRING_TARGET = 1;
export const SPRING_LEAST_FORCE = 2;
export const SPRING_FORCE = 3;
export const SPRING_HEADER_WORDS = 4;

/** The Hessian table is cut into panels of this many rows; a panel stores each column's rows together. */
export const PANEL_ROWS = 8;

/**
 * Newton's method starts this share of the last move ahead. All of it would amplify the shiver of the fastest modes,
 * and stretch a turning limb so that it seems stiffer than it is.
 */
export const EXTRAPOLATION = 0.7;
/**
 * It stops at a correction under this share of size, both as seen and as weighed by stiffness: a stretch that is too
 * small to see still holds a slender body back. The second measure is sqrt(residual · correction / inertia).
 */
export const NEWTON_TOLERANCE = 0.004;
export const STIFF_TOLERANCE = 0.002;
export const NEWTON_PASSES = 12;
/** Longer corrections, as a share of size, are shortened: far from the solution the polynomial misleads. */
export const LONGEST_CORRECTION = 0.25;
/** A pivot under this share of the inertia term shows an indefinite system. It is shifted, each time by this factor more. */
export const PIVOT_FLOOR = 0.05;
export const SHIFT_GROWTH = 4;
/** State below this is zeroed, before it decays into denormal numbers, which are slow. */
export const NEGLIGIBLE = 1e-10;
