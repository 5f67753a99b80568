import { Matrix, type Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Observable } from '@babylonjs/core/Misc/observable.js';
import { checkNumbers } from '../core/base/checks.js';
import type { Asset, Body, ClipEvent, HitOptions } from '../core/index.js';

export type Point = Readonly<{ x: number; y: number; z: number }>;

export interface CharacterGrab {
  /** In world space. */
  moveTo(point: Point): void;
  release(): void;
}

const inverse = new Matrix();
const [localPush, localPoint] = [new Float64Array(3), new Float64Array(3)];

export function toNumbers(name: string, vector: Point, out = new Float64Array(3)): Float64Array {
  out[0] = vector?.x;
  out[1] = vector?.y;
  out[2] = vector?.z;
  checkNumbers(name, out, 3);
  return out;
}

/** What a separate character and a member of a crowd both offer. Points and directions are in world space. */
export abstract class Actor {
  readonly asset: Asset;
  private events: Observable<ClipEvent> | undefined;

  /** @internal */
  constructor(
    /** The simulated body, which works in the model's own space. */
    readonly body: Body,
  ) {
    this.asset = body.asset;
  }

  get clips(): readonly string[] {
    return this.asset.clips;
  }

  /** The largest distance of the surface from the baked motion, as a share of size. */
  get deviation(): number {
    return this.body.deviation;
  }

  /** How firmly it finds its way back: 0 is limp, 1 as baked, up to 4. */
  get tracking(): number {
    return this.body.tracking;
  }

  set tracking(strength: number) {
    this.body.tracking = strength;
  }

  /** Tells of each key, loop and end that the playing clip passes. */
  get onClipEventObservable(): Observable<ClipEvent> {
    if (this.events) return this.events;
    const events = new Observable<ClipEvent>();
    this.listen((event) => events.notifyObservers(event));
    this.events = events;
    return events;
  }

  /**
   * A blow that needs no knowledge of mass or size: the struck part gives, the body follows, and both settle.
   *
   * @example
   * knight.hit(pick.pickedPoint, ray.direction, { strength: 1.5 });
   */
  hit(point: Point, direction: Point, options?: HitOptions): void {
    this.body.hit(this.toModel('point', point, 1), this.toModel('direction', direction, 0, localPush), options);
  }

  /** A physical blow, in kg × world units a second, at the part of the surface nearest to `point`. */
  applyImpulse(impulse: Point, point: Point): void {
    this.body.applyImpulse(this.toModel('impulse', impulse, 0, localPush), this.toModel('point', point, 1));
  }

  /** A force that acts during the next frame. */
  applyForce(force: Point, point: Point): void {
    this.body.applyForce(this.toModel('force', force, 0, localPush), this.toModel('point', point, 1));
  }

  /** Takes hold of the flesh at `point` with a spring. */
  grab(point: Point): CharacterGrab {
    const grab = this.body.grab(this.toModel('point', point, 1));
    return { moveTo: (to) => grab.moveTo(this.toModel('point', to, 1)), release: grab.release };
  }

  /** Call it when the character is put somewhere else, so that the jump causes no inertia. */
  teleport(): void {
    this.body.teleport();
  }

  /** @internal Tells the body where it is, and how far from the viewer. */
  place(viewer: Vector3 | undefined): void {
    const { instance } = this.body;
    this.body.setTransform(this.modelToWorld().m);
    if (!viewer) return;
    const { toWorld, scale } = instance.state.placement;
    const x = toWorld[3] - viewer.x;
    const y = toWorld[7] - viewer.y;
    const z = toWorld[11] - viewer.z;
    instance.distance = Math.sqrt(x * x + y * y + z * z) / scale || 0;
  }

  /** @internal */
  abstract modelToWorld(): Matrix;

  protected abstract listen(listener: (event: ClipEvent) => void): void;

  /** `w` is 1 for a point and 0 for a direction. */
  protected toModel(name: string, vector: Point, w: 0 | 1, out = localPoint): Float64Array {
    toNumbers(name, vector, out);
    const { m } = inverse.copyFrom(this.modelToWorld()).invert();
    for (let i = 0; i < 3; i++) out[i] = m[i] * vector.x + m[4 + i] * vector.y + m[8 + i] * vector.z + m[12 + i] * w;
    return out;
  }
}
