import { PROBE_INFLUENCES } from '../../../shared/format/dynamics.js';
import { AFFINE, chain, IDENTITY, invert, place } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Vector3Like } from '../base/checks.js';

/** Probes within about this share of size decide how an anchor turns. */
const RADIUS = 0.06;
/** Keeps the fit determined where the nearby probes lie in a plane. */
const RIDGE = 0.01 * RADIUS * RADIUS;

type Bones = Pick<Pose, 'bones'>;

const work = new Float64Array(AFFINE);
const skin = new Float64Array(AFFINE);

/**
 * A place in the flesh, which moves and turns with it. Made by `Body.anchor`.
 *
 * @example
 * const nose = body.anchor([0, 55, 60]);
 * simulation.advance(1 / 60);
 * const matrix = body.locate(nose, new Float32Array(16));
 */
export class Anchor {
  /** For each basis vector, if there are morph targets: their displacement at the probe, then the small rotation around it. */
  private readonly motion: Float64Array;
  /** From the anchor's own space to the rest pose, in units of size. */
  private readonly local = IDENTITY.slice();

  /** @internal */
  constructor(
    private readonly tables: AssetTables,
    readonly probe: number,
  ) {
    this.motion = fitMotion(tables, probe);
  }

  /** @internal */
  checkOwner(tables: AssetTables): void {
    if (tables !== this.tables) throw new RangeError('anchor must be one of a body of this asset and simulation.');
  }

  /** @internal Makes the anchor lie at `point`, unturned, in the body's present shape. */
  pin(pose: Bones, z: Float64Array, offsets: Float64Array, point: Vector3Like): void {
    this.carry(pose, z, offsets, skin);
    invert(skin, 0, this.local, 0);
    work.set(IDENTITY);
    for (let axis = 0; axis < 3; axis++) work[4 * axis + 3] = point[axis];
    chain(this.local, 0, work, 0, work, 0);
    this.local.set(work);
  }

  /** @internal Writes its 4 × 4 matrix by columns, in the model's scene space. */
  locate(pose: Bones, z: Float64Array, offsets: Float64Array, out: Float32Array | Float64Array | number[]): void {
    this.carry(pose, z, offsets, skin);
    chain(skin, 0, this.local, 0, work, 0);
    for (let j = 0; j < 4; j++) {
      for (let i = 0; i < 3; i++) out[4 * j + i] = work[4 * i + j];
      out[4 * j + 3] = j === 3 ? 1 : 0;
    }
  }

  /** From coordinates around the probe at rest to the model's scene space. */
  private carry(pose: Bones, z: Float64Array, offsets: Float64Array, out: Float64Array): void {
    const { probes, size, centre } = this.tables.dynamics;
    const sum = skin.fill(0);
    for (let k = 0; 6 * k < this.motion.length; k++)
      for (let i = 0; i < 6; i++) sum[i] += z[k] * this.motion[6 * k + i];
    // The fit gives the sine of the angle; a quaternion makes a true rotation of it.
    const cosine = Math.sqrt(Math.max(0, 1 - sum[3] * sum[3] - sum[4] * sum[4] - sum[5] * sum[5]));
    const two = 2 / (sum[3] * sum[3] + sum[4] * sum[4] + sum[5] * sum[5] + (1 + cosine) * (1 + cosine));
    for (let i = 0; i < 3; i++) {
      const j = (i + 1) % 3;
      const k = (i + 2) % 3;
      work[5 * i] = 1 - two * (sum[3 + j] * sum[3 + j] + sum[3 + k] * sum[3 + k]);
      work[4 * i + j] = two * (sum[3 + i] * sum[3 + j] - (1 + cosine) * sum[3 + k]);
      work[4 * i + k] = two * (sum[3 + i] * sum[3 + k] + (1 + cosine) * sum[3 + j]);
      work[4 * i + 3] = probes.positions[3 * this.probe + i] + sum[i];
    }
    out.fill(0);
    for (let i = this.probe * PROBE_INFLUENCES; i < (this.probe + 1) * PROBE_INFLUENCES; i++) {
      const bone = probes.bones[i];
      for (let entry = 0; entry < AFFINE; entry++) {
        const offset = entry % 4 === 3 ? offsets[3 * bone + (entry >> 2)] : 0;
        out[entry] += size * probes.weights[i] * (pose.bones[bone * AFFINE + entry] + offset);
      }
    }
    chain(out, 0, work, 0, work, 0);
    out.set(work);
    for (let axis = 0; axis < 3; axis++) out[4 * axis + 3] += centre[axis];
  }
}

/** Each basis vector's displacement at a probe, and the rotation that best fits the probes around it on its bone. */
function fitMotion({ dynamics }: AssetTables, probe: number): Float64Array {
  const { positions, basis, bones } = dynamics.probes;
  const rank = basis.length / positions.length;
  const motion = new Float64Array(6 * rank);
  const inertia = IDENTITY.map((value) => value * RIDGE);
  const relative = (values: Float32Array, first: number, other: number) =>
    [0, 1, 2].map((axis) => values[first + 3 * other + axis] - values[first + 3 * probe + axis]);
  for (let other = 0; 3 * other < positions.length; other++) {
    const arm = relative(positions, 0, other);
    const squared = arm[0] * arm[0] + arm[1] * arm[1] + arm[2] * arm[2];
    const closeness = 1 / (1 + squared / (RADIUS * RADIUS));
    const sameBone = bones[other * PROBE_INFLUENCES] === bones[probe * PROBE_INFLUENCES];
    const weight = closeness * closeness * closeness * closeness * (sameBone ? 1 : 0.01);
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) inertia[4 * i + j] += weight * ((i === j ? squared : 0) - arm[i] * arm[j]);
    }
    for (let k = 0; k < rank; k++) {
      const move = relative(basis, k * positions.length, other);
      for (let i = 0; i < 3; i++) {
        motion[6 * k + 3 + i] += weight * (arm[(i + 1) % 3] * move[(i + 2) % 3] - arm[(i + 2) % 3] * move[(i + 1) % 3]);
      }
    }
  }
  invert(inertia, 0, work, 0);
  for (let k = 0; k < rank; k++) {
    const [x, y, z] = motion.subarray(6 * k + 3);
    for (let i = 0; i < 3; i++) {
      motion[6 * k + i] = basis[k * positions.length + 3 * probe + i];
      motion[6 * k + 3 + i] = place(work, 0, i, x, y, z);
    }
  }
  return motion;
}
