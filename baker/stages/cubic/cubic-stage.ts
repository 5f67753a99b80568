import { combine, dot } from '../../../shared/algebra/vector.js';
import type { Caged } from '../../physics/cage/caged.js';
import type { ElasticBody } from '../../physics/elastic/body.js';
import { evaluateStvk } from '../../physics/elastic/stvk.js';
import { type Basis, project } from '../../physics/reduced/basis.js';
import { quarticOfForms, strainGram, symmetrize } from '../../physics/reduced/coefficients.js';
import { ReducedForce } from '../../physics/reduced/reduced-force.js';
import type { StageContext } from '../../physics/stage-context.js';
import { mapCurve, shapeAt } from '../../physics/statics/curve.js';
import type { Reduced } from '../basis/result.js';
import type { Posed } from '../poses/result.js';
import { compressStrains } from './forms.js';
import { isPrestressed } from './prestress.js';
import type { Cubic } from './result.js';
import { sampleShapes } from './samples.js';

const SHARES_OF_ARC = [0, 0.25, 0.5, 0.75];
const MOST_POSES = 200;
const CHECKED_SHAPES = 24;

/** Forces are compared by the displacements that they would cause, so that stiff modes do not drown the others. */
function forceError(
  cage: ElasticBody,
  { vectors, frequencies }: Basis,
  force: ReducedForce,
  shapes: Float64Array[],
): number {
  const chosen = shapes.filter((_, i) => i % Math.ceil(shapes.length / CHECKED_SHAPES) === 0);
  const internal = new Float64Array(cage.positions.length);
  let [missed, whole] = [0, 0];
  for (const [n, linear] of force.linearize(chosen).entries()) {
    evaluateStvk(cage, combine(vectors, chosen[n]), { force: internal });
    for (const [k, vector] of vectors.entries()) {
      const projected = dot(vector, internal);
      missed += ((linear.force[k] - projected) / frequencies[k] ** 2) ** 2;
      whole += (projected / frequencies[k] ** 2) ** 2;
    }
  }
  return Math.sqrt(missed / whole) || 0;
}

/** Projects the cage's energy onto the basis, and compresses it to the strains that the file stores. */
export async function cubicStage(
  { tasks, solvers, cache }: StageContext,
  { body, damping }: Caged,
  { clips }: Posed,
  { basis, reach, probes }: Reduced,
): Promise<Cubic> {
  const { vectors, frequencies } = basis;
  const rank = vectors.length;
  const passed = clips
    .flatMap((clip) => {
      const curve = mapCurve(clip.curve, (shape) => project(basis, shape));
      return curve.arcs.flatMap(({ start, end }) =>
        SHARES_OF_ARC.map((share) => shapeAt(curve, start + share * (end - start))),
      );
    })
    .filter((z) => z.some(Boolean));
  const stride = Math.ceil(passed.length / MOST_POSES);
  const posed = passed.filter((_, i) => i % stride === 0);
  const key = cache.keyOf('cubic', [body, damping, basis, reach, probes, posed]);
  const kept = cache.get<Cubic>(key);
  if (kept) return kept;

  const gram = await strainGram(tasks, solvers.of(body), vectors);
  const exactQuartic = symmetrize(gram, rank);
  // A third of the blows are at rest.
  const poses = [...posed, ...Array.from({ length: 1 + (posed.length >> 1) }, () => new Float64Array(rank))];
  const shapes = sampleShapes({ force: new ReducedForce(exactQuartic, rank), frequencies, reach, probes, poses });
  const compressed = compressStrains(gram, frequencies, shapes);
  const quartic = quarticOfForms(compressed.forms, new Float32Array(frequencies));
  const prestressed = isPrestressed(compressed.forms, frequencies, posed);
  return cache.set(key, {
    ...compressed,
    prestressed,
    exactQuartic,
    samples: shapes,
    forceError: forceError(body, basis, new ReducedForce(quartic, rank), shapes),
    equation: { quartic, damping, frequencies },
  });
}
