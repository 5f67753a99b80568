import type { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import type { Skeleton } from '@babylonjs/core/Bones/skeleton.js';
import type { PickingInfo } from '@babylonjs/core/Collisions/pickingInfo.js';
import type { Ray } from '@babylonjs/core/Culling/ray.js';
import type { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Body, ClipEvent, PlayOptions } from '../core/index.js';
import { Actor, type Point, worldMatrixOf } from './actor.js';
import { followDeformation } from './bounds.js';
import { ClipDriver, STILL } from './clip-driver.js';
import { MorphBinding } from './morph-binding.js';
import type { Parts } from './parts.js';
import { RigBinding } from './rig-binding.js';
import { type Attachment, Sockets } from './sockets.js';

/** The pose of a calm character that no pass draws is compared with its clips' once in so many frames. */
const UNSEEN_FRAMES = 8;

/**
 * A baked model in a scene, made by `SuppleWorld`. Points and directions are in world space.
 *
 * @example
 * const fox = await world.load('fox.supple.glb');
 * fox.root.position.x = 3;
 * fox.play('Run', { fade: 0.2 });
 * fox.hit(point, direction);
 */
export class SuppleCharacter extends Actor {
  /** Move, turn or parent this to place the character. In a left-handed scene it holds the loader's mirror. */
  readonly root: TransformNode;
  /** Those that deform. */
  readonly meshes: readonly AbstractMesh[];
  readonly skeletons: readonly Skeleton[];
  /** Start, stop and blend these as usual, or call `play`. The dynamics follow either way. */
  readonly animationGroups: readonly AnimationGroup[];
  /** Disposing a mesh leaves its morph targets behind. */
  private readonly managers: AbstractMesh['morphTargetManager'][];
  private readonly driver: ClipDriver;
  private readonly rig: RigBinding;
  private readonly morphs: MorphBinding;
  private readonly sockets: Sockets;
  /** @internal Called after each step, before it is drawn. */
  afterStep: (() => void) | undefined;
  /** The last pass that drew any of it, and the frames since. */
  private drawnIn = -1;
  private unseenFor = 0;
  private disposed = false;

  /** @internal */
  constructor(
    parts: Parts,
    body: Body,
    private readonly onDisposed: () => void,
  ) {
    super(body);
    this.root = parts.root;
    this.meshes = parts.deforming;
    this.skeletons = [...new Set(parts.root.getChildMeshes().flatMap(({ skeleton }) => skeleton ?? []))];
    this.managers = parts.root.getChildMeshes().map(({ morphTargetManager }) => morphTargetManager);
    this.animationGroups = parts.groups;
    this.driver = new ClipDriver(parts);
    this.rig = new RigBinding(parts.nodes);
    this.morphs = new MorphBinding(parts);
    this.sockets = new Sockets(this, parts);
    for (const mesh of this.meshes) followDeformation(mesh, body.state);
    this.rig.hideFromStarts(parts.groups);
    this.root.onDisposeObservable.addOnce(() => this.release());
  }

  /**
   * Starts a clip, in place of those that are playing, and returns its group.
   *
   * @example
   * fox.play('Run', { loop: true, fade: 0.2 });
   */
  play(clip: string, options: PlayOptions = {}): AnimationGroup {
    return this.rig.withoutReaction(() => this.driver.play(clip, options));
  }

  /** The clip that is playing, or fading in. */
  get clip(): string | undefined {
    return this.driver.clip;
  }

  /** Seconds into that clip. */
  get time(): number {
    return this.driver.time;
  }

  /** That clip's speed: 1 as baked, negative for backward. */
  get speed(): number {
    const speed = this.driver.leader?.speedRatio ?? 1;
    return speed === STILL ? 0 : speed;
  }

  set speed(speed: number) {
    this.driver.setSpeed(speed);
  }

  /** A paused character holds its clips' pose, and still reacts. `play` ends a pause. */
  get paused(): boolean {
    return this.driver.paused;
  }

  set paused(paused: boolean) {
    this.driver.setPaused(paused);
  }

  /** Goes to a time in that clip. A wobble under way carries over. */
  seek(time: number): void {
    this.driver.seek(time);
    this.body.state.unplanned?.forgetPose();
  }

  override reset(): void {
    super.reset();
    this.rig.removeReaction();
    this.morphs.write(this.body.weights);
  }

  /** Stops all clips and returns to the rest pose. */
  stop(): void {
    this.driver.stop();
    this.rig.returnTo(this.asset.dynamics.rig.rest);
  }

  /**
   * Makes a node follow the flesh that is now at `point`. Without one it goes by where the node is: an item that lies
   * on a bone, or whose meshes touch one, is carried by that bone.
   */
  attach(node: TransformNode, point?: Point): Attachment {
    return this.sockets.attach(node, point && this.toModel('point', point, 1));
  }

  /** Casts a ray at this character alone. Like `scene.pick`, it hits the surface as it is drawn. */
  pick(ray: Ray): PickingInfo | undefined {
    return ray.intersectsMeshes(this.meshes.filter((mesh) => mesh.isEnabled() && mesh.isVisible))[0];
  }

  /** Removes its nodes, meshes, skeletons, groups and morph targets. Attached nodes are detached and stay. */
  dispose(): void {
    if (this.disposed) return;
    this.release();
    this.root.dispose();
  }

  /** @internal Before Babylon animates. `seconds` is the length of the last frame. */
  beforeAnimations(seconds: number): void {
    this.rig.removeReaction();
    this.driver.advanceFade(seconds);
  }

  /** @internal After the game has had its say. */
  readScene(viewer: Vector3 | undefined): void {
    this.body.enabled = this.root.isEnabled();
    if (!this.body.enabled) return;
    this.driver.steer(this.body);
    if (this.needsPose()) this.readPose();
    else this.body.state.unplanned?.releasePose();
    this.place(viewer);
  }

  /** @internal After the simulation has advanced. */
  writeScene(): void {
    if (!this.body.enabled) return;
    if (this.asset.targets > 0) this.morphs.write(this.body.weights);
    if (this.body.awake && !this.body.state.unplanned?.isPosed) this.readPose();
    this.rig.addReaction(this.body);
    this.afterStep?.();
    this.sockets.update();
  }

  /** @internal */
  saveClips(): () => void {
    return this.driver.save();
  }

  /** @internal Last in a frame, since listeners may do anything. */
  reportEvents(): void {
    this.driver.reportEvents();
  }

  /** @internal */
  modelToWorld(): Matrix {
    return worldMatrixOf(this.root);
  }

  protected listen(listener: (event: ClipEvent) => void): void {
    this.driver.listener = listener;
  }

  private readPose(): void {
    if (!this.rig.readPose(this.body))
      this.passOver('its pose is not finite, as when the weights of blended groups are 0.');
  }

  private needsPose(): boolean {
    const { meshes, body } = this;
    let last = this.drawnIn;
    for (let i = 0; i < meshes.length && last === this.drawnIn; i++) last = Math.max(last, meshes[i]._renderId);
    this.unseenFor = last === this.drawnIn ? this.unseenFor + 1 : 0;
    this.drawnIn = last;
    const isCalm = !body.awake && !body.state.unplanned?.isOffScript && this.sockets.isEmpty;
    return !isCalm || this.unseenFor < UNSEEN_FRAMES || this.unseenFor % UNSEEN_FRAMES === 0;
  }

  private release(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.driver.listener = undefined;
    this.sockets.detachAll();
    for (const group of [...this.animationGroups]) group.dispose();
    for (const skeleton of this.skeletons) skeleton.dispose();
    for (const manager of this.managers) manager?.dispose();
    this.body.dispose();
    this.onDisposed();
  }
}
