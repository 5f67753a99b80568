import type { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Logger } from '@babylonjs/core/Misc/logger.js';
import { Observable } from '@babylonjs/core/Misc/observable.js';
import type { Node } from '@babylonjs/core/node.js';
import { passOver } from '../core/adapter/frame.js';
import { type CharacterGrab, type Point, placeBody, turnToModel, worldToModel } from '../core/adapter/world-space.js';
import type { Asset, Body, ClipEvent, HitOptions } from '../core/index.js';

export type { CharacterGrab, Point } from '../core/adapter/world-space.js';

/** Forcing it would have Babylon work out the matrices and bounds of all that hangs on the node again. */
export function worldMatrixOf(node: Node): Matrix {
  return node.computeWorldMatrix(!node.isSynchronized());
}

/**
 * What a separate character and a member of a crowd both offer. Points and directions are in world space.
 *
 * @example
 * // It works on characters and crowd members alike.
 * function shove(target: Actor, point: Point, direction: Point) {
 *   target.hit(point, direction, { strength: 2 });
 * }
 */
export abstract class Actor {
  readonly asset: Asset;
  private reference: Node | null = null;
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

  /** The clip that is playing, or fading in. */
  abstract get clip(): string | undefined;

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
   * A hit that needs no knowledge of mass or size: the struck part moves first, the body follows, and both settle.
   *
   * @example
   * fox.hit(point, direction, { strength: 1.5 });
   */
  hit(point: Point, direction: Point, options?: HitOptions): void {
    this.body.hit(this.toModel('point', point, 1), turnToModel('direction', direction), options);
  }

  /** A physical impulse, in kg × world units a second, at the part of the surface nearest to `point`. */
  applyImpulse(impulse: Point, point: Point): void {
    const place = this.toModel('point', point, 1);
    this.body.applyImpulse(turnToModel('impulse', impulse), place);
  }

  /** A force that acts during the next frame. */
  applyForce(force: Point, point: Point): void {
    const place = this.toModel('point', point, 1);
    this.body.applyForce(turnToModel('force', force), place);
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

  /** Back on its clip and at rest, at once, as for a respawn. */
  reset(): void {
    this.body.reset();
  }

  /** A factor on what its motion through the world does to its flesh: 0 is none. */
  get inertia(): number {
    return this.body.inertia;
  }

  set inertia(factor: number) {
    this.body.inertia = factor;
  }

  /** A platform or a vehicle that it rides. Only its motion relative to that node causes inertia. */
  get inertiaReference(): Node | null {
    return this.reference;
  }

  set inertiaReference(node: Node | null) {
    if (node !== this.reference) this.teleport();
    this.reference = node;
  }

  /** In kg; by default the asset's. Impulses and forces are divided by it, and the lighter of two that collide deforms more. */
  get mass(): number {
    return this.body.mass;
  }

  set mass(mass: number) {
    this.body.mass = mass;
  }

  /** Bits: the groups that it belongs to, 1 by default. A collider or another character touches it only if its mask has one of them. */
  get collisionGroup(): number {
    return this.body.collisionGroup;
  }

  set collisionGroup(bits: number) {
    this.body.collisionGroup = bits;
  }

  /** Bits: the groups of characters that it bumps into; by default all. */
  get collisionMask(): number {
    return this.body.collisionMask;
  }

  set collisionMask(bits: number) {
    this.body.collisionMask = bits;
  }

  /** @internal What the scene holds must not stop the game, so a fault costs this character a frame, with one warning. */
  passOver(reason: unknown): void {
    const warning = passOver(this.body, reason);
    if (warning) Logger.Warn(warning);
  }

  /** @internal Tells the body where it is, and how far from the viewer. */
  place(viewer: Vector3 | undefined): void {
    if (this.reference?.isDisposed()) this.inertiaReference = null;
    const reference = this.reference ? worldMatrixOf(this.reference) : undefined;
    const fault = placeBody(this.body, this.modelToWorld().m, reference?.m, viewer);
    if (fault) this.passOver(fault);
  }

  /** @internal */
  abstract modelToWorld(): Matrix;

  protected abstract listen(listener: (event: ClipEvent) => void): void;

  /** `w` is 1 for a point and 0 for a direction. */
  protected toModel(name: string, vector: Point, w: 0 | 1, out?: Float64Array<ArrayBuffer>): Float64Array {
    return worldToModel(this.modelToWorld().m, name, vector, w, out);
  }
}
