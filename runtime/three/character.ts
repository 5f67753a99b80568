import {
  type AnimationAction,
  type AnimationClip,
  type AnimationMixer,
  type Mesh,
  type Object3D,
  type SkinnedMesh,
  Vector3,
} from 'three';
import { passOver } from '../core/adapter/frame.js';
import { type CharacterGrab, type Point, placeBody, turnToModel, worldToModel } from '../core/adapter/world-space.js';
import { checkNumber } from '../core/base/checks.js';
import type { Asset, Body, ClipEvent, HitOptions, PlayOptions } from '../core/index.js';
import { followDeformation } from './bounds.js';
import { ClipDriver } from './clip-driver.js';
import type { Parts } from './parts.js';
import { RigBinding } from './rig-binding.js';
import { type Attachment, Sockets } from './sockets.js';

/** @internal As it is now, and not as it was last drawn. */
export function worldMatrixOf(object: Object3D): number[] {
  object.updateWorldMatrix(true, false, true);
  return object.matrixWorld.elements;
}

/** @internal */
export function checkMixer(mixer: AnimationMixer): void {
  if (typeof mixer?.clipAction !== 'function') throw new TypeError('mixer must be an AnimationMixer.');
}

const isShown = (object: Object3D | null): boolean => !object || (object.visible && isShown(object.parent));

/**
 * A baked model for three.js, made by `SuppleWorld`. Points and directions are in world space.
 *
 * @example
 * const fox = await world.load('fox.supple.glb');
 * scene.add(fox.root);
 * fox.play('Run');
 */
export class SuppleCharacter {
  /** Add this to the scene, and move, turn or parent it. While it is not visible, the character costs nothing. */
  readonly root: Object3D;
  /** Those that deform. */
  readonly meshes: readonly Mesh[];
  /** The file's clips for a mixer, under their baked names. Copies of a model share them. */
  readonly animations: readonly AnimationClip[];
  /** What was baked: its size, mass and clips. */
  readonly asset: Asset;
  /** The simulated body, which works in the model's own space. */
  readonly body: Body;
  /** Called at the end of an update, for each key, loop and end that the playing clip has passed. */
  onEvent: ((event: ClipEvent) => void) | undefined = undefined;
  private readonly driver: ClipDriver;
  private readonly rig: RigBinding;
  private readonly sockets: Sockets;
  /** Each gives a mesh its own bounds back. */
  private readonly restorers: (() => void)[];
  private reference: Object3D | null = null;
  private disposed = false;

  /** @internal */
  constructor(
    private readonly parts: Parts,
    body: Body,
    private readonly onDisposed: () => void,
  ) {
    this.root = parts.root;
    this.meshes = parts.meshes.map(({ mesh }) => mesh);
    this.animations = parts.file.animations;
    this.asset = body.asset;
    this.body = body;
    this.driver = new ClipDriver(parts);
    this.rig = new RigBinding(parts.nodes);
    this.sockets = new Sockets(this.root, body);
    // A copy's skins are bound wrongly until their first update, and a game may measure it before that.
    this.root.updateMatrixWorld();
    this.restorers = this.meshes.map((mesh) => followDeformation(mesh, this.root, body));
  }

  /**
   * The mixer whose actions the dynamics follow. The world updates the one that a character comes with. If you set
   * your own, update it yourself, before the world.
   *
   * @example
   * fox.mixer = new AnimationMixer(fox.root);
   */
  get mixer(): AnimationMixer {
    return this.driver.mixer;
  }

  set mixer(mixer: AnimationMixer) {
    checkMixer(mixer);
    if (mixer !== this.mixer) this.driver.stop();
    this.driver.mixer = mixer;
  }

  /** The names of the baked clips. */
  get clips(): readonly string[] {
    return this.asset.clips;
  }

  /**
   * Starts a clip on `mixer`, in place of those that are playing, and returns its action. It takes the name of one of
   * the file's clips, or any clip that fits the rig; one that was not baked loops by default.
   *
   * @example
   * fox.play('Run', { loop: true, fade: 0.2 });
   */
  play(clip: string | AnimationClip, options: PlayOptions = {}): AnimationAction {
    this.body.state.checkAlive();
    const action = this.driver.play(clip, options);
    if (!options.fade) this.body.state.unplanned?.forgetPose();
    return action;
  }

  /**
   * Stops all clips but additive ones, and so returns to the rest pose.
   *
   * @example
   * fox.stop();
   */
  stop(): void {
    this.driver.stop();
  }

  /** The clip that is playing, or fading in. */
  get clip(): string | undefined {
    return this.driver.clip;
  }

  /** Seconds into that clip. */
  get time(): number {
    return this.driver.time;
  }

  /**
   * Goes to a time in that clip. A wobble under way carries over.
   *
   * @example
   * fox.seek(0.5);
   */
  seek(time: number): void {
    this.driver.seek(time);
    this.body.state.unplanned?.forgetPose();
  }

  /** That clip's speed: 1 as baked, negative for backward. */
  get speed(): number {
    return this.driver.leader?.timeScale ?? 1;
  }

  set speed(speed: number) {
    checkNumber('speed', speed);
    this.driver.leader?.setEffectiveTimeScale(speed);
  }

  /** A paused character holds its clips' pose, and still reacts. `play` ends a pause. */
  get paused(): boolean {
    return this.driver.paused;
  }

  set paused(paused: boolean) {
    this.driver.paused = paused;
  }

