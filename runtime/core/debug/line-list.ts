import { IDENTITY, place } from '../../../shared/rig/affine.js';

/** Red, green and blue, from 0 to 1, as a screen shows them. */
export type Colour = readonly [number, number, number];

const FIRST_VERTICES = 4096;
const CIRCLE_SEGMENTS = 24;

/** Coloured line segments in the world, for an engine to draw. Shapes are given in `space`. */
export class LineList {
  /** Three numbers for each end of a segment. When they fill up, both are replaced by longer ones. */
  positions = new Float32Array(3 * FIRST_VERTICES);
  /** Four numbers for each end. */
  colours = new Float32Array(4 * FIRST_VERTICES);
  /** The ends that are in use. */
  count = 0;
  /** An affine map to the world, and the colour, for what is added next. */
  space: Readonly<Float64Array> = IDENTITY;
  colour: Colour = [1, 1, 1];

  segment(from: ArrayLike<number>, to: ArrayLike<number>): void {
    this.addEnd(from[0], from[1], from[2]);
    this.addEnd(to[0], to[1], to[2]);
  }

  /** Along the three axes, through the point that starts at `at`. */
  cross(points: ArrayLike<number>, at: number, radius: number): void {
    for (let n = 0; n < 6; n++) {
      const step = n % 2 ? radius : -radius;
      const axis = n >> 1;
      this.addEnd(
        points[at] + (axis === 0 ? step : 0),
        points[at + 1] + (axis === 1 ? step : 0),
        points[at + 2] + (axis === 2 ? step : 0),
      );
    }
  }

  box(low: ArrayLike<number>, high: ArrayLike<number>): void {
    const corner = (bits: number) => [0, 1, 2].map((axis) => ((bits >> axis) & 1 ? high : low)[axis]);
    for (let bits = 0; bits < 8; bits++)
      for (const bit of [1, 2, 4]) if (!(bits & bit)) this.segment(corner(bits), corner(bits | bit));
  }

  /** Across `axis`. */
  circle(centre: ArrayLike<number>, axis: number, radius: number): void {
    const pointAt = (n: number) => {
      const point = Array.from(centre);
      point[(axis + 1) % 3] += radius * Math.cos((2 * Math.PI * n) / CIRCLE_SEGMENTS);
      point[(axis + 2) % 3] += radius * Math.sin((2 * Math.PI * n) / CIRCLE_SEGMENTS);
      return point;
    };
    for (let n = 0; n < CIRCLE_SEGMENTS; n++) this.segment(pointAt(n), pointAt(n + 1));
  }

  /** Around the segment between two points, which lies along an axis. If they are one, it is a sphere. */
  capsule(from: ArrayLike<number>, to: ArrayLike<number>, radius: number): void {
    const along = [0, 1, 2].find((axis) => from[axis] !== to[axis]);
    for (let axis = 0; axis < 3; axis++) {
      this.circle(from, axis, radius);
      if (along === undefined) continue;
      this.circle(to, axis, radius);
      for (const step of axis === along ? [] : [-radius, radius]) {
        const beside = (end: ArrayLike<number>) => Array.from(end, (value, i) => value + (i === axis ? step : 0));
        this.segment(beside(from), beside(to));
      }
    }
  }

  private addEnd(x: number, y: number, z: number): void {
    if (3 * this.count === this.positions.length) {
      this.positions = doubled(this.positions);
      this.colours = doubled(this.colours);
    }
    for (let i = 0; i < 3; i++) {
      this.positions[3 * this.count + i] = place(this.space, 0, i, x, y, z);
      this.colours[4 * this.count + i] = this.colour[i];
    }
    this.colours[4 * this.count++ + 3] = 1;
  }
}

function doubled(numbers: Float32Array): Float32Array<ArrayBuffer> {
  const longer = new Float32Array(2 * numbers.length);
  longer.set(numbers);
  return longer;
}
