// The memory that the step kernel and its callers share. Both TypeScript and AssemblyScript compile this file.
// Offsets count 4-byte words. Vectors are `stride` words long: the rank, padded with zeros to a multiple of four.

/** A body starts with these words. The step adds both gain matrices (byte addresses), each times its share. */
export const FIRST_GAIN = 0;
export const SECOND_GAIN = 1;
export const FIRST_GAIN_SHARE = 2;
export const SECOND_GAIN_SHARE = 3;
/** Stiffness (1/s²) of an implicit spring to the reference. */
export const RECOVERY_SPRING = 4;
/** The byte address of its springs, and how many there are. */
export const SPRINGS = 5;
export const SPRING_COUNT = 6;
export const HEADER_WORDS = 8;

/** Its vectors follow, in this order. The first five and the last are the state, measured from the reference motion. */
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
/**
 * One number for each stressed form: its strain, as the last linear solve predicted it. They give the stiffness its
 * geometric part. The true strains would not do: a straight step stretches a turning limb by a hair, which seems to put
 * it under a huge tension, and Newton's method then crawls.
 */
export const STRESS = 8;

/**
 * A spring is these words, then a vector: its row. Along the row it pulls with stiffness × (target - row · deviation),
 * but with no less than the least force, which is 0 for a contact. The kernel writes the force.
 */
export const SPRING_STIFFNESS = 0;
export const SPRING_TARGET = 1;
export const SPRING_LEAST_FORCE = 2;
export const SPRING_FORCE = 3;
export const SPRING_HEADER_WORDS = 4;

/**
 * An asset starts with these words: counts, its damping in 1/s, then byte addresses. `step-kernel.ts` lays out its
 * tables and scratch. Forms are padded with zeros to a multiple of the group.
 */
export const ASSET_RANK = 0;
export const ASSET_FORMS = 1;
export const ASSET_DAMPING = 2;
export const ASSET_FREQUENCIES = 3;
export const ASSET_REACH = 4;
export const ASSET_TABLE = 5;
export const ASSET_SCRATCH = 6;
export const ASSET_TILED_TABLE = 7;
/** See `stressedPart`. */
export const ASSET_STRESSED_MODES = 8;
export const ASSET_STRESSED_FORMS = 9;
/** A vector: what each mode has beyond the asset's damping. */
export const ASSET_MODAL_DAMPING = 10;
export const ASSET_WORDS = 11;
export const FORM_GROUP = 4;
/** A table is cut into panels of this many rows; a panel stores each column's rows together. */
export const PANEL_ROWS = 6;

/** Newton's method starts this share of the last move ahead. All of it would amplify the shiver of the fastest modes. */
export const EXTRAPOLATION = 0.8;
/** It stops at a correction under this share of size that makes or breaks no contact. */
export const NEWTON_TOLERANCE = 0.012;
export const NEWTON_PASSES = 8;
/** Longer corrections, as a share of size, are shortened: far from the solution the polynomial misleads. */
export const LONGEST_CORRECTION = 0.25;
/** A pivot under this share of the inertia term shows an indefinite system. Without its stresses, it is definite. */
export const PIVOT_FLOOR = 0.05;
/** State below this is zeroed, before it decays into denormal numbers, which are slow. */
export const NEGLIGIBLE = 1e-10;
