import { smoothstep } from '../../../shared/algebra/vector.js';
import { AFFINE, place, turn } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Archive } from '../base/archive.js';
import { checkNumber, checkNumbers, type Vector3Like } from '../base/checks.js';
import { reduceUniform } from '../surface/reduce.js';
import type { Collider } from './collider.js';
import type { Placement } from './placement.js';

/**
 * The settings of `setWind`.
 *
 * @example
 * const storm: WindOptions = { gusts: 0.9 };
 * world.setWind({ x: 8, y: 0, z: 0 }, storm);
 */
export interface WindOptions {
  /** How much the speed varies, from 0 to 1; 0.5 by default. */
  gusts?: number;
  /** In 1/s: the body's acceleration for each unit of wind speed; 2 by default. */
  drag?: number;
}

/**
 * The settings of `blast`.
 *
 * @example
 * const grenade: BlastOptions = { speed: 4, radius: 6 };
 * world.blast(point, grenade);
 */
export interface BlastOptions {
  /** The change of velocity at the centre, in world units a second. */
  speed: number;
  /** It fades to nothing at this distance. */
  radius: number;
}

/** In sizes: about how far a body's flesh is from its centre. */
const GIRTH = 0.3;

const field = new Float64Array(AFFINE);
const push = new Float64Array(3);
const localGravity = new Float64Array(3);
const localWind = new Float64Array(3);

/** A smooth wave between -1 and 1 with period 1. `Math.sin` differs between engines. */
function wave(phase: number): number {
  return 2 * smoothstep(2 * Math.abs(phase - Math.round(phase))) - 1;
}

function turnInto({ fromWorld }: Placement, vector: Float64Array, scale: number, out: Float64Array): Float64Array {
  const x = vector[0];
  const y = vector[1];
  const z = vector[2];
  for (let axis = 0; axis < 3; axis++) out[axis] = scale * turn(fromWorld, 0, axis, x, y, z);
  return out;
}

/** What acts on every body of a simulation, in the world's space. */
export class Environment {
  colliders: Collider[] = [];
  private readonly wind = new Float64Array(3);
  private readonly gravity = new Float64Array(3);
  private gusts = 0;
  private windy = false;
  private heavy = false;

  /** Whether there is wind or a change of gravity. */
  get hasFields(): boolean {
    return this.windy || this.heavy;
  }

  setWind(velocity: Vector3Like, { gusts = 0.5, drag = 2 }: WindOptions): void {
    checkNumbers('velocity', velocity, 3);
    checkNumber('gusts', gusts, 0);
    checkNumber('drag', drag, 0);
    for (let axis = 0; axis < 3; axis++) this.wind[axis] = drag * velocity[axis];
    this.gusts = gusts;
    this.windy = this.wind.some(Boolean);
  }

  setGravityChange(acceleration: Vector3Like): void {
    checkNumbers('acceleration', acceleration, 3);
    this.gravity.set(acceleration);
    this.heavy = this.gravity.some(Boolean);
  }

  /** Writes the reduced force of wind and gravity at a time, on a body with these bones. */
  reduceFields(tables: AssetTables, pose: Pose, placement: Placement, time: number, out: Float64Array): Float64Array {
    // Gusts travel across the world, so neighbours sway in turn.
    const late = time - (0.11 * placement.toWorld[3] + 0.07 * placement.toWorld[11]) / placement.scale;
    const gust = 0.5 * wave(0.31 * late) + 0.3 * wave(0.83 * late) + 0.2 * wave(2.1 * late);
    const gravity = this.heavy ? turnInto(placement, this.gravity, 1, localGravity) : undefined;
    const wind = this.windy ? turnInto(placement, this.wind, 1 + 2 * this.gusts * gust, localWind) : undefined;
    return reduceUniform(tables, pose, gravity, wind, out);
  }

  serialize(archive: Archive): void {
    archive.span(this.wind);
    archive.span(this.gravity);
    this.gusts = archive.number(this.gusts);
    this.windy = archive.flag(this.windy);
    this.heavy = archive.flag(this.heavy);
    // The list is replaced, never changed, so it can be kept as it is.
    for (const collider of archive.object(this.colliders)) collider.serialize(archive);
  }
}

/**
 * The change of velocity that a blast gives the points of a body, as an affine map of the body's own space: away from
 * the blast, and all alike if that is far. None if it is out of reach.
 */
export function fieldOfBlast(
  { fromWorld, scale }: Placement,
  centre: Vector3Like,
  { speed, radius }: BlastOptions,
): Float64Array | undefined {
  for (let axis = 0; axis < 3; axis++) push[axis] = place(fromWorld, 0, axis, centre[0], centre[1], centre[2]);
  const distance = Math.max(GIRTH, Math.sqrt(push[0] * push[0] + push[1] * push[1] + push[2] * push[2]));
  const rate = (Math.min(speed, 1e12) * (1 - ((distance - GIRTH) * scale) / radius)) / (scale * distance);
  if (!(rate > 0)) return undefined;
  for (let axis = 0; axis < 3; axis++) {
    field[5 * axis] = rate;
    field[4 * axis + 3] = -rate * push[axis];
  }
  return field;
}