  /**
   * A hit that needs no knowledge of mass or size: the struck part moves first, the body follows, and both settle.
   *
   * @example
   * const [first] = raycaster.intersectObject(fox.root);
   * if (first) fox.hit(first.point, raycaster.ray.direction, { strength: 1.5 });
   */
  hit(point: Point, direction: Point, options?: HitOptions): void {
    this.body.hit(this.toModel(point), turnToModel('direction', direction), options);
  }

  /**
   * A physical impulse, in kg × world units a second, at the part of the surface nearest to `point`.
   *
   * @example
   * fox.applyImpulse(new Vector3(0, 0, 50), point);
   */
  applyImpulse(impulse: Point, point: Point): void {
    const place = this.toModel(point);
    this.body.applyImpulse(turnToModel('impulse', impulse), place);
  }

  /**
   * A force that acts during the next update.
   *
   * @example
   * fox.applyForce(new Vector3(0, 0, 200), point);
   */
  applyForce(force: Point, point: Point): void {
    const place = this.toModel(point);
    this.body.applyForce(turnToModel('force', force), place);
  }

  /**
   * Takes hold of the flesh at `point` with a spring.
   *
   * @example
   * const grab = fox.grab(point);
   * grab.moveTo(pointer); // in each frame
   * grab.release();
   */
  grab(point: Point): CharacterGrab {
    const grab = this.body.grab(this.toModel(point));
    return { moveTo: (to) => grab.moveTo(this.toModel(to)), release: grab.release };
  }

  /**
   * Makes an object follow the flesh that is now at `point`, by default its own origin. Gear on a bone needs no call:
   * add it to the bone.
   *
   * @example
   * const worn = fox.attach(helmet);
   * worn.detach();
   */
  attach(object: Object3D, point: Point = object.getWorldPosition(new Vector3())): Attachment {
    return this.sockets.attach(object, this.toModel(point));
  }

  /**
   * Call it when the character is put somewhere else, so that the jump causes no inertia.
   *
   * @example
   * fox.root.position.copy(door.position);
   * fox.teleport();
   */
  teleport(): void {
    this.body.teleport();
  }

  /**
   * Back on its clip and at rest, at once, as for a respawn.
   *
   * @example
   * fox.reset();
   */
  reset(): void {
    this.body.reset();
    this.show();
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

  /** A factor on what the motion of `root` does to its flesh: 0 is none. */
  get inertia(): number {
    return this.body.inertia;
  }

  set inertia(factor: number) {
    this.body.inertia = factor;
  }

  /** A platform or a vehicle that it rides. Only its motion relative to that object causes inertia. */
  get inertiaReference(): Object3D | null {
    return this.reference;
  }

  set inertiaReference(object: Object3D | null) {
    if (object !== this.reference) this.teleport();
    this.reference = object;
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

  /**
   * Takes it out of the scene and the world. Attached objects are detached and stay. The last character that
   * `world.load` made of a file also frees its geometry, materials and textures.
   *
   * @example
   * fox.dispose();
   */
  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.onEvent = undefined;
    this.sockets.detachAll();
    this.driver.stop();
    this.rig.dispose();
    for (const restore of this.restorers) restore();
    for (const { mesh, firstTarget = Infinity } of this.parts.meshes) {
      mesh.morphTargetInfluences?.fill(0, firstTarget);
      (mesh as SkinnedMesh).skeleton?.dispose();
    }
    this.root.removeFromParent();
    this.body.dispose();
    this.onDisposed();
  }

  /** @internal Plays the clips, and tells the body what the game has done. */
  readScene(seconds: number, viewer: Point | undefined): void {
    const { body } = this;
    try {
      if (isShown(this.root)) this.driver.advance(seconds);
      // One of the mixer's listeners may have disposed it.
      if (this.disposed || !this.place(viewer)) return;
      this.driver.steer(body);
      if (!this.rig.readPose(body)) this.passOver('its pose is not finite.');
    } catch (error) {
      this.passOver(error);
    }
  }

  /** @internal Tells the body where it is. False while it is hidden. */
  place(viewer: Point | undefined): boolean {
    const { body, root, reference } = this;
    body.enabled = isShown(root);
    if (!body.enabled) return false;
    const fault = placeBody(body, worldMatrixOf(root), reference ? worldMatrixOf(reference) : undefined, viewer);
    if (fault) this.passOver(fault);
    return true;
  }

  /** @internal After the simulation has advanced. */
  writeScene(): void {
    try {
      if (this.body.enabled) this.show();
      else this.rig.hideReaction();
    } catch (error) {
      this.passOver(error);
    }
  }

  /** @internal Last in a frame, since listeners may do anything. */
  reportEvents(): void {
    const { events } = this.driver;
    if (events.length > 0) for (const event of events.splice(0)) this.onEvent?.(event);
  }

  private show(): void {
    const { meshes } = this.parts;
    const { weights } = this.body;
    for (let i = 0; i < meshes.length; i++) {
      const { mesh, firstTarget } = meshes[i];
      const influences = mesh.morphTargetInfluences;
      if (!influences || firstTarget === undefined) continue;
      for (let k = 0; k < weights.length; k++) influences[firstTarget + k] = weights[k];
    }
    this.rig.showReaction(this.body);
    this.sockets.update();
  }

  private passOver(reason: unknown): void {
    const warning = passOver(this.body, reason);
    if (warning) console.warn(warning);
  }

  private toModel(point: Point): Float64Array {
    return worldToModel(worldMatrixOf(this.root), 'point', point, 1);
  }
}
