import { smoothstep } from '../../../shared/algebra/vector.js';
import { AFFINE, place, turn } from '../../../shared/rig/affine.js';
import type { Model } from '../asset/asset-tables.js';
import type { Tape } from '../base/archive.js';
import { checkNumber, checkNumbers, type Vector3Like } from '../base/checks.js';
import { addSpread } from '../surface/probes.js';
import type { Collider } from './collider.js';
import type { Placement } from './placement.js';

export interface WindOptions {
  /** How much the speed varies, from 0 to 1; 0.5 by default. */
  gusts?: number;
  /** In 1/s: the body's acceleration for each unit of wind speed; 2 by default. */
  drag?: number;
}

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

/** A smooth wave between -1 and 1 with period 1. `Math.sin` differs between engines. */
function wave(phase: number): number {
  return 2 * smoothstep(2 * Math.abs(phase - Math.round(phase))) - 1;
}

function turnInto({ fromWorld }: Placement, vector: Float64Array, scale: number): Float64Array {
  const x = vector[0];
  const y = vector[1];
  const z = vector[2];
  for (let axis = 0; axis < 3; axis++) push[axis] = scale * turn(fromWorld, 0, axis, x, y, z);
  return push;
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

  /** Writes the reduced force of wind and gravity at a time. `model.pose` must hold the body's bones. */
  reduceFields(model: Model, placement: Placement, time: number, out: Float64Array): Float64Array {
    out.fill(0);
    if (this.heavy) addSpread(model, model.byMass, turnInto(placement, this.gravity, 1), out);
    if (this.windy) {
      // Gusts travel across the world, so neighbours sway in turn.
      const late = time - (0.11 * placement.toWorld[3] + 0.07 * placement.toWorld[11]) / placement.scale;
      const gust = 0.5 * wave(0.31 * late) + 0.3 * wave(0.83 * late) + 0.2 * wave(2.1 * late);
      addSpread(model, model.byArea, turnInto(placement, this.wind, 1 + 2 * this.gusts * gust), out);
    }
    model.coupling.flushBoneForces(model.pose, out);
    return out;
  }

  exchange(tape: Tape): void {
    tape.span(this.wind);
    tape.span(this.gravity);
    this.gusts = tape.number(this.gusts);
    this.windy = tape.flag(this.windy);
    this.heavy = tape.flag(this.heavy);
    // The list is replaced, never changed, so it can be kept as it is.
    for (const collider of tape.object(this.colliders)) collider.exchange(tape);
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
