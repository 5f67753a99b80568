import { vec3 } from 'gl-matrix';
import { boundsOf } from '../../../base/geometry/bounds.js';
import type { Point3 } from '../../../base/geometry/points.js';

export interface Box {
  low: Point3;
  high: Point3;
}

export const AXES = [0, 1, 2];

export const extentOf = ({ low, high }: Box, axis: number) => high[axis] - low[axis];

export const diagonalOf = ({ low, high }: Box) => vec3.distance(low, high);

export function boxAround(boxes: readonly Box[]): Box {
  const corners = boxes.flatMap(({ low, high }) => [...low, ...high]);
  return boundsOf(corners, new Array(2 * boxes.length).keys());
}

export function widened({ low, high }: Box, margin: number): Box {
  return { low: low.map((value) => value - margin) as Point3, high: high.map((value) => value + margin) as Point3 };
}

/** The length that two boxes share along an axis; negative for a gap. */
export const overlapAlong = (a: Box, b: Box, axis: number) =>
  Math.min(a.high[axis], b.high[axis]) - Math.max(a.low[axis], b.low[axis]);

export const overlap = (a: Box, b: Box) => AXES.every((axis) => overlapAlong(a, b, axis) >= 0);
