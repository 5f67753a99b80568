// Between the vertices that the page picks, in units of size, and the selections of a recipe.
import { vec3 } from 'gl-matrix';
import { leastBy, range } from '../../../baker/base/collections.js';
import { boundsOf } from '../../../baker/base/geometry/bounds.js';
import { type Point3, pointAt, squaredDistance } from '../../../baker/base/geometry/points.js';
import type { Selection } from '../../../baker/model/recipe/selection-schema.js';
import { PROBE_INFLUENCES } from '../../../shared/format/dynamics.js';
import type { SurfaceView } from '../../protocol/calls.js';

export type Sphere = [number, number, number, number];

/** Vertices by which a model's symmetry is judged. */
const SYMMETRY_SAMPLES = 100;

/** In sizes: more than `round` takes off a length. */
const ROUNDING = 0.001;

export const spheresOf = ({ sphere, spheres = sphere ? [sphere] : [] }: Selection): Sphere[] => spheres;

export class Places {
  constructor(readonly shape: SurfaceView) {}

  /** In the model's units, to about a thousandth of its size. */
  round(length: number): number {
    return Number(length.toFixed(Math.min(100, Math.max(0, 3 - Math.floor(Math.log10(this.shape.frame.size)))))) + 0;
  }

  vectorOf(units: ArrayLike<number>): Point3 {
    return pointAt(units, 0).map((value) => this.round(value * this.shape.frame.size)) as Point3;
  }

  pointOf(units: ArrayLike<number>): Point3 {
    const { size, centre } = this.shape.frame;
    return pointAt(units, 0).map((value, axis) => this.round(value * size + centre[axis])) as Point3;
  }

  toUnits(point: ArrayLike<number>): Point3 {
    const { size, centre } = this.shape.frame;
    return pointAt(point, 0).map((value, axis) => (value - centre[axis]) / size) as Point3;
  }

  /** Centred on a vertex, so that it is never empty. */
  sphereAt(vertex: number, radius: number): Sphere {
    return [...this.pointOf(pointAt(this.shape.positions, vertex)), this.round(radius * this.shape.frame.size)];
  }

  /** Centred on any point. Between vertices that lie far apart it grows to take the nearest, so that it is never empty. */
  dabAt(units: Point3, radius: number): Sphere {
    const centre = this.pointOf(units);
    const gap = vec3.distance(this.toUnits(centre), pointAt(this.shape.positions, this.nearest(units)));
    return [...centre, this.round(Math.max(radius, gap + ROUNDING) * this.shape.frame.size)];
  }

  nearest(units: Point3): number {
    const { positions, triangles } = this.shape;
    return leastBy(triangles, (vertex) => squaredDistance(positions, vertex, units));
  }

  /** The name of the bone that carries most of a vertex. */
  boneOf(vertex: number): string {
    return this.shape.bones[this.shape.skin.bones[PROBE_INFLUENCES * vertex]];
  }

  /** Those of a box, of spheres or of bones. The other kinds only the baker can resolve. */
  verticesOf(selection: Selection): number[] {
    const { positions, frame } = this.shape;
    const balls = spheresOf(selection).map((sphere) => ({
      centre: this.toUnits(sphere),
      radius: sphere[3] / frame.size,
    }));
    const box =
      selection.box &&
      boundsOf(
        selection.box.flatMap((corner) => this.toUnits(corner)),
        [0, 1],
      );
    const isInBox = (vertex: number) =>
      box &&
      pointAt(positions, vertex).every((value, axis) => value > box.low[axis] - 1e-6 && value < box.high[axis] + 1e-6);
    return range(positions.length / 3).filter(
      (vertex) =>
        balls.some(({ centre, radius }) => squaredDistance(positions, vertex, centre) <= radius * radius) ||
        isInBox(vertex) ||
        selection.bones?.includes(this.boneOf(vertex)),
    );
  }

  /** The mean of a field over some vertices. Those that a seam splits count once, as they do for the baker. */
  meanOver(vertices: number[], field: ArrayLike<number>): Point3 {
    const distinct = new Map(vertices.map((vertex) => [pointAt(this.shape.positions, vertex).join(), vertex]));
    const mean: Point3 = [0, 0, 0];
    for (const vertex of distinct.values()) vec3.scaleAndAdd(mean, mean, pointAt(field, vertex), 1 / distinct.size);
    return mean;
  }

  /** x or z: the one across which the model is more like its mirror image. */
  mirrorAxis(): 0 | 2 {
    const { positions, triangles } = this.shape;
    const samples = range(SYMMETRY_SAMPLES).map((i) =>
      pointAt(positions, triangles[Math.floor((i * triangles.length) / SYMMETRY_SAMPLES)]),
    );
    const [x, z] = [0, 2].map((axis) =>
      samples
        .map((point) => point.with(axis, -point[axis]) as Point3)
        .reduce((sum, image) => sum + Math.sqrt(squaredDistance(positions, this.nearest(image), image)), 0),
    );
    const { low, high } = boundsOf(positions, triangles);
    // A flat sheet is its own image across its thickness, which is no use.
    const isFlat = (axis: number) => high[axis] - low[axis] < 0.01;
    return !isFlat(2) && (isFlat(0) || z + 1e-3 < 0.5 * x) ? 2 : 0;
  }
}
