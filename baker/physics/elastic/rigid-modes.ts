import { OrthonormalSet } from '../../base/sparse/orthonormal-set.js';
import { type ElasticBody, isFree, weighByMass } from './body.js';

/**
 * M times the translations and small rotations of a body that has no pins; else none. A free body's shapes are kept
 * square to these, so its centre of mass and its mean turn stay where they are (Barbič et al. 2009, eq. 7 and 8).
 */
export function rigidLoads(body: ElasticBody): Float64Array[] {
  const { positions } = body;
  if (!isFree(body) || body.attraction) return [];
  const modes = new OrthonormalSet((shape) => weighByMass(body, shape));
  for (let axis = 0; axis < 3; axis++) modes.add(positions.map((_, i) => Number(i % 3 === axis)));
  for (let axis = 0; axis < 3; axis++) {
    const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
    modes.add(
      positions.map((_, i) =>
        i % 3 === next ? -positions[i - next + last] : i % 3 === last ? positions[i - last + next] : 0,
      ),
    );
  }
  return modes.weighted;
}
