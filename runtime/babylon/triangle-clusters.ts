import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import type { FloatArray } from '@babylonjs/core/types.js';
import { targetsOf } from './morph-binding.js';

const CLUSTER_TRIANGLES = 5;

const [low, high, point] = [new Vector3(), new Vector3(), new Vector3()];

/** Triangles that lie together at rest. */
export interface TriangleCluster {
  triangles: number[];
  /** A sphere around them, the bones that move them, and how far each morph target does at a weight of 1. */
  centre: Vector3;
  radius: number;
  bones: number[];
  morphs: number[];
  /** The axis along which they spread most. */
  axis: number;
  halves: TriangleCluster[] | undefined;
}

/** A mesh at rest, sorted so that a ray has to pose only the triangles near it. Copies of the mesh share one. */
export class TriangleClusters {
  readonly positions: FloatArray;
  readonly corners: ArrayLike<number>;
  /** Sets of four bones and weights for each vertex. */
  readonly influences: { bones: FloatArray; weights: FloatArray }[];
  /** One for each bone that is the heaviest somewhere. */
  readonly roots: TriangleCluster[];
  private readonly targets: FloatArray[];

  constructor(mesh: AbstractMesh) {
    this.positions = mesh.getVerticesData('position') ?? [];
    const indices = mesh.getIndices();
    this.corners = indices?.length ? indices : Array.from({ length: this.positions.length / 3 }, (_, i) => i);
    this.influences = ['', 'Extra'].flatMap((suffix) => {
      const [bones, weights] = ['Indices', 'Weights'].map((kind) => mesh.getVerticesData(`matrices${kind}${suffix}`));
      return mesh.skeleton && bones && weights ? [{ bones, weights }] : [];
    });
    this.targets = targetsOf(mesh.morphTargetManager).map((target) => target.getPositions() ?? this.positions);
    const byBone: number[][] = [];
    const [{ bones = [], weights = [] } = {}] = this.influences;
    for (let triangle = 0; 3 * triangle + 2 < this.corners.length; triangle++) {
      let heaviest = 4 * this.corners[3 * triangle];
      for (let i = heaviest, end = i + 4; i < end; i++) if (weights[i] > weights[heaviest]) heaviest = i;
      byBone[bones[heaviest] ?? 0] ??= [];
      byBone[bones[heaviest] ?? 0].push(triangle);
    }
    this.roots = byBone.flatMap((triangles) => this.cluster(triangles));
  }

  /** None if it is small. They are made when a ray first comes near, so that the first pick does not stall. */
  halvesOf(cluster: TriangleCluster): TriangleCluster[] | undefined {
    const { triangles, axis } = cluster;
    if (triangles.length > CLUSTER_TRIANGLES) {
      const placeOf = (triangle: number) => this.positions[3 * this.corners[3 * triangle] + axis];
      triangles.sort((a, b) => placeOf(a) - placeOf(b));
      cluster.halves = [triangles.splice(triangles.length >> 1), triangles.splice(0)].map((half) => this.cluster(half));
    }
    return cluster.halves;
  }

  private cluster(triangles: number[]): TriangleCluster {
    const { positions, corners } = this;
    const vertices = new Set<number>();
    for (const triangle of triangles) for (let i = 0; i < 3; i++) vertices.add(corners[3 * triangle + i]);
    const used = new Set<number>();
    low.setAll(Infinity);
    high.setAll(-Infinity);
    for (const vertex of vertices) {
      low.minimizeInPlace(point.fromArray(positions, 3 * vertex));
      high.maximizeInPlace(point);
      for (const { bones, weights } of this.influences)
        for (let i = 4 * vertex; i < 4 * vertex + 4; i++) if (weights[i] > 0) used.add(bones[i]);
    }
    const centre = Vector3.Center(low, high);
    const widths = high.subtract(low).asArray();
    const furthest = (moved?: FloatArray) => {
      let squared = 0;
      for (const vertex of vertices) {
        const other = moved ? low.fromArray(moved, 3 * vertex) : centre;
        squared = Math.max(squared, Vector3.DistanceSquared(point.fromArray(positions, 3 * vertex), other));
      }
      return Math.sqrt(squared);
    };
    const [radius, morphs] = [furthest(), this.targets.map(furthest)];
    const axis = widths.indexOf(Math.max(...widths));
    return { triangles, centre, radius, bones: [...used], morphs, axis, halves: undefined };
  }
}
