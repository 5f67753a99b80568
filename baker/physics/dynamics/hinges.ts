// The bending energy of Discrete Shells (Grinspun et al. 2003), with the plasticity of Bergou et al. 2007.
import { norm } from '../../../shared/algebra/vector.js';
import { pointAt, squaredDistance } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { type BlockMatrix, blockAt } from '../../base/sparse/block-matrix.js';
import type { Sheet } from '../cage/cage.js';
import type { ElasticBody } from '../elastic/body.js';

/** A crease grows no stiffer than this many times, nor softer. */
const MOST_HARDENING = 30;

/** The last hinge's derivative of its angle by its four vertices. */
const gradient = new Float64Array(12);

/** The signed angle between the normals of a hinge's triangles. It fills `gradient`. */
function angleOf(x: Float64Array, hinges: Uint32Array, hinge: number): number {
  const a = 3 * hinges[4 * hinge];
  const b = 3 * hinges[4 * hinge + 1];
  const ex = x[b] - x[a];
  const ey = x[b + 1] - x[a + 1];
  const ez = x[b + 2] - x[a + 2];
  const squared = ex * ex + ey * ey + ez * ez;
  const length = Math.sqrt(squared);
  const g = gradient.fill(0);
  for (let wing = 6, side = 1; wing < 12; wing += 3, side = -1) {
    const c = 3 * hinges[4 * hinge + wing / 3];
    const wx = x[c] - x[a];
    const wy = x[c + 1] - x[a + 1];
    const wz = x[c + 2] - x[a + 2];
    const nx = side * (ey * wz - ez * wy);
    const ny = side * (ez * wx - ex * wz);
    const nz = side * (ex * wy - ey * wx);
    // The normal over the triangle's height. The edge's ends take the opposite, by where that height stands.
    const scale = -length / (nx * nx + ny * ny + nz * nz);
    const along = (wx * ex + wy * ey + wz * ez) / squared;
    g[wing] = scale * nx;
    g[wing + 1] = scale * ny;
    g[wing + 2] = scale * nz;
    for (let i = 0; i < 3; i++) {
      g[i] -= (1 - along) * g[wing + i];
      g[3 + i] -= along * g[wing + i];
    }
  }
  const sine =
    (ex * (g[7] * g[11] - g[8] * g[10]) + ey * (g[8] * g[9] - g[6] * g[11]) + ez * (g[6] * g[10] - g[7] * g[9])) /
    length;
  return Math.atan2(sine, g[6] * g[9] + g[7] * g[10] + g[8] * g[11]);
}

export class Hinges {
  readonly restAngles: Float64Array;
  /** The part of those that is the rest shape's own, without flaws and creases. */
  private readonly shapeAngles: Float64Array;
  /** A hinge's energy is its stiffness × (angle - rest angle)² / 2. */
  private readonly stiffnesses: Float64Array;
  private readonly hardenings: Float64Array;
  /** The curvature for each radian. */
  private readonly curvatures: Float64Array;
  /** [hinge][vertex][vertex], as `ElasticBody.blocks`. */
  private readonly blocks: Int32Array;
  private readonly hinges: Uint32Array;

  /** `rigidity` is that of a plate. The body's pattern must couple the vertices of each hinge. */
  constructor(
    { positions, hinges }: Sheet,
    private readonly body: ElasticBody,
    rigidity: number,
  ) {
    const count = hinges.length / 4;
    this.hinges = hinges;
    this.restAngles = Float64Array.from({ length: count }, (_, hinge) => angleOf(positions, hinges, hinge));
    this.shapeAngles = this.restAngles.slice();
    this.hardenings = new Float64Array(count).fill(1);
    const lengths = this.restAngles.map((_, hinge) =>
      Math.sqrt(squaredDistance(positions, hinges[4 * hinge], pointAt(positions, hinges[4 * hinge + 1]))),
    );
    const areas = lengths.map((_, hinge) => {
      const [a, b, c, d] = hinges.subarray(4 * hinge);
      return (norm(areaVector(positions, a, b, c)) + norm(areaVector(positions, a, b, d))) / 2;
    });
    this.curvatures = lengths.map((length, hinge) => length / areas[hinge]);
    this.stiffnesses = lengths.map((length, hinge) => (rigidity * length * length) / areas[hinge]);
    this.blocks = Int32Array.from({ length: 16 * count }, (_, i) => {
      const [a, b] = [hinges[i >> 2], hinges[4 * (i >> 4) + (i & 3)]];
      return body.pinned[a] || body.pinned[b] ? -1 : blockAt(body.pattern, a, b);
    });
  }

  /** Returns the energy at some positions, and adds the force, and the part of the stiffness that is never negative. */
  add(positions: Float64Array, force: Float64Array, stiffness?: BlockMatrix): number {
    const { hinges, blocks } = this;
    const { pinned } = this.body;
    const g = gradient;
    let energy = 0;
    for (let hinge = 0; hinge < this.restAngles.length; hinge++) {
      const bend = this.bendOf(positions, hinge);
      const constant = this.stiffnesses[hinge] * this.hardenings[hinge];
      energy += (constant * bend * bend) / 2;
      for (let a = 0; a < 4; a++) {
        const vertex = hinges[4 * hinge + a];
        for (let i = 0; i < 3 && !pinned[vertex]; i++) force[3 * vertex + i] += constant * bend * g[3 * a + i];
        for (let b = 0; stiffness && b < 4; b++) {
          for (let i = 0, at = 9 * blocks[16 * hinge + 4 * a + b]; at >= 0 && i < 3; i++, at += 3) {
            const row = constant * g[3 * a + i];
            stiffness.values[at] += row * g[3 * b];
            stiffness.values[at + 1] += row * g[3 * b + 1];
            stiffness.values[at + 2] += row * g[3 * b + 2];
          }
        }
      }
    }
    return energy;
  }

  /** Takes its rest angles from other positions, and keeps what flaws and creases have added to them. */
  restAt(positions: Float64Array): void {
    for (let hinge = 0; hinge < this.restAngles.length; hinge++) {
      const angle = angleOf(positions, this.hinges, hinge);
      this.restAngles[hinge] += angle - this.shapeAngles[hinge];
      this.shapeAngles[hinge] = angle;
    }
  }

  /** Moves the rest angle of each hinge that is bent past a curvature. Its stiffness grows by e^hardening for each as much again. */
  yieldAt(positions: Float64Array, curvature: number, hardening: number): void {
    for (let hinge = 0; hinge < this.restAngles.length; hinge++) {
      const bend = this.bendOf(positions, hinge);
      const excess = Math.abs(bend) * this.curvatures[hinge] - curvature;
      if (!(excess > 0)) continue;
      this.restAngles[hinge] += (Math.sign(bend) * excess) / this.curvatures[hinge];
      const hardened = this.hardenings[hinge] * Math.exp((hardening * excess) / curvature);
      this.hardenings[hinge] = Math.min(MOST_HARDENING, Math.max(1 / MOST_HARDENING, hardened));
    }
  }

  /** The greatest curvature beyond that at rest, in 1/size. */
  peakCurvature(positions: Float64Array): number {
    return this.curvatures.reduce(
      (most, curvature, hinge) => Math.max(most, curvature * Math.abs(this.bendOf(positions, hinge))),
      0,
    );
  }

  private bendOf(positions: Float64Array, hinge: number): number {
    const bend = angleOf(positions, this.hinges, hinge) - this.restAngles[hinge];
    return bend - 2 * Math.PI * Math.round(bend / (2 * Math.PI));
  }
}
