import { clamp, smoothstep } from '../../../shared/algebra/vector.js';
import { AFFINE, chain, invert, place, pullBack, turn } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Archive } from '../base/archive.js';
import { LARGEST_SWING } from '../step/deviation.js';
import type { Springs } from '../step/springs.js';
import { reduceAtProbe } from '../surface/reduce.js';
import type { Collider } from './collider.js';
import type { Placement } from './placement.js';

// Lengths are in units of size.

/** The deepest so many are solved. Each has a spring along its normal and two for friction. */
const MAX_CONTACTS = 8;
export const CONTACT_SPRINGS = 3 * MAX_CONTACTS;
/** A moving body's points this near a collider get a spring, since they may reach it within the step. */
const MARGIN = 0.04;
/** Shallower than this wakes nothing, and deeper than the second pushes no harder. */
const TOUCH = 0.001;
const DEEPEST = 0.08;
/** In 1/s², and at least so many times the softest mode's. */
const STIFFNESS = 12000;
const FIRMNESS = 20;

class Contact {
  probe = 0;
  collider: Collider | undefined;
  /** The signed distance. */
  gap = 0;
  /** Its normal spring, how fast the collider comes on, and the time from now to which the spring is set. */
  spring = 0;
  approach = 0;
  offset = 0;
  force = 0;
  /** Where friction holds the point, in the collider's space. */
  readonly grip = new Float64Array(3);
}

const [toCollider, fromCollider] = [new Float64Array(AFFINE), new Float64Array(AFFINE)];
const [point, outward, normal, slip, tangent] = Array.from({ length: 5 }, () => new Float64Array(3));
const NONE = new Contact();

function normalize(vector: Float64Array): number {
  const length = Math.sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
  for (let axis = 0; axis < 3 && length > 0; axis++) vector[axis] /= length;
  return length;
}

function placeInCollider(probes: Float32Array, probe: number): Float64Array {
  for (let axis = 0; axis < 3; axis++)
    point[axis] = place(toCollider, 0, axis, probes[3 * probe], probes[3 * probe + 1], probes[3 * probe + 2]);
  return point;
}

/** Whether a collider comes within `radius` of the body's centre. One around that centre, such as its own capsule, does not count. */
export function isNear(collider: Collider, { toWorld, scale }: Placement, radius: number): boolean {
  for (let axis = 0; axis < 3; axis++)
    point[axis] = place(collider.fromWorld, 0, axis, toWorld[3], toWorld[7], toWorld[11]);
  const distance = collider.distance(point, outward);
  return distance < (radius + MARGIN) * scale && (distance > 0 || collider.isPlane);
}

/** One body's contacts with colliders, found at its probes. Friction needs them to last from step to step. */
export class BodyContacts {
  private count = 0;
  private countBefore = 0;
  private current = Array.from({ length: MAX_CONTACTS }, () => new Contact());
  private before = Array.from({ length: MAX_CONTACTS }, () => new Contact());

  constructor(private readonly tables: AssetTables) {}

  get isTouching(): boolean {
    return this.count > 0 && this.current[0].gap < -TOUCH;
  }

  /** Starts a new search. */
  clear(): void {
    const { current } = this;
    this.current = this.before;
    this.before = current;
    this.countBefore = this.count;
    this.count = 0;
  }

  /** Keeps the deepest of the `probes`, as they are now, that are at a collider. */
  search(collider: Collider, placement: Placement, probes: Float32Array): void {
    const { current } = this;
    const { movableProbes } = this.tables;
    chain(collider.fromWorld, 0, placement.toWorld, 0, toCollider, 0);
    for (let axis = 0; axis < 3; axis++) point[axis] = toCollider[4 * axis + 3];
    const clearance = MARGIN * placement.scale - collider.distance(point, outward);
    normalize(outward);
    for (let axis = 0; axis < 3; axis++)
      normal[axis] = pullBack(toCollider, 0, axis, outward[0], outward[1], outward[2]);
    for (let i = 0; i < movableProbes.length; i++) {
      const at = 3 * movableProbes[i];
      // No shape reaches past the plane that faces the body's centre from its nearest point.
      if (probes[at] * normal[0] + probes[at + 1] * normal[1] + probes[at + 2] * normal[2] > clearance) continue;
      const gap = collider.distance(placeInCollider(probes, movableProbes[i]), outward) / placement.scale;
      if (!(gap < (this.count === MAX_CONTACTS ? current[MAX_CONTACTS - 1].gap : MARGIN))) continue;
      let slot = Math.min(this.count, MAX_CONTACTS - 1);
      this.count = slot + 1;
      const contact = current[slot];
      for (; slot > 0 && gap < current[slot - 1].gap; slot--) current[slot] = current[slot - 1];
      current[slot] = contact;
      contact.probe = movableProbes[i];
      contact.collider = collider;
      contact.gap = gap;
      contact.spring = contact.force = 0;
    }
  }

