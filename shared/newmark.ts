/**
 * The one integrator of the baker and the runtime: implicit Newmark at 60 steps a second.
 *
 * γ above 1/2 damps modes that are too fast for the step, which would otherwise shiver. It acts through the tangent
 * stiffness, so unlike a constant damping matrix it does not resist large rotations.
 */
export const STEP: number = 1 / 60; // Without the type, AssemblyScript would divide integers.
export const GAMMA = 0.7;
export const BETA = ((GAMMA + 0.5) * (GAMMA + 0.5)) / 4;

/** Damping ratio that the integrator itself gives a mode of angular frequency `omega` (rad/s), to first order. */
export function numericalDamping(omega: number): number {
  return ((GAMMA - 0.5) * omega * STEP) / 2;
}

/**
 * Every Newmark motion is a spline. With control points y, the position, velocity and acceleration at frame n are
 * these weighted sums of y[n], y[n + 1] and y[n + 2], and any sequence y satisfies both Newmark update rules.
 */
export interface Stencil {
  position: readonly number[];
  velocity: readonly number[];
  acceleration: readonly number[];
  /** Of z'' + damping z': the part of the equation of motion that is linear. */
  inertia: readonly number[];
}

/** `step` in seconds; `damping` in 1/s, proportional to mass. */
export function newmarkStencil(step: number, damping: number): Stencil {
  const velocity = [GAMMA - 1, 1 - 2 * GAMMA, GAMMA].map((weight) => weight / step);
  const acceleration = [1, -2, 1].map((weight) => weight / (step * step));
  return {
    position: [0.5 - GAMMA + BETA, 0.5 + GAMMA - 2 * BETA, BETA],
    velocity,
    acceleration,
    inertia: acceleration.map((weight, i) => weight + damping * velocity[i]),
  };
}

/** One row of a stencil along a whole path: `rank` numbers for each frame, from two more control points than frames. */
export function applyStencil(weights: readonly number[], path: ArrayLike<number>, rank: number): Float64Array {
  return Float64Array.from(
    { length: path.length - 2 * rank },
    (_, i) => weights[0] * path[i] + weights[1] * path[i + rank] + weights[2] * path[i + 2 * rank],
  );
}
