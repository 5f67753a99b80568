import { cross3, normalize3, subtract3, vector3 } from '../../../shared/algebra/vector3.js';
import { AFFINE, chain, invert, placePoint, pullVectorBack, turnVector } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Archive } from '../base/archive.js';
import { LARGEST_SWING } from '../step/deviation.js';
import type { Springs } from '../step/springs.js';
import { reduceAtProbe } from '../surface/reduce.js';
import { type Collider, DISTANCE } from './collider.js';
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
const [point, normal, slip, tangent] = Array.from({ length: 4 }, vector3);
const outward = new Float64Array(DISTANCE + 1);
const NONE = new Contact();

function placeInCollider(probes: Float32Array, probe: number): Float64Array {
  for (let axis = 0; axis < 3; axis++) point[axis] = probes[3 * probe + axis];
  return placePoint(toCollider, 0, point, point);
}

/** Whether a collider comes within `radius` of the body's centre. One around that centre, such as its own capsule, does not count. */
export function isNear(collider: Collider, { toWorld, scale }: Placement, { radius }: { radius: number }): boolean {
  for (let axis = 0; axis < 3; axis++) point[axis] = toWorld[4 * axis + 3];
  const distance = collider.measure(placePoint(collider.fromWorld, 0, point, point), outward)[DISTANCE];
  return distance < (radius + MARGIN) * scale && (distance > 0 || collider.isPlane);
}

/** One body's contacts with colliders, found at its probes. Friction needs them to last from step to step. */
export class BodyContacts {
  /** The first `count` are in use. */
  current = Array.from({ length: MAX_CONTACTS }, () => new Contact());
  count = 0;
  private countBefore = 0;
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
    const clearance = MARGIN * placement.scale - collider.measure(point, outward)[DISTANCE];
    pullVectorBack(toCollider, 0, normalize3(outward), normal);
    for (let i = 0; i < movableProbes.length; i++) {
      const at = 3 * movableProbes[i];
      // No shape reaches past the plane that faces the body's centre from its nearest point.
      if (probes[at] * normal[0] + probes[at + 1] * normal[1] + probes[at + 2] * normal[2] > clearance) continue;
      const gap = collider.measure(placeInCollider(probes, movableProbes[i]), outward)[DISTANCE] / placement.scale;
      if (!(gap < MARGIN) || (this.count === MAX_CONTACTS && gap >= current[MAX_CONTACTS - 1].gap)) continue;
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
    { amplitude }: { amplitude: number },
    row: Float64Array,
    springs: Springs,
  ): void {
    const softest = this.tables.dynamics.frequencies[0];
    const room = Math.min(1, Math.max(0, (LARGEST_SWING - amplitude) / (LARGEST_SWING / 2)));
    const stiffness = Math.max(STIFFNESS, FIRMNESS * softest * softest) * room * room * (3 - 2 * room);
    for (let i = 0; i < this.count; i++) {
      const contact = this.current[i];
      const collider = contact.collider as Collider;
      chain(collider.fromWorld, 0, placement.toWorld, 0, toCollider, 0);
      normalize3(collider.measure(placeInCollider(probes, contact.probe), outward));
      turnVector(collider.fromWorld, 0, collider.velocity, slip);
      contact.offset = 0;
      contact.approach = (outward[0] * slip[0] + outward[1] * slip[1] + outward[2] * slip[2]) / placement.scale;
      reduceAtProbe(this.tables, pose, contact.probe, normalize3(pullVectorBack(toCollider, 0, outward, normal)), row);
      springs.gap = Math.min(DEEPEST, -contact.gap);
      springs.stiffness = stiffness;
      contact.spring = springs.add(row, deviation, true);
      this.addFriction(contact, pose, deviation, row, springs);
    }
  }

  /** Moves each collider to where it is `offset` seconds from now. */
  retarget({ offset }: { offset: number }, springs: Springs): void {
    for (let i = 0; i < this.count; i++) {
      const contact = this.current[i];
      springs.gap = Math.min(DEEPEST, Math.max(-DEEPEST, contact.approach * (offset - contact.offset)));
      if (contact.spring > 0) springs.shift(contact.spring);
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
    row: Float64Array,
    springs: Springs,
  ): void {
    const { stiffness } = springs;
    let earlier = NONE;
    for (let i = 0; i < this.countBefore; i++) {
      if (this.before[i].probe === contact.probe && this.before[i].collider === contact.collider)
        earlier = this.before[i];
    }
    const limit = (contact.collider as Collider).friction * earlier.force;
    contact.grip.set(point);
    if (!(limit > 0 && stiffness > 0)) return;
    invert(toCollider, 0, fromCollider, 0);
    turnVector(fromCollider, 0, subtract3(earlier.grip, point, slip), slip);
    const lift = slip[0] * normal[0] + slip[1] * normal[1] + slip[2] * normal[2];
    for (let axis = 0; axis < 3; axis++) slip[axis] -= lift * normal[axis];
    const stretch = Math.sqrt(slip[0] * slip[0] + slip[1] * slip[1] + slip[2] * slip[2]);
    if (stretch === 0) return;
    const kept = Math.min(stretch, limit / stiffness);
    turnVector(toCollider, 0, normalize3(slip), tangent);
    for (let axis = 0; axis < 3; axis++) contact.grip[axis] += kept * tangent[axis];
    springs.stiffness = (stiffness * kept) / stretch;
    springs.gap = stretch;
    springs.add(reduceAtProbe(this.tables, pose, contact.probe, slip, row), deviation, false);
    springs.gap = 0;
    springs.add(reduceAtProbe(this.tables, pose, contact.probe, cross3(normal, slip, tangent), row), deviation, false);
  }
}
