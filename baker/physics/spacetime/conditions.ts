// What a clip's recipe asks of the motion, in reduced coordinates.

import { solveDense } from '../../../shared/algebra/matrix.js';
import { combine, dot } from '../../../shared/algebra/vector.js';
import { dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { range } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { quote } from '../../base/wording.js';
import type { ClipSpec, Key } from '../../model/recipe/clips.js';
import type { Selector } from '../cage/selection.js';
import { type Basis, project } from '../reduced/basis.js';

/** In size / s². */
const MOST_GRAVITY = 5000;

export interface KeyGoal extends Key {
  /** For a key on part of the body: the matrix Q of its cost missᵀ Q miss, and the length of a miss as a share of size. */
  part?: { metric: Float64Array; length(miss: Float64Array): number };
}

/** The mean squared displacement of some cage vertices as a matrix, and the longest of them. */
export function partOf({ vectors }: Basis, vertices: number[]): Required<KeyGoal>['part'] {
  const rows = vectors.map((vector) =>
    Float64Array.from({ length: 3 * vertices.length }, (_, i) => vector[3 * vertices[Math.floor(i / 3)] + (i % 3)]),
  );
  const metric = dotProducts(rows, rows).map((product) => product / vertices.length);
  return { metric, length: (miss) => longestVector(combine(rows, miss)) };
}

/** `visibleLength` measures a miss of the whole body at a time. */
export function keyGoalsOf(
  clip: ClipSpec,
  basis: Basis,
  selector: Selector,
  visibleLength: (change: Float64Array, time: number) => number,
): KeyGoal[] {
  const rank = basis.vectors.length;
  return clip.keys.map((key) => {
    const { at, modes, time } = key;
    if (modes !== undefined) {
      // A pose is one of the flesh, so a character's joints do not count.
      const end = range(rank).filter((k) => !basis.ofJoints?.[k])[modes] ?? rank;
      const metric = Float64Array.from({ length: rank * rank }, (_, i) =>
        Number(i % (rank + 1) === 0 && i < end * rank),
      );
      return { ...key, part: { metric, length: (miss) => visibleLength(miss.slice().fill(0, end), time) } };
    }
    if (!at) return key;
    const { cage } = selector.select(at, `clip ${quote(clip.name)}`, [...key.path, 'at']);
    return { ...key, part: partOf(basis, cage) };
  });
}

/** The load of a clip's gravity. */
export function weightOf({ gravity, name }: ClipSpec, basis: Basis, { surface }: Selector): Float64Array | undefined {
  if (!gravity) return undefined;
  const { size } = surface.frame;
  if (Math.hypot(...gravity) > MOST_GRAVITY * size) {
    throw new InputError(
      `clip ${quote(name)} has a gravity of over ${MOST_GRAVITY} times the model's size each s². Give it in the model's units.`,
      { path: ['clips', name, 'gravity'] },
    );
  }
  return project(
    basis,
    basis.vectors[0].map((_, i) => gravity[i % 3] / size),
  );
}

/** The smoothest velocity, by strain energy, that gives each selection of the clip's `start` its mean velocity. */
export function startVelocityOf(
  { start, name }: ClipSpec,
  { vectors, frequencies }: Basis,
  selector: Selector,
): Float64Array | undefined {
  if (!start) return undefined;
  const path = ['clips', name, 'start'];
  const rows = start.flatMap(({ at }, i) => {
    const whole = { visible: [], cage: range(selector.cage.masses.length) };
    const { vertices, weights } = selector.centreOf(
      at ? selector.select(at, `clip ${quote(name)}`, [...path, i, 'at']) : whole,
    );
    const meanAlong = (vector: Float64Array, axis: number) =>
      Array.from(vertices).reduce((sum, vertex, j) => sum + weights[j] * vector[3 * vertex + axis], 0);
    return [0, 1, 2].map((axis) => Float64Array.from(vectors, (vector) => meanAlong(vector, axis)));
  });
  const wanted = Float64Array.from(
    start.flatMap(({ velocity = [0, 0, 0] }) => velocity),
    (speed) => speed / selector.surface.frame.size,
  );
  const responses = rows.map((row) => row.map((value, k) => value / frequencies[k] ** 2));
  const strengths = solveDense(dotProducts(rows, responses), wanted, rows.length);
  const velocity = strengths && combine(responses, strengths);
  const slack = 1e-3 * Math.sqrt(dot(wanted, wanted));
  if (velocity && rows.every((row, i) => Math.abs(dot(row, velocity) - wanted[i]) <= slack)) return velocity;
  throw new InputError(
    `clip ${quote(name)} cannot start with these velocities. Select fewer parts, and none that is pinned, or raise "rank".`,
    { path },
  );
}
