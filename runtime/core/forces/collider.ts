import { AFFINE, compose, invert } from '../../../shared/rig/affine.js';
import type { Archive } from '../base/archive.js';
import { checkNumber, checkNumbers, type Vector3Like } from '../base/checks.js';

/**
 * A collider's shape, centred on its position. Until it is turned, a plane faces up, and a capsule lies along y.
 *
 * @example
 * const pillar: ColliderShape = { type: 'capsule', radius: 0.3, height: 2 };
 * world.addCollider(pillar);
 */
export type ColliderShape =
  | { type: 'plane' }
  | { type: 'sphere'; radius: number }
  | { type: 'capsule'; radius: number /** `height` is from end to end. */; height: number }
  | { type: 'box' /** `size` is its whole width, height and depth. */; size: Vector3Like };

/**
 * The settings of `Simulation.addCollider`.
 *
 * @example
 * const crate: ColliderOptions = { type: 'box', size: [1, 1, 1], position: [2, 0.5, 0] };
 * simulation.addCollider(crate);
 */
export type ColliderOptions = ColliderShape & {
  /** In the world. */
  position?: Vector3Like;
  /** A quaternion: x, y, z, w. */
  rotation?: ArrayLike<number>;
  /** Coulomb's coefficient; 0.5 by default. */
  friction?: number;
  /** Bits. It touches only bodies whose `collisionGroup` has one of them; by default all. */
  mask?: number;
};

/** Where `Collider.measure` writes the distance. */
export const DISTANCE = 3;
const TYPES = ['plane', 'sphere', 'capsule', 'box'];

/**
 * A shape that pushes bodies and is not pushed back. Made by `Simulation.addCollider`.
 *
 * @example
 * const collider = simulation.addCollider({ type: 'sphere', radius: 0.5 });
 * collider.moveTo([0, 1, 0]); // in each frame
 * collider.dispose();
 */
export class Collider {
  readonly friction: number;
  /** See `ColliderOptions`. */
  mask: number;
  /** @internal */
  disposed = false;
  /** @internal Between its own space and the world. */
  readonly toWorld = new Float64Array(AFFINE);
  /** @internal */
  readonly fromWorld = new Float64Array(AFFINE);
  /** @internal In the last advance. */
  readonly velocity = new Float64Array(3);
  private readonly transform = Float64Array.of(0, 0, 0, 0, 0, 0, 1, 1, 1, 1);
  private readonly last = new Float64Array(3);
  /** @internal */
  readonly isPlane: boolean;
  /** @internal Any other shape is a box with these half edges, grown by the radius. */
  readonly half = new Float64Array(3);
  /** @internal */
  readonly radius: number = 0;

  /** @internal */
  constructor(
    options: ColliderOptions,
    private readonly remove: () => void,
  ) {
    if (!TYPES.includes(options?.type))
      throw new RangeError(`type must be one of ${TYPES.join(', ')}, not ${String(options?.type)}.`);
    this.friction = options.friction ?? 0.5;
    checkNumber('friction', this.friction, 0);
    this.mask = options.mask ?? -1;
    checkNumber('mask', this.mask);
    this.isPlane = options.type === 'plane';
    if (options.type === 'box') {
      checkNumbers('size', options.size, 3);
      for (let axis = 0; axis < 3; axis++) this.half[axis] = Math.abs(options.size[axis]) / 2;
    } else if (options.type !== 'plane') {
      checkNumber('radius', options.radius, 0);
      this.radius = options.radius;
    }
    if (options.type === 'capsule') {
      checkNumber('height', options.height, 2 * options.radius);
      this.half[1] = options.height / 2 - options.radius;
    }
    this.moveTo(options.position ?? this.last, options.rotation);
    this.last.set(this.transform.subarray(0, 3));
  }

  moveTo(position: Vector3Like, rotation?: ArrayLike<number>): void {
    checkNumbers('position', position, 3);
    if (rotation) checkNumbers('rotation', rotation, 4);
    this.transform.set(position);
    if (rotation) this.transform.set(rotation, 3);
    compose(this.transform, 0, this.toWorld, 0);
    invert(this.toWorld, 0, this.fromWorld, 0);
  }

  /** Takes it out of its simulation. */
  dispose(): void {
    this.disposed = true;
    this.remove();
  }

  /** @internal At the start of an advance. */
  measureVelocity(seconds: number): void {
    for (let axis = 0; axis < 3; axis++) {
      this.velocity[axis] = (this.transform[axis] - this.last[axis]) / seconds;
      this.last[axis] = this.transform[axis];
    }
  }

  /** @internal For a point of its own space, writes the way out, which need not be a unit vector, and the signed distance. */
  measure(point: Float64Array, outward: Float64Array): Float64Array {
    const { half } = this;
    let squared = 0;
    let face = 1;
    for (let axis = 0; axis < 3; axis++) {
      outward[axis] = this.isPlane ? 0 : point[axis] - Math.min(half[axis], Math.max(-half[axis], point[axis]));
      squared += outward[axis] * outward[axis];
      if (!this.isPlane && Math.abs(point[axis]) - half[axis] > Math.abs(point[face]) - half[face]) face = axis;
    }
    if (squared > 0) outward[DISTANCE] = Math.sqrt(squared) - this.radius;
    else {
      outward[face] = this.isPlane || point[face] >= 0 ? 1 : -1;
      outward[DISTANCE] = this.isPlane ? point[1] : Math.abs(point[face]) - half[face] - this.radius;
    }
    return outward;
  }

  /** @internal */
  serialize(archive: Archive): void {
    for (const numbers of [this.transform, this.toWorld, this.fromWorld, this.last]) archive.span(numbers);
  }
}
