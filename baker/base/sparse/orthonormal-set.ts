import { addScaled, dot, scaled, unflatten } from '../../../shared/algebra/vector.js';
import { combineMany, dotProducts } from '../../../shared/kernels/dense-kernel.js';

/** rest -= (weighted · rest) vector. Two sums run side by side, since each addition waits for the last. */
function removeAlong(rest: Float64Array, vector: Float64Array, weighted: Float64Array): void {
  const { length } = rest;
  let even = length % 2 ? weighted[length - 1] * rest[length - 1] : 0;
  let odd = 0;
  for (let i = 1; i < length; i += 2) {
    even += weighted[i - 1] * rest[i - 1];
    odd += weighted[i] * rest[i];
  }
  const share = even + odd;
  for (let i = 0; i < length; i++) rest[i] -= share * vector[i];
}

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
      for (let i = 0; i < this.vectors.length; i++) removeAlong(rest, this.vectors[i], this.weighted[i]);
    }
    return rest;
  }

  /** The same for many vectors at once. */
  residuals(vectors: readonly Float64Array[]): Float64Array[] {
    const rests = vectors.map((vector) => vector.slice());
    for (let pass = 0; pass < 2 && this.vectors.length > 0; pass++) {
      const shares = unflatten(dotProducts(rests, this.weighted), this.vectors.length);
      for (const [i, held] of combineMany(this.vectors, shares).entries()) addScaled(rests[i], held, -1);
    }
    return rests;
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
