import { clamp } from '../../../shared/algebra/vector.js';
import { cornersOf } from '../../base/geometry/tetrahedra.js';
import { displacementGradient, weighByMass } from './body.js';
import type { TangentSolver } from './tangent-solver.js';

/** Over 1, because a part that is stiffened draws more of the load. */
const EVENNESS = 1.15;
const MOST_STIFFENING = 60;

/** Each tetrahedron's strain, in proportion, when the body is shaken along both level axes and about the upright one. */
function shakenStrains(solver: TangentSolver): Float64Array {
  const { body } = solver;
  const { positions } = body;
  const shakes = [
    positions.map((_, i) => Number(i % 3 === 0)),
    positions.map((_, i) => Number(i % 3 === 2)),
    positions.map((_, i) => [4 * positions[i + 2], 0, -4 * positions[i - 2]][i % 3]),
  ];
  const squares = new Float64Array(body.mu.length);
  const h = new Float64Array(9);
  for (const shake of shakes) {
    const response = solver.solve(weighByMass(body, shake));
    for (let t = 0; t < squares.length; t++) {
      displacementGradient(body, t, response, h);
      for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) squares[t] += (h[3 * i + j] + h[3 * j + i]) ** 2;
    }
  }
  return squares.map(Math.sqrt);
}

/**
 * A factor on each tetrahedron's stiffness that stands in for a skeleton. Of one material, a character is a hard lump
 * on rubber ankles: they alone set its lowest frequency. Stiffening what carries the load, as bones do, lets the
 * rest be flesh. The solver must be factored at rest.
 */
export function evenStrainFactors(solver: TangentSolver): Float64Array {
  const { tetrahedra, masses } = solver.body;
  const strains = shakenStrains(solver);
  const [sums, counts] = [new Float64Array(masses.length), new Float64Array(masses.length)];
  for (const [t, strain] of strains.entries()) {
    for (const vertex of cornersOf(tetrahedra, t)) {
      sums[vertex] += strain;
      counts[vertex]++;
    }
  }
  const smooth = strains.map((_, t) =>
    Array.from(cornersOf(tetrahedra, t)).reduce((sum, vertex) => sum + sums[vertex] / counts[vertex], 0),
  );
  const strained = smooth.filter((strain) => strain > 0).sort();
  const typical = strained[strained.length >> 1];
  return smooth.map((strain) => clamp((strain / typical) ** EVENNESS, 1, MOST_STIFFENING));
}
