import type { Sheet } from '../cage/cage.js';

/** Finds the vertices and triangles, and the edges, that may meet in a step: by boxes, swept along the longest axis. */
export class NearPairs {
  /** Three vertices for each vertex, edge and triangle; the first two kinds repeat their last. */
  private readonly corners: Uint32Array;
  private readonly kinds: Uint8Array;
  private readonly order: number[];
  private readonly boxes: Float64Array;

  constructor({ triangles, areas }: Sheet) {
    const edges = new Map<number, number[]>();
    for (const [i, a] of triangles.entries()) {
      const b = triangles[i - (i % 3) + ((i + 1) % 3)];
      edges.set(Math.min(a, b) * areas.length + Math.max(a, b), [a, b, b]);
    }
    const vertices = [...new Set(triangles)];
    this.corners = Uint32Array.from([
      ...vertices.flatMap((vertex) => [vertex, vertex, vertex]),
      ...[...edges.values()].flat(),
      ...triangles,
    ]);
    this.kinds = new Uint8Array(this.corners.length / 3).fill(1, vertices.length).fill(2, vertices.length + edges.size);
    this.order = [...this.kinds.keys()];
    this.boxes = new Float64Array(6 * this.kinds.length);
  }

  /** Five numbers for each pair: 1 for two edges or else 0, and its four vertices. `margin` widens each box. */
  find(from: Float64Array, to: Float64Array, margin: number): number[] {
    const { corners, kinds, order } = this;
    const boxes = this.sortedBoxes(from, to, margin);
    const pairs: number[] = [];
    for (let i = 0; i < order.length; i++) {
      const first = order[i];
      const end = boxes[6 * i + 3];
      for (let j = i + 1, at = 6 * j; j < order.length && boxes[at] <= end; j++, at += 6) {
        if (boxes[at + 1] > boxes[6 * i + 4] || boxes[at + 4] < boxes[6 * i + 1]) continue;
        if (boxes[at + 2] > boxes[6 * i + 5] || boxes[at + 5] < boxes[6 * i + 2]) continue;
        if (kinds[first] + kinds[order[j]] !== 2) continue;
        const a = 3 * Math.min(first, order[j]);
        const b = 3 * Math.max(first, order[j]);
        let shared = false;
        for (let k = b; k < b + 3; k++) shared ||= corners[k] === corners[a] || corners[k] === corners[a + 1];
        if (shared) continue;
        if (kinds[first] === 1) pairs.push(1, corners[a], corners[a + 1], corners[b], corners[b + 1]);
        else pairs.push(0, corners[a], corners[b], corners[b + 1], corners[b + 2]);
      }
    }
    return pairs;
  }

  /** [place in `order`][low, high][axis]. The first axis is slanted, so that no flat side lies across the sweep. */
  private sortedBoxes(from: Float64Array, to: Float64Array, margin: number): Float64Array {
    const { corners, order, boxes } = this;
    for (let item = 0; item < order.length; item++) {
      boxes.fill(Infinity, 6 * item, 6 * item + 3).fill(-Infinity, 6 * item + 3, 6 * item + 6);
      for (let k = 0; k < 6; k++) {
        const x = k < 3 ? from : to;
        const at = 3 * corners[3 * item + (k % 3)];
        for (let axis = 0; axis < 3; axis++) {
          const value = axis === 0 ? 0.48 * x[at] + 0.64 * x[at + 1] + 0.6 * x[at + 2] : x[at + 2 * axis - 2];
          boxes[6 * item + axis] = Math.min(boxes[6 * item + axis], value - margin);
          boxes[6 * item + 3 + axis] = Math.max(boxes[6 * item + 3 + axis], value + margin);
        }
      }
    }
    order.sort((a, b) => boxes[6 * a] - boxes[6 * b] || a - b);
    const sorted = new Float64Array(boxes.length);
    for (let i = 0; i < order.length; i++) for (let k = 0; k < 6; k++) sorted[6 * i + k] = boxes[6 * order[i] + k];
    return sorted;
  }
}
