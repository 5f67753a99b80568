import { addScaled, dot, scaled } from '../../shared/algebra/vector.js';

/** Vectors kept orthonormal in an inner product x·(W y), by Gram-Schmidt. */
export class OrthonormalSet {
  readonly vectors: Float64Array[] = [];
  /** W times each vector. */
  readonly weighted: Float64Array[] = [];

  constructor(private readonly weigh: (vector: Float64Array) => Float64Array) {}

  /** The coordinates of the vector's projection on the set. */
  project(vector: Float64Array): Float64Array {
    return Float64Array.from(this.weighted, (weighted) => dot(weighted, vector));
  }

  /** What the set lacks of a vector. The second pass removes what rounding left of the first. */
  residual(vector: Float64Array): Float64Array {
    const rest = vector.slice();
    for (let pass = 0; pass < 2; pass++) {
      for (let i = 0; i < this.vectors.length; i++) addScaled(rest, this.vectors[i], -dot(this.weighted[i], rest));
    }
    return rest;
  }

  /** Adds what the set lacks of a vector, unless that is under `threshold` of its length. Says whether it did. */
  add(vector: Float64Array, threshold = 1e-7): boolean {
    const rest = this.residual(vector);
    const weighted = this.weigh(rest);
    const length = Math.sqrt(dot(rest, weighted));
    if (!(length > threshold * Math.sqrt(dot(vector, this.weigh(vector))))) return false;
    this.vectors.push(scaled(rest, 1 / length));
    this.weighted.push(scaled(weighted, 1 / length));
    return true;
  }
}
