import earcut from 'earcut';
import type { CornerList } from './corner-list.js';

/** Two coordinates for each corner, in the plane that the polygon mostly lies in, and anticlockwise there. */
function flatten(polygon: CornerList, positions: number[]): number[] {
  const relative = (corner: number, axis: number) =>
    positions[3 * polygon.position(corner) + (axis % 3)] - positions[3 * polygon.position(0) + (axis % 3)];
  let [axis, longest] = [0, 0];
  for (let k = 0; k < 3; k++) {
    let normal = 0;
    for (let i = 2; i < polygon.length; i++)
      normal += relative(i - 1, k + 1) * relative(i, k + 2) - relative(i - 1, k + 2) * relative(i, k + 1);
    if (Math.abs(normal) > Math.abs(longest)) [axis, longest] = [k, normal];
  }
  const flat: number[] = [];
  for (let i = 0; i < polygon.length; i++) flat.push(relative(i, axis + 1), Math.sign(longest) * relative(i, axis + 2));
  return flat;
}

/** Appends a polygon, which may be concave, as triangles. */
export function triangulate(polygon: CornerList, positions: number[], triangles: CornerList): void {
  const order = polygon.length > 3 ? earcut(flatten(polygon, positions)) : [];
  if (order.length === 3 * (polygon.length - 2)) {
    for (const corner of order) triangles.copy(polygon, corner);
    return;
  }
  // A fan keeps the corners that lie on a straight edge, which neighbouring faces may share.
  for (let i = 2; i < polygon.length; i++) for (const corner of [0, i - 1, i]) triangles.copy(polygon, corner);
}
