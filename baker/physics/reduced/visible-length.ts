import { combine } from '../../../shared/algebra/vector.js';
import type { Probes } from '../../../shared/format/dynamics.js';
import { range } from '../../base/collections.js';

/** U z at the probes. */
export function probeDisplacer({ basis, positions }: Probes): (z: Float64Array) => Float32Array {
  const columns = range(basis.length / positions.length).map((k) =>
    Float64Array.from(basis.subarray(k * positions.length, (k + 1) * positions.length)),
  );
  return (z) => new Float32Array(combine(columns, z));
}
