import type { Eigenpairs } from '../../../shared/algebra/symmetric-eigen.js';
import { added, combine, difference, dot, scaled } from '../../../shared/algebra/vector.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { type ElasticBody, weighByMass } from '../elastic/body.js';
import { evaluateStvk } from '../elastic/stvk.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import { keyTangent, type TimedPose } from '../statics/curve.js';
import type { StaticPose } from '../statics/statics.js';

// Shapes that the basis should be able to take, each at about the size at which it will appear.

/** A hard push moves the lowest mode by this share of size. */
const PUSH = 0.25;
/** Modes whose pairwise derivatives are offered, and modes that are offered again in each key's shape. */
const DIFFERENTIATED_MODES = 6;
const MODES_AT_KEYS = 3;
/** A tangent is trusted for this share of its arc. */
const TANGENT_SHARE = 0.2;

/** Modes at the amplitudes of a hard push, which gives the higher ones less energy. */
export function pushedModes({ values, vectors }: Eigenpairs): Float64Array[] {
  const first = PUSH / longestVector(vectors[0]);
  return vectors.map((mode, i) =>
    scaled(mode, Math.min(first * (values[0] / values[i]) ** 0.65, PUSH / longestVector(mode))),
  );
}

/** The quadratic part of the cubic force, exactly: (R(q) + R(-q)) / 2. */
function quadraticForce(body: ElasticBody, shape: Float64Array): Float64Array {
  const [forward, backward] = [new Float64Array(shape.length), new Float64Array(shape.length)];
  evaluateStvk(body, shape, { force: forward });
  evaluateStvk(body, scaled(shape, -1), { force: backward });
  return combine([forward, backward], [0.5, 0.5]);
}

/**
 * The second-order displacements that go with pairs of modes (Barbič and James 2005). They turn a mode's straight
 * lines into arcs; without them the body swells and locks as it bends. The solver must be factored at rest.
 */
export function modalDerivatives(solver: TangentSolver, pushed: readonly Float64Array[]): Float64Array[] {
  const modes = pushed.slice(0, DIFFERENTIATED_MODES);
  const squares = modes.map((mode) => quadraticForce(solver.body, mode));
  return modes.flatMap((mode, i) => [
    solver.solve(squares[i]),
    ...modes.slice(0, i).map((other, j) => {
      const both = quadraticForce(solver.body, added(mode, other));
      // Two modes are rarely at their peaks together.
      return solver.solve(combine([both, squares[i], squares[j]], [0.5, -0.5, -0.5]));
    }),
  ]);
}

interface KeyInput {
  pose: StaticPose;
  /** The poses toward which tangents are wanted. */
  neighbours: StaticPose[];
  /** At the lengths that they should have. */
  modes: Float64Array[];
}

/** The tangents at a pose, and how some modes look there. */
function shapesAtKey(solver: TangentSolver, { pose, neighbours, modes }: KeyInput) {
  if (!solver.factorAt(pose.shape)) return { tangents: [], modes: [] };
  const lengthOf = (shape: Float64Array) => Math.sqrt(dot(shape, weighByMass(solver.body, shape)));
  const resized = (shape: Float64Array, length: number) => scaled(shape, length / (lengthOf(shape) || 1));
  return {
    tangents: neighbours.map((other) =>
      resized(keyTangent(solver, pose, other), TANGENT_SHARE * lengthOf(difference(other.shape, pose.shape))),
    ),
    modes: modes.map((mode) => resized(solver.solve(weighByMass(solver.body, mode)), lengthOf(mode))),
  };
}

export const KEY_SHAPES_TASK = { name: 'keyShapes', run: shapesAtKey };

/** One input for each pose that has neighbours in any clip. */
export function keyInputs(clips: readonly { keys: TimedPose[] }[], pushed: readonly Float64Array[]): KeyInput[] {
  const neighbours = new Map<StaticPose, Set<StaticPose>>();
  for (const { keys } of clips) {
    for (const [i, { pose }] of keys.entries()) {
      const near = [keys.at(i - 1), keys[(i + 1) % keys.length]].flatMap((key) =>
        key && key.pose !== pose ? [key.pose] : [],
      );
      neighbours.set(pose, new Set([...(neighbours.get(pose) ?? []), ...near]));
    }
  }
  const modes = pushed.slice(0, MODES_AT_KEYS).map((mode) => scaled(mode, 1 / Math.sqrt(neighbours.size)));
  return [...neighbours].flatMap(([pose, others]) =>
    others.size > 0 ? [{ pose, neighbours: [...others], modes }] : [],
  );
}
