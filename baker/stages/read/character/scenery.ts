// Floors, pedestals and whatever else stands around a character.
import { vec3 } from 'gl-matrix';
import { boundsOf } from '../../../base/geometry/bounds.js';
import { pointAt } from '../../../base/geometry/points.js';
import { areaVector } from '../../../base/geometry/triangles.js';
import { wordsOf } from '../../../model/animation/clip-name.js';
import { triangleCountOf, trianglesOf } from '../../../model/surface/part.js';
import { namesOf } from '../../../model/surface/surface.js';
import { AXES, type Box, boxAround, diagonalOf, extentOf, overlap, widened } from './box.js';
import { isStill, type PlacedMesh } from './placed-mesh.js';

const LEVEL_AXES = [0, 2];
/** What a character stands on may reach this share of the way up it, as grass or a rim does. */
const FOOTING = 0.1;
/** A slab's height is under this share of its width. */
const SLAB = 0.1;
/** A slab is a floor if it is wider, both ways, than this many sizes of what it carries; or the second, if finely meshed. */
const FLOOR_WIDTH = 2;
const FINE_FLOOR_WIDTH = 5;
/** A mesh holds a rig across a gap of this share of its size. */
const TOUCH = 0.02;
const FLOOR_NAME = /(^| )(floor|ground|terrain|backdrop|pedestal|plinth|podium|shadow ?catcher)( (plane|mesh|geo))?$/;

const widthOf = (box: Box) => Math.min(...LEVEL_AXES.map((axis) => extentOf(box, axis)));
const isSlab = (box: Box) => extentOf(box, 1) < SLAB * widthOf(box);
const isNamedFloor = ({ node }: PlacedMesh) => namesOf(node).some((name) => FLOOR_NAME.test(wordsOf(name).join(' ')));
const footingOf = (box: Box) => box.low[1] + FOOTING * extentOf(box, 1);
const trianglesIn = (meshes: PlacedMesh[]) =>
  meshes.flatMap(({ primitives }) => primitives).reduce((sum, { primitive }) => sum + triangleCountOf(primitive), 0);

/** Whether a triangle of a mesh passes through a box, as far as its own box and its plane tell. */
function reaches(mesh: PlacedMesh, box: Box): boolean {
  if (!overlap(mesh, box)) return false;
  const centre = vec3.lerp([0, 0, 0], box.low, box.high, 0.5);
  return mesh.primitives.some(({ primitive, positions }) => {
    const triangles = trianglesOf(primitive, positions.length / 3);
    for (let t = 0; 3 * t < triangles.length; t++) {
      const corners = pointAt(triangles, t);
      if (!overlap(boundsOf(positions, corners), box)) continue;
      const normal = areaVector(positions, ...corners);
      const reach = AXES.reduce((sum, axis) => sum + (Math.abs(normal[axis]) * extentOf(box, axis)) / 2, 0);
      const arm = vec3.subtract([0, 0, 0], pointAt(positions, corners[0]), centre);
      if (Math.abs(vec3.dot(normal, arm)) <= reach) return true;
    }
    return false;
  });
}

/**
 * Floors, by their names or their shape. One carries the meshes that are neither named so nor slabs of about its width,
 * which leaves a floor's tiles and layers out. `byShape` is false where a slab may be the cloth that is to be baked.
 */
export function floorsAmong(meshes: PlacedMesh[], byShape: boolean): PlacedMesh[] {
  const isRigged = meshes.some(({ skinned }) => skinned);
  const namedFloors = new Set(meshes.filter(isNamedFloor));
  const slabWidths = meshes.map((mesh) => (isSlab(mesh) ? widthOf(mesh) : 0));
  return meshes.filter((mesh) => {
    const named = namedFloors.has(mesh);
    if (mesh.carriers.size > 1 || !(named || (byShape && isSlab(mesh)))) return false;
    const alike = widthOf(mesh) / FLOOR_WIDTH;
    const carried = meshes.filter((other, i) => other !== mesh && !namedFloors.has(other) && slabWidths[i] <= alike);
    if (carried.length === 0) return false;
    const box = boxAround(carried);
    const widths = widthOf(mesh) / diagonalOf(box);
    // Beside a skinned body it may be water too, at any height.
    if (isRigged && !mesh.skinned && widths > FLOOR_WIDTH) return true;
    if (named) return mesh.high[1] <= footingOf(box) || widths > FLOOR_WIDTH;
    const isPlain = trianglesIn([mesh]) <= trianglesIn(carried);
    return mesh.high[1] <= footingOf(box) && widths > (isPlain ? FLOOR_WIDTH : FINE_FLOOR_WIDTH);
  });
}

/**
 * The still meshes that are beneath, beside or around a rig. Those that reach into it above its feet stay, as a pot or
 * a flagpole does, and so does whatever they reach in turn.
 */
export function surroundingsAmong(meshes: PlacedMesh[]): PlacedMesh[] {
  const kept = meshes.filter((mesh) => !isStill(mesh));
  // One or two moving parts are more likely the lid or the wheel of a prop.
  const isRig = kept.some(({ skinned }) => skinned) || kept.length > meshes.length / 2;
  let left = isRig ? meshes.filter(isStill) : [];
  while (left.length > 0) {
    const around = boxAround(kept);
    const box = widened(around, TOUCH * diagonalOf(around));
    box.low[1] = footingOf(around);
    const holding = left.filter((mesh) => reaches(mesh, box));
    if (holding.length === 0) break;
    kept.push(...holding);
    left = left.filter((mesh) => !holding.includes(mesh));
  }
  if (kept.some(({ skinned }) => skinned)) return left;
  // With no skin, a still mesh may be the trunk that the parts stand on. Only what is clear of them all is scenery.
  const around = boxAround(kept);
  return left.filter((mesh) => !overlap(mesh, widened(around, TOUCH * diagonalOf(around))) || isUnderAll(mesh, around));
}

/** Whether a mesh is lower than a box, and at least as wide. */
function isUnderAll(mesh: Box, box: Box): boolean {
  return extentOf(mesh, 1) < extentOf(box, 1) / 2 && mesh.high[1] <= footingOf(box) && widthOf(mesh) >= widthOf(box);
}
