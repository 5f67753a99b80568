/** A point as a weighted sum of vertices of a mesh. */
export interface Blend {
  vertices: ArrayLike<number>;
  weights: ArrayLike<number>;
}

/** A field of `width` numbers for each vertex, at some points. */
export function interpolate(blends: readonly Blend[], field: ArrayLike<number>, width = 3): Float64Array {
  const result = new Float64Array(width * blends.length);
  for (let point = 0; point < blends.length; point++) {
    const { vertices, weights } = blends[point];
    for (let i = 0; i < vertices.length; i++) {
      for (let j = 0; j < width; j++) result[width * point + j] += weights[i] * field[width * vertices[i] + j];
    }
  }
  return result;
}

export function meanOf(blends: readonly Blend[]): Blend {
  const sums = new Map<number, number>();
  for (const { vertices, weights } of blends) {
    for (let i = 0; i < vertices.length; i++)
      sums.set(vertices[i], (sums.get(vertices[i]) ?? 0) + weights[i] / blends.length);
  }
  return { vertices: [...sums.keys()], weights: [...sums.values()] };
}

export function atVertex(vertex: number): Blend {
  return { vertices: [vertex], weights: [1] };
}
