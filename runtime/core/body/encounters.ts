import { dot3, normalize3, vector3 } from '../../../shared/algebra/vector3.js';
import { placePoint, turnVector } from '../../../shared/rig/affine.js';
import { BumpFinder, capsuleOf, PlacedCapsule } from '../forces/bumps.js';
import type { BodyGroup, Instance } from './instance.js';

/** Two bodies that have run into each other, in the world's space. */
export interface Encounter {
  a: Instance;
  b: Instance;
  point: number[];
  /** A unit vector from the first to the second. */
  normal: number[];
  /** At which they came together, in world units a second. */
  speed: number;
}

/** The strength of a bump between equals for each size a second at which they meet, and the most that it gets. */
const STRENGTH_PER_SPEED = 0.45;
const HARDEST = 1.2;

const [place, push, velocity] = [vector3(), vector3(), vector3()];

/** How hard it is to run into something at a speed, in sizes a second. */
export function bumpStrength(speed: number): number {
  const strength = STRENGTH_PER_SPEED * speed;
  return strength / Math.sqrt(1 + (strength * strength) / (HARDEST * HARDEST));
}

/** Makes bodies that run into each other both deform. */
export class Encounters {
  /** Those of the last advance, if they are `wanted`. */
  readonly found: Encounter[] = [];
  wanted = false;
  private readonly finder = new BumpFinder();
  private readonly instances: Instance[] = [];
  private readonly capsules: PlacedCapsule[] = [];

  /** At the start of an advance. Only bodies that the game has placed take part. */
  resolve(groups: readonly BodyGroup[]): void {
    let count = 0;
    for (const group of groups) {
      group.capsule ??= capsuleOf(group.tables.dynamics);
      for (let i = 0; i < group.all.length; i++) {
        const instance = group.all[i];
        if (!instance.enabled || !instance.state.unplanned) continue;
        instance.capsule ??= new PlacedCapsule();
        instance.capsule.place(group.capsule, instance.state.placement);
        this.instances[count] = instance;
        this.capsules[count++] = instance.capsule;
      }
    }
    this.instances.length = this.capsules.length = count;
    this.finder.find(this.capsules, count, this.meet);
  }

  private readonly meet = (first: number, second: number): void => {
    const { point, normal } = this.finder;
    const a = this.instances[first];
    const b = this.instances[second];
    if ((a.collisionGroup & b.collisionMask) === 0 || (b.collisionGroup & a.collisionMask) === 0) return;
    for (let axis = 0; axis < 3; axis++)
      velocity[axis] =
        (a.state.unplanned?.root.rate[4 * axis + 3] ?? 0) - (b.state.unplanned?.root.rate[4 * axis + 3] ?? 0);
    const speed = Math.max(0, dot3(velocity, normal));
    this.bump(a, -1, (2 * speed * b.mass) / (a.mass + b.mass));
    this.bump(b, 1, (2 * speed * a.mass) / (a.mass + b.mass));
    if (this.wanted) this.found.push({ a, b, point: [...point], normal: [...normal], speed });
  };

  private bump(instance: Instance, way: number, speed: number): void {
    const { fromWorld, scale } = instance.state.placement;
    if (!(speed > 0 && instance.responsiveness > 0)) return;
    normalize3(turnVector(fromWorld, 0, this.finder.normal, push));
    for (let axis = 0; axis < 3; axis++) push[axis] *= way;
    instance.bump(placePoint(fromWorld, 0, this.finder.point, place), push, bumpStrength(speed / scale));
  }
}
