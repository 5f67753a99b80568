import { type Eigenpairs, symmetricEigen } from '../../shared/algebra/symmetric-eigen.js';
import { combine, dot, scaled } from '../../shared/algebra/vector.js';
import { dotProducts } from '../../shared/kernels/dense-kernel.js';
import { weighByMass } from '../elastic/body.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import { InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { Curve, TimedPose } from '../poses/curve.js';
import { OrthonormalSet } from '../sparse/orthonormal-set.js';
import { modalDerivatives, pushedModes, shapesAtKeys } from './candidates.js';

export interface Basis {
  /** The columns of U, with UᵀMU = I, three numbers for each cage vertex. */
  vectors: Float64Array[];
  /** In rad/s, ascending. The stiffness at rest is diagonal in this basis, with their squares. */
  frequencies: Float64Array;
  /** UᵀM q. */
  project(shape: Float64Array): Float64Array;
}

export interface BasisInput {
  modes: Eigenpairs;
  clips: { keys: TimedPose[]; curve: Curve }[];
  /** Further shapes that the body should be able to take (Barbič et al. 2009, eq. 9). */
  recorded?: Float64Array[];
  /** By default `DEFAULT_RANK`, or more if the keys need it. */
  rank?: number;
  /** Each is true by default. */
  include?: { tangents?: boolean; samples?: boolean; modes?: boolean };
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

/**
 * The directions that hold most of the candidates' strain energy. Energy, not mass, is the measure because a body
 * locks on small, stiff corrections that are missing from its basis.
 */
function principalShapes(solver: TangentSolver, kept: Float64Array[], candidates: Float64Array[]): Float64Array[] {
  const stiff = (shape: Float64Array) => solver.stiffness.multiply(shape);
  const span = new OrthonormalSet(stiff);
  for (const shape of kept) span.add(shape);
  const residuals = candidates.map((shape) => span.residual(shape));
  const gram = dotProducts(residuals, residuals.map(stiff));
  const count = residuals.length;
  for (let i = 0; i < count; i++) for (let j = 0; j < i; j++) gram[i * count + j] = gram[j * count + i];
  const { values, vectors } = symmetricEigen(gram, count);
  const noise = 1e-12 * candidates.reduce((most, shape) => Math.max(most, dot(shape, stiff(shape))), 0);
  const significant = vectors.filter((_, i) => values[i] > noise).reverse();
  return significant.slice(0, LIMITS.rank).map((weights) => combine(residuals, weights));
}

function chooseRank(keyCount: number, asked: number | undefined): number {
  const rank = asked ?? Math.min(LIMITS.rank, Math.max(DEFAULT_RANK, keyCount + ROOM_FOR_DYNAMICS));
  if (keyCount <= rank) return rank;
  const remedy =
    keyCount > LIMITS.rank ? `The limit is ${LIMITS.rank}: use fewer poses.` : 'Raise "rank", or leave it out.';
  throw new InputError(`a rank of ${rank} cannot hold the ${keyCount} distinct poses of the keys. ${remedy}`, {
    path: ['rank'],
  });
}

/** The keys, whole; the lowest modes; recorded shapes; then the best of tangents, curve samples, modes and their derivatives. */
export function buildBasis(
  solver: TangentSolver,
  { modes, clips, recorded = [], rank: asked, include = {} }: BasisInput,
): Basis {
  const { tangents = true, samples = true, modes: enriched = true } = include;
  const weigh = (shape: Float64Array) => weighByMass(solver.body, shape);
  const span = new OrthonormalSet(weigh);
  for (const shape of new Set(clips.flatMap(({ curve }) => curve.keys))) span.add(shape);
  const rank = chooseRank(span.vectors.length, asked);
  if (!enriched && span.vectors.length === 0) {
    throw new InputError(
      'without modes or a key with a pose, the basis would be empty. Add a key, or leave "modes" on.',
      { path: ['basis'] },
    );
  }
  for (const mode of enriched ? modes.vectors.slice(0, Math.ceil(MODE_SHARE * (rank - span.vectors.length))) : [])
    span.add(mode, 1e-3);

  const room = Math.ceil(RECORDED_SHARE * (rank - span.vectors.length));
  if (recorded.length > 0)
    for (const shape of principalShapes(solver, span.vectors, recorded).slice(0, room)) span.add(shape);

  const pushed = enriched ? pushedModes(modes) : [];
  const keyed = clips.map(({ keys }) => keys);
  const candidates = [...pushed, ...shapesAtKeys(solver, keyed, pushed, tangents)];
  for (const { curve } of samples ? clips : [])
    candidates.push(...curve.bends.flat().map((bend) => scaled(bend, CURVE_WEIGHT)));
  solver.factorAtRest();
  candidates.push(...modalDerivatives(solver, pushed));
  for (const shape of principalShapes(solver, span.vectors, candidates))
    if (span.vectors.length < rank) span.add(shape);

  const stiffness = dotProducts(
    span.vectors,
    span.vectors.map((shape) => solver.stiffness.multiply(shape)),
  );
  const reduced = symmetricEigen(stiffness, span.vectors.length);
  const vectors = reduced.vectors.map((weights) => combine(span.vectors, weights));
  const weighted = vectors.map(weigh);
  return {
    vectors,
    frequencies: Float64Array.from(reduced.values, Math.sqrt),
    project: (shape) => Float64Array.from(weighted, (row) => dot(row, shape)),
  };
}
