// What a recipe says of meshes by using them. A guess never takes away what it uses.
import type { Node } from '@gltf-transform/core';
import { boundsOf } from '../../../base/geometry/bounds.js';
import { pointAt, squaredDistance } from '../../../base/geometry/points.js';
import type { Recipe, Selection } from '../../../model/recipe/schema.js';
import { lineageOf, namesOf } from '../../../model/surface/surface.js';
import { overlap } from './box.js';
import type { PlacedMesh } from './placed-mesh.js';

/** The fields that hold one selection, at any depth. */
const SELECTING = ['at', 'follows', 'carry'];

function nestedSelections(value: unknown): Selection[] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([field, inner]) =>
    SELECTING.includes(field) && inner ? [inner as Selection] : nestedSelections(inner),
  );
}

function selectionsOf({ pins = [], feet = [], regions, poses = {}, clips = {} }: Recipe): Selection[] {
  const nested = nestedSelections([regions, Object.values(poses), Object.values(clips)]);
  return [...pins, ...feet.map((bone) => ({ bones: [bone] })), ...nested];
}

/** Whether it goes by the numbers of vertices, which leaving a mesh out would change. */
export function countsVertices(recipe: Recipe): boolean {
  return (
    selectionsOf(recipe).some(({ vertices, file }) => vertices ?? file) ||
    Object.values(recipe.poses ?? {}).some(({ mesh }) => typeof mesh === 'string')
  );
}

function takes({ box, sphere, spheres = sphere && [sphere], bones, nodes }: Selection, mesh: PlacedMesh): boolean {
  const isNamed = (node: Node | undefined) => (bones ?? nodes)?.includes(node?.getName() ?? '');
  if (bones) return [...mesh.carriers].some(isNamed);
  if (nodes) return lineageOf(mesh.node).some(isNamed);
  const bounds = box && boundsOf(box.flat(), [0, 1]);
  return mesh.primitives.some(({ positions }) => {
    for (let vertex = 0; 3 * vertex < positions.length; vertex++) {
      const point = pointAt(positions, vertex);
      if (bounds && overlap(bounds, { low: point, high: point })) return true;
      if (spheres?.some(([x, y, z, radius]) => squaredDistance(point, 0, [x, y, z]) <= radius ** 2)) return true;
    }
    return false;
  });
}

/** Those of the `doubtful` meshes that a shell names, or that a selection takes which takes nothing of the `body`. */
export function neededBy(recipe: Recipe, doubtful: PlacedMesh[], body: PlacedMesh[]): PlacedMesh[] {
  if (doubtful.length === 0) return [];
  const shells = Object.values(recipe.clips ?? {}).flatMap(({ guide }) => guide?.meshes ?? []);
  const unmet = selectionsOf(recipe).filter((selection) => !body.some((mesh) => takes(selection, mesh)));
  return doubtful.filter(
    (mesh) =>
      namesOf(mesh.node).some((name) => shells.includes(name)) || unmet.some((selection) => takes(selection, mesh)),
  );
}
