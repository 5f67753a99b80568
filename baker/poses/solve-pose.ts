import { longestVector } from '../../shared/rig/probe-skin.js';
import type { Selector } from '../cage/selection.js';
import { signedVolumes } from '../elastic/body.js';
import { evaluateStvk } from '../elastic/stvk.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import { InputError, QualityError } from '../errors.js';
import type { Recipe } from '../recipe/schema.js';
import { percent, quote } from '../wording.js';
import type { StaticPose } from './curve.js';
import { type Loading, solveStatics } from './statics.js';

type PoseRecipe = NonNullable<Recipe['poses']>[string];

/** A pose that goes further than this many sizes has a load in the wrong units. */
const FURTHEST = 3;

/** A pose's forces and moves on the cage, in units of the model's size and mass. */
export function loadingOf(
  selector: Selector,
  name: string,
  pose: PoseRecipe,
  mass: number,
  pinned: Uint8Array,
): Loading {
  const { size } = selector.surface.frame;
  const subject = `pose ${quote(name)}`;
  const requireFree = (vertices: number[], path: (string | number)[]) => {
    if (vertices.some((vertex) => !pinned[vertex])) return;
    throw new InputError(
      `${subject} selects only what is pinned, which cannot move. Select another part, or change "pins".`,
      { path },
    );
  };
  const force = new Float64Array(3 * pinned.length);
  for (const [i, load] of pose.forces?.entries() ?? []) {
    const path = ['poses', name, 'forces', i, 'at'];
    const { cage } = selector.select(load.at, subject, path);
    requireFree(cage, path);
    for (const vertex of cage.filter((vertex) => !pinned[vertex])) {
      for (let axis = 0; axis < 3; axis++) force[3 * vertex + axis] += load.force[axis] / (cage.length * mass * size);
    }
  }
  const constraints = (pose.moves ?? []).flatMap(({ at, by }, i) => {
    const path = ['poses', name, 'moves', i, 'at'];
    const { vertices, weights } = selector.centreOf(selector.select(at, subject, path));
    requireFree(Array.from(vertices), path);
    return by.map((distance, axis) => {
      const row = new Float64Array(force.length);
      for (let j = 0; j < vertices.length; j++) if (!pinned[vertices[j]]) row[3 * vertices[j] + axis] = weights[j];
      return { row, value: distance / size };
    });
  });
  if (constraints.some(({ value }) => Math.abs(value) > FURTHEST)) {
    throw new InputError(
      `${subject} moves a part by more than ${FURTHEST} times the model's size. "by" is in the model's units; make it smaller.`,
      { path: ['poses', name] },
    );
  }
  return { force, constraints };
}

export function solvePose(
  solver: TangentSolver,
  name: string,
  loading: Loading,
  warn: (message: string) => void,
): StaticPose {
  const { shape, reached } = solveStatics(solver, loading, FURTHEST);
  const where = { path: ['poses', name] };
  if (reached === undefined)
    throw new InputError(`pose ${quote(name)} has moves that select the same place. Keep one of them.`, where);
  if (reached < 1) {
    const fate = longestVector(shape) > FURTHEST ? `stretched to over ${FURTHEST} times its size` : 'collapsed';
    throw new QualityError(
      `pose ${quote(name)} got ${percent(reached)} of the way before the body ${fate}. Pull less far, or select a larger part.`,
      where,
    );
  }
  const { positions, tetrahedra } = solver.body;
  const before = signedVolumes(positions, tetrahedra);
  const after = signedVolumes(
    positions.map((value, i) => value + shape[i]),
    tetrahedra,
  );
  const inverted = after.filter((volume, t) => volume * before[t] < 0).length;
  if (inverted > 0)
    warn(
      `pose ${quote(name)} turns ${inverted} of ${before.length} tetrahedra inside out. Pull less far, or select a larger part.`,
    );
  const load = new Float64Array(shape.length);
  evaluateStvk(solver.body, shape, { force: load, guarded: true });
  return { shape, load };
}
