import { norm } from '../../../shared/algebra/vector.js';
import { leastBy, range } from '../../base/collections.js';
import { InputError, type RecipePath } from '../../base/errors.js';
import { boundsOf } from '../../base/geometry/bounds.js';
import { DisjointSets } from '../../base/geometry/disjoint-sets.js';
import { pointAt, squaredDistance } from '../../base/geometry/points.js';
import { cornersOf } from '../../base/geometry/tetrahedra.js';
import { areaVector } from '../../base/geometry/triangles.js';
import type { Selection } from '../../model/recipe/schema.js';
import type { Cage } from './cage.js';
import type { Selector } from './selection.js';

export interface Pins {
  /** 1 for each cage vertex that does not move. */
  cage: Uint8Array;
  /** The same before a sheet's were widened. A simulation may hang one by two points, but the game needs it clamped. */
  given: Uint8Array;
  /** Bones that carry pinned flesh, and so must get no joint offset. */
  bones: Set<number>;
  /** Whether nothing holds the body. */
  free: boolean;
}

/** The lowest part of a model, as a share of its height, on which it stands. */
export const SOLE = 0.02;
/** A foot this much of the height above the lowest still stands. */
const RAISED_FOOT = 0.06;
/** Less of a pinned vertex's weight than this does not pin a bone. */
const SLIGHT_WEIGHT = 0.02;

/** Whether some vertices stop a body from turning: they are not all on one line. */
function spanAPlane(positions: Float64Array, vertices: number[]): boolean {
  if (vertices.length < 3) return false;
  const far = leastBy(vertices, (vertex) => -squaredDistance(positions, vertex, pointAt(positions, vertices[0])));
  return vertices.some((vertex) => norm(areaVector(positions, vertices[0], far, vertex)) > 1e-8);
}

/** The vertices of each separate part of the cage. */
function islandsOf({ tetrahedra, masses }: Cage): number[][] {
  const sets = new DisjointSets();
  for (let t = 0; 4 * t < tetrahedra.length; t++)
    for (const vertex of cornersOf(tetrahedra, t)) sets.join(tetrahedra[4 * t], vertex);
  const islands = new Map<number, number[]>();
  for (const vertex of range(masses.length).filter((vertex) => masses[vertex] > 0)) {
    if (!islands.has(sets.find(vertex))) islands.set(sets.find(vertex), []);
    islands.get(sets.find(vertex))?.push(vertex);
  }
  return [...islands.values()];
}

/** The lowest of some vertices: a sole's worth, or as many more as it takes to stand on. */
function lowest(positions: Float64Array, vertices: number[]): number[] {
  const { low, high } = boundsOf(positions, vertices);
  for (let share = SOLE; ; share *= 2) {
    const sole = vertices.filter((vertex) => positions[3 * vertex + 1] <= low[1] + share * (high[1] - low[1]));
    if (share > 1 || spanAPlane(positions, sole)) return sole;
  }
}

/** The visible vertices that the model stands on: its sole, and that of each bone that ends nearly as low. */
function standing({ surface }: Selector): number[] {
  const { positions, flesh, skin } = surface;
  const vertices = [...new Set(flesh)];
  const { low, high } = boundsOf(positions, vertices);
  const height = high[1] - low[1];
  const heightOf = (vertex: number) => positions[3 * vertex + 1] - low[1];
  // A flat sheet would be pinned all over, so it hangs from its rear edge.
  if (height < 1e-3)
    return vertices.filter((vertex) => positions[3 * vertex + 2] <= low[2] + SOLE * (high[2] - low[2]));
  const floors = new Map<number, number>();
  for (const vertex of vertices)
    floors.set(skin[vertex][0].bone, Math.min(heightOf(vertex), floors.get(skin[vertex][0].bone) ?? Infinity));
  const { bones, parents } = surface.skeleton;
  const isEnd = (bone: number) => bones[bone] >= 0 && !parents.includes(bones[bone]);
  return vertices.filter((vertex) => {
    const { bone } = skin[vertex][0];
    const floor = floors.get(bone) ?? 0;
    const raised = isEnd(bone) && floor > SOLE * height && floor < RAISED_FOOT * height;
    return heightOf(vertex) <= (raised ? floor : 0) + SOLE * height;
  });
}

/** Widens the pins on a piece of a sheet by rings of triangles, until it cannot turn. One with none gets its lowest. */
function clamp({ positions, tetrahedra }: Cage, island: number[], pinned: Uint8Array): void {
  const held = () => island.filter((vertex) => pinned[vertex]);
  if (held().length === 0) for (const vertex of lowest(positions, island)) pinned[vertex] = 1;
  while (!spanAPlane(positions, held()) && held().length < island.length) {
    const inner = new Set(held());
    for (let t = 0; 4 * t < tetrahedra.length; t++)
      if (cornersOf(tetrahedra, t).some((vertex) => inner.has(vertex)))
        for (const vertex of cornersOf(tetrahedra, t)) pinned[vertex] = 1;
  }
}

/** Pins what the recipe selects or, if it does not say, what the model stands on. An empty list leaves it free. `still` are visible vertices to take in place of what it stands on. */
export function choosePins(
  selector: Selector,
  selections: Selection[] | undefined,
  ownCage: boolean,
  { path = ['pins'], still }: { path?: RecipePath; still?: number[] } = {},
): Pins {
  const { cage, surface } = selector;
  const fail = (reason: string) => new InputError(reason, { path });
  const islands = islandsOf(cage);
  const free = selections?.length === 0;
  if (free && islands.length > 1)
    throw fail(`a free body must be one piece, and this mesh has ${islands.length}. Join them, or pin each.`);
  const chosen =
    selections?.map((selection, i) => selector.select(selection, `pin ${i + 1}`, [...path, i])) ??
    (ownCage
      ? islands.map((island) => ({ visible: [], cage: lowest(cage.positions, island) }))
      : [{ visible: still ?? standing(selector), cage: [] }]);
  const pinned = Uint8Array.from(cage.masses, (mass) => Number(mass === 0));
  const bones = new Set<number>();
  for (const { visible, cage: inside } of chosen) {
    for (const vertex of [...inside, ...selector.carriersOf(visible)]) pinned[vertex] = 1;
    for (const { bone, weight } of visible.flatMap((vertex) => surface.skin[vertex]))
      if (weight > SLIGHT_WEIGHT) bones.add(bone);
    for (const vertex of visible.length === 0 ? inside : [])
      for (const bone of cage.boneShares[vertex].keys()) bones.add(bone);
  }
  const given = pinned.slice();
  for (const island of cage.sheet && !free ? islands : []) clamp(cage, island, pinned);
  if (pinned.every(Boolean)) throw fail('the pins hold the whole model, so nothing can move. Pin less of it.');
  if (
    !free &&
    !islands.every((island) =>
      spanAPlane(
        cage.positions,
        island.filter((vertex) => pinned[vertex]),
      ),
    )
  ) {
    throw fail(
      'the pins leave the model, or a separate part of it, free to turn. Pin three vertices of each part that are not on a line.',
    );
  }
  return { cage: pinned, given, bones, free };
}
