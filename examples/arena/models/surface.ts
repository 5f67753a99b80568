// Builds skinned, coloured triangles out of shapes of revolution.
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { BONES, restMatrixOf, rotationOf, type Triple } from './skeleton.js';

/** Height and radius, from the bottom up. */
export type Profile = [number, number][];

export interface Placing {
  /** The bone that carries the shape, and in whose space it is placed. */
  bone?: string;
  at?: Triple;
  angles?: Triple;
  scale?: Triple;
  /** Multiplies the material's colour. */
  colour?: string;
  /** Other bones that take over, each as the shape passes its height. They lead away from height 0. */
  joints?: [string, number][];
  /** Vertices around the axis. */
  sides?: number;
}

/** Metres over which one bone gives way to the next. */
const BLEND = 0.14;

export function ball(radius: number, rings = 8): Profile {
  return Array.from({ length: rings + 1 }, (_, ring) => {
    const angle = (Math.PI * ring) / rings;
    return [-radius * Math.cos(angle), radius * Math.sin(angle)];
  });
}

/** A tapered capsule, with enough rings to bend. */
export function capsule(bottom: number, bottomRadius: number, top: number, topRadius: number): Profile {
  const spans = Math.ceil((top - bottom) / 0.045);
  const shaft = Array.from({ length: spans - 1 }, (_, ring): Profile[0] => {
    const share = (ring + 1) / spans;
    return [bottom + share * (top - bottom), bottomRadius + share * (topRadius - bottomRadius)];
  });
  const ballAt = (height: number, radius: number): Profile => ball(radius, 6).map(([y, r]) => [height + y, r]);
  return [...ballAt(bottom, bottomRadius).slice(0, 4), ...shaft, ...ballAt(top, topRadius).slice(3)];
}

export function ring(radius: number, thickness: number): Profile {
  return Array.from({ length: 9 }, (_, i) => {
    const angle = (Math.PI * i) / 4;
    return [-thickness * Math.sin(angle), radius - thickness * Math.cos(angle)];
  });
}

/** Four weights, for a shape's own bone and then its `joints`. */
function weightsAt(height: number, joints: [string, number][]): number[] {
  const passed = joints.map(([, at]) => {
    const share = Math.min(1, Math.max(0, 0.5 + (Math.sign(at) * (height - at)) / BLEND));
    return share * share * (3 - 2 * share);
  });
  return [0, 1, 2, 3].map((i) => (i === 0 ? 1 : (passed[i - 1] ?? 0)) - (passed[i] ?? 0));
}

/** The triangles of one material. */
export class Surface {
  readonly positions: number[] = [];
  readonly normals: number[] = [];
  readonly colours: number[] = [];
  readonly joints: number[] = [];
  readonly weights: number[] = [];
  readonly indices: number[] = [];

  constructor(
    readonly name: string,
    readonly colour: string,
    readonly roughness = 0.8,
  ) {}

  /** Turns a profile about the y axis. */
  lathe(profile: Profile, placing: Placing): this {
    const { bone, at = [0, 0, 0], angles, scale = [1, 1, 1], colour = '#ffffff', joints = [], sides = 12 } = placing;
    const local = Matrix.Compose(Vector3.FromArray(scale), rotationOf(angles), Vector3.FromArray(at));
    const toModel = local.multiply(restMatrixOf(bone));
    const normalToModel = Matrix.Invert(toModel).transpose();
    const bones = [bone, ...joints.map(([name]) => name)].map((name) => BONES.findIndex((b) => b.name === name));
    this.grid(profile.length, sides, true, (row, column) => {
      const [height, radius] = profile[row];
      const below = profile[row - 1] ?? profile[row];
      const above = profile[row + 1] ?? profile[row];
      const x = Math.sin((2 * Math.PI * column) / sides);
      const z = Math.cos((2 * Math.PI * column) / sides);
      const rise = radius < 1e-6 ? 0 : above[0] - below[0];
      const weights = weightsAt(height, joints);
      this.weights.push(...weights);
      this.joints.push(...weights.map((weight, i) => (weight > 0 ? bones[i] : 0)));
      return {
        position: Vector3.TransformCoordinates(new Vector3(radius * x, height, radius * z), toModel),
        normal: Vector3.TransformNormal(new Vector3(rise * x, below[1] - above[1], rise * z), normalToModel),
        colour,
      };
    });
    return this;
  }

  /** A sheet of vertices. Seen from its front, rows go up and columns go right. */
  grid(
    rows: number,
    columns: number,
    isClosed: boolean,
    vertexAt: (row: number, column: number) => { position: Vector3; normal: Vector3; colour: string },
  ): void {
    const first = this.positions.length / 3;
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const { position, normal, colour } = vertexAt(row, column);
        this.positions.push(...position.asArray());
        this.normals.push(...normal.normalize().asArray());
        this.colours.push(...Color3.FromHexString(colour).toLinearSpace().asArray());
        if (row === rows - 1 || (column === columns - 1 && !isClosed)) continue;
        const here = first + row * columns + column;
        const next = first + row * columns + ((column + 1) % columns);
        this.indices.push(here, next, next + columns, here, next + columns, here + columns);
      }
    }
  }
}
