import { type Eigenpairs, symmetricEigen } from '../../../shared/algebra/symmetric-eigen.js';
import { dot, scaled } from '../../../shared/algebra/vector.js';
import { combineMany, dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { OrthonormalSet } from '../../base/sparse/orthonormal-set.js';
import { type ElasticBody, weighByMass } from '../elastic/body.js';
import type { BodyTaskRunner } from '../elastic/body-task.js';
import { evaluateStvk } from '../elastic/stvk.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import type { Curve, TimedPose } from '../statics/curve.js';
import { KEY_SHAPES_TASK, keyInputs, modalDerivatives, pushedModes } from './candidates.js';

export interface Basis {
  /** The columns of U, with UᵀMU = I, three numbers for each cage vertex. */
  vectors: Float64Array[];
  /** In rad/s, ascending. The stiffness at rest is diagonal in this basis, with their squares. */
  frequencies: Float64Array;
  /** The rows of UᵀM. */
  weighted: Float64Array[];
  /** For a character: whether each is a mode of its joints. Poses of the flesh have no part in those, so their rows are zero. */
  ofJoints?: boolean[];
}

export interface BasisInput {
  modes: Eigenpairs;
  clips: { keys: TimedPose[]; curve: Curve }[];
  /** Further shapes that the body should be able to take (Barbič et al. 2009, eq. 9). */
  recorded?: Float64Array[];
  /** By default `DEFAULT_RANK`, or more if the keys need it. */
  rank?: number;
  /** Each is true by default. */
  include?: { tangents?: boolean; samples?: boolean; modes?: boolean; principalComponents?: boolean };
}

export const DEFAULT_RANK = 24;
/** A default rank leaves at least this much room beside the keys. */
const ROOM_FOR_DYNAMICS = 12;
/** The share of that room that goes to the lowest modes whatever else competes for it. */
const MODE_SHARE = 0.3;
/** The most of the remaining room that goes to the principal components of recorded shapes. */
const RECORDED_SHARE = 0.5;
/** The curve is where a body spends its time, so its samples count for more than a passing push does. */
const CURVE_WEIGHT = 2;
/** Of tangents and samples. Their principal components cost the cube of this. */
const MOST_CANDIDATES = 120;

/**
 * The directions that hold most of the candidates' strain energy. Energy, not mass, is the measure because a body
 * locks on small, stiff corrections that are missing from its basis.
 */
function principalShapes(
  solver: TangentSolver,
  kept: Float64Array[],
  candidates: Float64Array[],
  most: number,
): Float64Array[] {
  const stiff = (shape: Float64Array) => solver.stiffness.multiply(shape);
  const span = new OrthonormalSet(stiff);
  for (const shape of kept) span.add(shape);
  const residuals = span.residuals(candidates);
  const gram = dotProducts(residuals, residuals.map(stiff));
  const count = residuals.length;
  for (let i = 0; i < count; i++) for (let j = 0; j < i; j++) gram[i * count + j] = gram[j * count + i];
  const { values, vectors } = symmetricEigen(gram, count);
  const noise = 1e-12 * candidates.reduce((largest, shape) => Math.max(largest, dot(shape, stiff(shape))), 0);
  const significant = vectors.filter((_, i) => values[i] > noise).reverse();
  return combineMany(residuals, significant.slice(0, most));
}

/** `what` names the shapes that are kept whole. */
function chooseRank(count: number, asked: number | undefined, what: string): number {
  const rank = asked ?? Math.min(LIMITS.rank, Math.max(DEFAULT_RANK, count + ROOM_FOR_DYNAMICS));
  if (count <= rank) return rank;
  const remedy =
    count > LIMITS.rank ? `The limit is ${LIMITS.rank}: use fewer poses.` : 'Raise "rank", or leave it out.';
  throw new InputError(`a rank of ${rank} cannot hold the ${count} distinct ${what}. ${remedy}`, { path: ['rank'] });
}

/** Turns mass-orthonormal vectors so that the stiffness at rest is diagonal in them. */
function diagonalize(solver: TangentSolver, span: Float64Array[]): Basis {
  const reduced = symmetricEigen(
    dotProducts(
      span,
      span.map((shape) => solver.stiffness.multiply(shape)),
    ),
    span.length,
  );
  return basisOf(solver.body, combineMany(span, reduced.vectors), Float64Array.from(reduced.values, Math.sqrt));
}

export function basisOf(body: ElasticBody, vectors: Float64Array[], frequencies: Float64Array): Basis {
  return { vectors, frequencies, weighted: vectors.map((shape) => weighByMass(body, shape)) };
}

/** The reduced coordinates UᵀM q of a shape of the cage. */
export function project({ weighted }: Basis, shape: Float64Array): Float64Array {
  return Float64Array.from(weighted, (row) => dot(row, shape));
}

/** A basis that also holds one more shape. */
export function withShape(solver: TangentSolver, { vectors }: Basis, shape: Float64Array): Basis {
  const span = new OrthonormalSet((vector) => weighByMass(solver.body, vector));
  for (const vector of [...vectors, shape]) span.add(vector);
  evaluateStvk(solver.body, new Float64Array(shape.length), { stiffness: solver.stiffness });
  return diagonalize(solver, span.vectors);
}

/** The keys, whole; the lowest modes; recorded shapes; then the best of tangents, curve samples, modes and their derivatives. */
export async function buildBasis(
  tasks: BodyTaskRunner,
  solver: TangentSolver,
  { modes, clips, recorded = [], rank: asked, include = {} }: BasisInput,
): Promise<Basis> {
  const { tangents = true, samples = true, modes: enriched = true, principalComponents = true } = include;
  const span = new OrthonormalSet((shape) => weighByMass(solver.body, shape));
  for (const shape of new Set(clips.flatMap(({ curve }) => curve.keys))) span.add(shape);
  let rank = chooseRank(span.vectors.length, asked, 'poses of the keys');
  if (!enriched && span.vectors.length === 0) {
    throw new InputError(
      'without modes or a key with a pose, the basis would be empty. Add a key, or leave "modes" on.',
      { path: ['basis'] },
    );
  }
  const pushed = enriched ? pushedModes(modes) : [];
  const atKeys = await tasks.mapCached(KEY_SHAPES_TASK, solver, keyInputs(clips, pushed));
  const bends = new Set(samples ? clips.flatMap(({ curve }) => curve.bends.flat()) : []);
  const ofCurve = [
    ...(tangents ? atKeys.flatMap((shapes) => shapes.tangents) : []),
    ...[...bends].map((bend) => scaled(bend, CURVE_WEIGHT)),
  ];
  if (!principalComponents) {
    for (const shape of ofCurve.splice(0)) span.add(shape, 1e-4);
    rank = chooseRank(span.vectors.length, asked, 'keys, tangents and samples without "principalComponents"');
  }
  const room = (share: number) => Math.ceil(share * (rank - span.vectors.length));
  for (const mode of enriched ? modes.vectors.slice(0, room(MODE_SHARE)) : []) span.add(mode, 1e-3);

  solver.factorAtRest();
  if (recorded.length > 0)
    for (const shape of principalShapes(solver, span.vectors, recorded, room(RECORDED_SHARE))) span.add(shape);
  const candidates = [
    ...pushed,
    ...ofCurve.filter((_, i) => i % Math.ceil(ofCurve.length / MOST_CANDIDATES) === 0),
    ...atKeys.flatMap((shapes) => shapes.modes),
    ...modalDerivatives(solver, pushed),
  ];
  for (const shape of principalShapes(solver, span.vectors, candidates, rank))
    if (span.vectors.length < rank) span.add(shape);
  return diagonalize(solver, span.vectors);
}
