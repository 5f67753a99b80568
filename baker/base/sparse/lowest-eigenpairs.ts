import { type Eigenpairs, symmetricEigen } from '../../../shared/algebra/symmetric-eigen.js';
import { addScaled, dot } from '../../../shared/algebra/vector.js';
import { combineMany, dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { seededRandom } from '../random.js';
import { OrthonormalSet } from './orthonormal-set.js';

export interface EigenProblem {
  /** K⁻¹ x. */
  solve(vector: Float64Array): Float64Array;
  /** M x. */
  weigh(vector: Float64Array): Float64Array;
  length: number;
}

/** Krylov sequences grown side by side: symmetric bodies repeat eigenvalues, and one sequence would miss the copies. */
const BLOCK = 3;
/** Of the residual of the checked pairs. Their eigenvalues are good to about its square. */
const TOLERANCE = 1e-4;

/**
 * The lowest eigenpairs of K x = λ M x, M-orthonormal, by block Lanczos on K⁻¹M with full reorthogonalization.
 * The first `accurate` are converged; the rest, up to `count`, are good shapes. A small problem may give fewer.
 */
export function lowestEigenpairs(problem: EigenProblem, count: number, accurate = count): Eigenpairs {
  const random = seededRandom(1);
  const apply = (vector: Float64Array) => problem.solve(problem.weigh(vector));
  const noise = () => apply(Float64Array.from({ length: problem.length }, () => random() - 0.5));
  const space = new OrthonormalSet(problem.weigh);
  const images: Float64Array[] = [];
  for (let i = 0; i < BLOCK; i++) space.add(noise());
  for (let goal = 2 * count + 4 * BLOCK; ; goal += 6 * BLOCK) {
    while (images.length < Math.min(goal, space.vectors.length)) {
      images.push(apply(space.vectors[images.length]));
      if (!space.add(images[images.length - 1], 1e-10)) space.add(noise(), 1e-10);
    }
    const size = images.length;
    const projected = dotProducts(space.weighted.slice(0, size), images);
    for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) projected[i * size + j] = projected[j * size + i];
    const ritz = symmetricEigen(projected, size);
    const inverses = ritz.values.toReversed().slice(0, count);
    const weights = ritz.vectors.toReversed().slice(0, count);
    const vectors = combineMany(space.vectors.slice(0, size), weights);
    const mapped = combineMany(images, weights.slice(0, accurate));
    const converged = vectors.slice(0, accurate).every((vector, i) => {
      const residual = addScaled(mapped[i], vector, -inverses[i]);
      return Math.sqrt(dot(residual, problem.weigh(residual))) < TOLERANCE * inverses[i];
    });
    if (converged || size < goal || size > 10 * count + 60) return { values: inverses.map((x) => 1 / x), vectors };
  }
}
