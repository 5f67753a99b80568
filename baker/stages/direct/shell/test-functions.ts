// Averaged Petrov-Galerkin constraints (Bergou et al. 2007, sections 3.1 and 4.2). Each holds a weighted mean of the
// shell where the same mean of the guide is.
import { norm } from '../../../../shared/algebra/vector.js';
import { range } from '../../../base/collections.js';
import { type Blend, interpolate } from '../../../base/geometry/blend.js';
import { pointAt } from '../../../base/geometry/points.js';
import { areaVector } from '../../../base/geometry/triangles.js';
import type { Surface } from '../../../model/surface/surface.js';
import type { Sheet } from '../../../physics/cage/cage.js';
import { placeName } from '../../../physics/cage/sheet.js';

/** A function on a sheet, by its values at the vertices where it is not zero. */
export type TestFunction = Map<number, number>;

/** A row of the shell and the same of the guide, each summing to 1. */
export interface Tie {
  shell: Blend;
  /** On the vertices of the whole surface, if the guide is another mesh; else the row is the shell's own. */
  guide?: Blend;
  /** For a message. */
  name: string;
}

/** Up to so many constraints are checked for independence. Hats and clusters need no such check. */
const MOST_CHECKED = 1200;

/** Multiplies test functions by the Galerkin mass matrix, and scales each row to a sum of 1 (eq. 6 and 8). */
export function rowsOf({ positions, triangles, areas }: Sheet, functions: TestFunction[]): Blend[] {
  const around = Array.from(areas, (): number[] => []);
  for (const [i, vertex] of triangles.entries()) around[vertex].push(Math.floor(i / 3));
  const sizes = range(triangles.length / 3).map((t) => norm(areaVector(positions, ...pointAt(triangles, t))));
  return functions.map((values) => {
    const row = new Map<number, number>();
    for (const [vertex, value] of values) {
      for (const t of around[vertex])
        for (const corner of pointAt(triangles, t))
          row.set(corner, (row.get(corner) ?? 0) + value * sizes[t] * (corner === vertex ? 2 : 1));
    }
    const total = [...row.values()].reduce((sum, weight) => sum + weight, 0);
    return { vertices: [...row.keys()], weights: [...row.values()].map((weight) => weight / total) };
  });
}

/** The hat functions of a guide's vertices. `parents` gives each vertex of the sheet as a blend of those. */
export function hats(parents: Blend[]): TestFunction[] {
  const functions = new Map<number, TestFunction>();
  for (const [vertex, { vertices, weights }] of parents.entries()) {
    for (let k = 0; k < vertices.length; k++) {
      const values = functions.get(vertices[k]) ?? new Map<number, number>();
      functions.set(vertices[k], values.set(vertex, (values.get(vertex) ?? 0) + weights[k]));
    }
  }
  return [...functions.values()];
}

/** For regions of triangles. A vertex on a border is shared by the regions around it. */
export function indicators({ triangles, areas }: Sheet, labels: Int32Array): TestFunction[] {
  const valences = new Float64Array(areas.length);
  for (const vertex of triangles) valences[vertex]++;
  const functions: TestFunction[] = [];
  for (const [i, vertex] of triangles.entries()) {
    const region = labels[Math.floor(i / 3)];
    functions[region] ??= new Map();
    functions[region].set(vertex, (functions[region].get(vertex) ?? 0) + 1 / valences[vertex]);
  }
  return functions.filter(Boolean);
}

/** Leaves out each tie that the pins and those before it already decide, and says where it is. */
export function independent(
  ties: Tie[],
  sheet: Sheet,
  pinned: Uint8Array,
  surface: Surface,
  drop: (what: string) => void,
): Tie[] {
  const kept: Tie[] = [];
  // Rows of the Cholesky factor of the kept ties' Gram matrix.
  const factor: number[][] = [];
  const row = new Float64Array(pinned.length);
  const along = ({ vertices, weights }: Blend) =>
    Array.from(vertices).reduce((sum, vertex, k) => sum + weights[k] * row[vertex], 0);
  for (const tie of ties) {
    const { vertices, weights } = tie.shell;
    row.fill(0);
    for (let k = 0; k < vertices.length; k++) if (!pinned[vertices[k]]) row[vertices[k]] = weights[k];
    const own: number[] = [];
    for (const [i, other] of ties.length > MOST_CHECKED ? [] : kept.entries()) {
      let entry = along(other.shell);
      for (let j = 0; j < i; j++) entry -= own[j] * factor[i][j];
      own.push(entry / factor[i][i]);
    }
    const left = along(tie.shell) - norm(own) ** 2;
    if (left > 1e-4 * norm(weights) ** 2) {
      kept.push(tie);
      factor.push([...own, Math.sqrt(left)]);
    } else {
      drop(`${tie.name}, around ${placeName(pointAt(interpolate([tie.shell], sheet.positions), 0), surface)},`);
    }
  }
  return kept;
}
