import type { ReducedBody } from '../optimize/plan-clip.js';
import { mapCurve, shapeAt } from '../poses/curve.js';
import type { Caged, Posed, Reduced } from '../stages.js';
import { strainGram, symmetrize } from './coefficients.js';
import { compressStrains, quarticOfForms, type StrainForms } from './forms.js';
import { isPrestressed } from './prestress.js';
import { ReducedForce } from './reduced-force.js';
import { sampleShapes } from './samples.js';

export interface Cubic extends StrainForms {
  prestressed: boolean;
  /** The projection of the cage's force, whole. */
  exact: ReducedForce;
  /** Rounded as the file will have it, so that the controls fit the very body that the runtime steps. */
  body: ReducedBody;
}

const SHARES_OF_ARC = [0, 0.25, 0.5, 0.75];
const MOST_POSES = 200;

export function cubicStage({ solver, damping }: Caged, { clips }: Posed, { basis, reach, probes }: Reduced): Cubic {
  const { vectors, frequencies } = basis;
  const rank = vectors.length;
  const gram = strainGram(solver.body, vectors);
  const exact = new ReducedForce(symmetrize(gram, rank), rank);
  const passed = clips
    .flatMap((clip) => {
      const curve = mapCurve(clip.curve, basis.project);
      return curve.arcs.flatMap(({ start, end }) =>
        SHARES_OF_ARC.map((share) => shapeAt(curve, start + share * (end - start))),
      );
    })
    .filter((z) => z.some(Boolean));
  const stride = Math.ceil(passed.length / MOST_POSES);
  const posed = passed.filter((_, i) => i % stride === 0);
  // A third of the blows are at rest.
  const poses = [...posed, ...Array.from({ length: 1 + (posed.length >> 1) }, () => new Float64Array(rank))];
  const compressed = compressStrains(
    gram,
    frequencies,
    sampleShapes({ force: exact, frequencies, reach, probes, poses }),
  );
  const force = new ReducedForce(quarticOfForms(compressed.forms, new Float32Array(frequencies)), rank);
  const prestressed = isPrestressed(compressed.forms, frequencies, posed);
  return { ...compressed, prestressed, exact, body: { force, damping, frequency: frequencies[0] } };
}