  /**
   * They give way as the swing nears its limit, so a collider that goes on passes through instead of breaking the body.
   * `row` is scratch for a reduced vector.
   */
  addSprings(
    pose: Pose,
    placement: Placement,
    probes: Float32Array,
    deviation: Float64Array,
    amplitude: number,
    row: Float64Array,
    springs: Springs,
  ): void {
    const softest = this.tables.dynamics.frequencies[0];
    const stiffness =
      Math.max(STIFFNESS, FIRMNESS * softest * softest) * smoothstep((LARGEST_SWING - amplitude) / (LARGEST_SWING / 2));
    for (let i = 0; i < this.count; i++) {
      const contact = this.current[i];
      const collider = contact.collider as Collider;
      chain(collider.fromWorld, 0, placement.toWorld, 0, toCollider, 0);
      collider.distance(placeInCollider(probes, contact.probe), outward);
      normalize(outward);
      const { velocity } = collider;
      contact.approach = contact.offset = 0;
      for (let axis = 0; axis < 3; axis++) {
        normal[axis] = pullBack(toCollider, 0, axis, outward[0], outward[1], outward[2]);
        contact.approach +=
          (outward[axis] * turn(collider.fromWorld, 0, axis, velocity[0], velocity[1], velocity[2])) / placement.scale;
      }
      normalize(normal);
      reduceAtProbe(this.tables, pose, contact.probe, normal, row);
      contact.spring = springs.add(row, deviation, Math.min(DEEPEST, -contact.gap), stiffness, true);
      this.addFriction(contact, pose, deviation, stiffness, row, springs);
    }
  }

  /** Moves each collider to where it is `offset` seconds from now. */
  retarget(offset: number, springs: Springs): void {
    for (let i = 0; i < this.count; i++) {
      const contact = this.current[i];
      if (contact.spring > 0)
        springs.shift(contact.spring, clamp(contact.approach * (offset - contact.offset), -DEEPEST, DEEPEST));
      contact.offset = offset;
    }
  }

  /** After the last step of an advance. Says whether any pushed. */
  readForces(springs: Springs): boolean {
    let pushed = false;
    for (let i = 0; i < this.count; i++) {
      const contact = this.current[i];
      contact.force = contact.spring > 0 ? springs.force(contact.spring) : 0;
      pushed ||= contact.force > 0;
    }
    return pushed;
  }

  serialize(archive: Archive): void {
    this.count = archive.number(this.count);
    for (let i = 0; i < this.count; i++) {
      const contact = this.current[i];
      contact.collider = archive.object(contact.collider);
      contact.probe = archive.number(contact.probe);
      contact.force = archive.number(contact.force);
      archive.span(contact.grip);
    }
  }

  /** Springs to the grip, which slides after the point so that they pull with at most friction × the last normal force. */
  private addFriction(
    contact: Contact,
    pose: Pose,
    deviation: Float64Array,
    stiffness: number,
    row: Float64Array,
    springs: Springs,
  ): void {
    let earlier = NONE;
    for (let i = 0; i < this.countBefore; i++) {
      if (this.before[i].probe === contact.probe && this.before[i].collider === contact.collider)
        earlier = this.before[i];
    }
    const limit = (contact.collider as Collider).friction * earlier.force;
    contact.grip.set(point);
    if (!(limit > 0 && stiffness > 0)) return;
    invert(toCollider, 0, fromCollider, 0);
    const { grip } = earlier;
    for (let axis = 0; axis < 3; axis++)
      slip[axis] = turn(fromCollider, 0, axis, grip[0] - point[0], grip[1] - point[1], grip[2] - point[2]);
    const lift = slip[0] * normal[0] + slip[1] * normal[1] + slip[2] * normal[2];
    for (let axis = 0; axis < 3; axis++) slip[axis] -= lift * normal[axis];
    const stretch = normalize(slip);
    if (stretch === 0) return;
    const kept = Math.min(stretch, limit / stiffness);
    for (let axis = 0; axis < 3; axis++) {
      contact.grip[axis] += kept * turn(toCollider, 0, axis, slip[0], slip[1], slip[2]);
      tangent[axis] = normal[(axis + 1) % 3] * slip[(axis + 2) % 3] - normal[(axis + 2) % 3] * slip[(axis + 1) % 3];
    }
    const grippingStiffness = (stiffness * kept) / stretch;
    springs.add(
      reduceAtProbe(this.tables, pose, contact.probe, slip, row),
      deviation,
      stretch,
      grippingStiffness,
      false,
    );
    springs.add(reduceAtProbe(this.tables, pose, contact.probe, tangent, row), deviation, 0, grippingStiffness, false);
  }
}
