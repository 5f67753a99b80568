import { clamp } from '../../shared/algebra/vector.js';
import { TRS } from '../../shared/rig/pose.js';
import type { Asset } from './asset/asset.js';
import { checkNumber, checkNumbers, type Vector3Like } from './base/checks.js';
import type { ClipEvent } from './clips/events.js';
import type { ClipState, PlayOptions } from './clips/playback.js';
import { Grab } from './forces/grab.js';
import { UnplannedMotion } from './forces/unplanned-motion.js';
import type { Instance } from './instance.js';
import { Anchor } from './surface/anchor.js';
import { findProbes, nearest, reducePush, visibleLength } from './surface/probes.js';

/**
 * One character, made by `Simulation.add`. Points and directions are in the model's scene space. A method that throws
 * has changed nothing.
 */
export class Body {
  readonly asset: Asset;
  /** @internal */
  readonly instance: Instance;
  private morphWeights: Float32Array | undefined;
  private translations: Float64Array | undefined;

  /** @internal */
  constructor(
    instance: Instance,
    private readonly remove: (instance: Instance) => void,
  ) {
    this.instance = instance;
    this.asset = instance.model.asset;
  }

  /**
   * Starts a clip.
   *
   * @example
   * body.play('Run', { fade: 0.2 });
   */
  play(clip: string, options: PlayOptions = {}): void {
    const motion = this.asset.motion(clip);
    checkNumber('fade', options.fade ?? 0, 0);
    checkNumber('speed', options.speed ?? 1);
    checkNumber('time', options.time ?? 0);
    this.instance.enlist();
    this.instance.playback.play(motion, options);
    if (!options.fade) this.instance.unplanned?.forgetPose();
  }

  /** Goes to the rest pose. */
  stop({ fade = 0 }: Pick<PlayOptions, 'fade'> = {}): void {
    checkNumber('fade', fade, 0);
    this.instance.enlist();
    this.instance.playback.play(undefined, { fade });
    if (!fade) this.instance.unplanned?.forgetPose();
  }

  /** In place of `play`: says where another animation system has the clips at the end of the next advance. */
  follow(states: readonly ClipState[], count = states.length): void {
    let total = 0;
    for (let i = 0; i < count; i++) {
      this.asset.motion(states[i].clip);
      checkNumber('time', states[i].time);
      checkNumber('weight', states[i].weight, 0);
      total += states[i].weight;
    }
    const before = this.instance.playback.signature;
    this.instance.playback.clear();
    for (let i = 0; i < count; i++) {
      const { clip, time, weight } = states[i];
      if (weight > 0) this.instance.playback.add(this.asset.motion(clip), time, weight / Math.max(1, total));
    }
    if (this.instance.playback.isBlendingPoses) this.instance.enlist();
    // Engines differ in what they do with bones that only one of two clips moves.
    if (this.instance.playback.signature !== before) this.instance.unplanned?.forgetPose();
  }

  /** The clip that is playing or fading in. */
  get clip(): string | undefined {
    return this.instance.playback.leader?.motion.name;
  }

  /** Seconds into that clip. */
  get time(): number {
    const { playback } = this.instance;
    return playback.leader ? playback.timeAt(playback.leader) : 0;
  }

  /** Goes to a time in that clip. A wobble under way carries over. */
  seek(time: number): void {
    checkNumber('time', time);
    const { playback, unplanned } = this.instance;
    const { leader } = playback;
    if (leader) playback.retime(leader, leader.loop ? time : clamp(time, 0, leader.motion.duration), leader.speed);
    unplanned?.forgetPose();
  }

  /** That clip's speed: 1 as baked, negative for backward. */
  get speed(): number {
    return this.instance.playback.leader?.speed ?? 1;
  }

  set speed(speed: number) {
    checkNumber('speed', speed);
    this.instance.playback.setSpeed(speed);
  }

  /** A paused body holds its clips' pose, and still reacts. `play` ends a pause. */
  get paused(): boolean {
    return this.instance.playback.paused;
  }

  set paused(paused: boolean) {
    this.instance.playback.paused = paused;
  }

  /** Called after an advance, for each key, loop and end that the clip has passed. */
  get onEvent(): ((event: ClipEvent) => void) | undefined {
    return this.instance.listener;
  }

  set onEvent(listener: ((event: ClipEvent) => void) | undefined) {
    this.instance.enlist();
    if (!this.instance.listener) this.instance.playback.collectEvents([]);
    this.instance.listener = listener;
  }

  /** From the viewer, in sizes; see `Economy`. */
  get distance(): number {
    return this.instance.distance;
  }

  set distance(distance: number) {
    checkNumber('distance', distance, 0);
    this.instance.distance = distance;
  }

  /** A blow, in kg × the model's units a second, at the part of the surface nearest to `point`, or at an anchor. */
  applyImpulse(impulse: Vector3Like, point: Vector3Like | Anchor): void {
    this.instance.kick(this.reduce('impulse', impulse, point));
  }

  /** Like `applyImpulse`, but a force that acts throughout the next advance. */
  applyForce(force: Vector3Like, point: Vector3Like | Anchor): void {
    this.instance.addForce(this.reduce('force', force, point));
  }

  /**
   * Takes hold of the flesh at `point` with a spring.
   *
   * @example
   * const grab = body.grab(point);
   * grab.moveTo(pointer); // in each frame
   * grab.release();
   */
  grab(point: Vector3Like): Grab {
    const grab: Grab = new Grab(this.instance.model, this.anchor(point), () => {
      this.instance.grabs = this.instance.grabs?.filter((other) => other !== grab);
    });
    grab.moveTo(point);
    this.instance.grabs = [...(this.instance.grabs ?? []), grab];
    this.instance.enlist();
    return grab;
  }

  /** The strength of the controller: 1 as baked, 0 for none, up to 4. */
  get tracking(): number {
    return this.instance.state.tracking;
  }

  set tracking(strength: number) {
    checkNumber('tracking', strength, 0);
    this.instance.state.tracking = Math.min(4, strength);
  }

  /** Whether it is being stepped. A body on its baked motion sleeps, and costs nothing. */
  get awake(): boolean {
    return this.instance.state.awake;
  }

  /** The weights of the morph targets that the baker added. Each read fills and returns the same array. */
  get weights(): Float32Array {
    const { weightScales } = this.instance.model.dynamics;
    const shape = this.instance.shape();
    this.morphWeights ??= new Float32Array(shape.length);
    for (let k = 0; k < shape.length; k++) this.morphWeights[k] = shape[k] * weightScales[k];
    return this.morphWeights;
  }

  /** The largest distance of the surface from the baked motion, as a share of size. */
  get deviation(): number {
    const deviation = this.instance.deviation();
    if (!this.awake) return 0;
    this.instance.usePose();
    return visibleLength(this.instance.model, deviation);
  }

  /** For each of `asset.nodes`: what to add to its animated translation, so that joints stay closed. */
  get jointOffsets(): Float64Array {
    this.translations ??= new Float64Array(3 * this.asset.nodes.length);
    if (!this.awake) return this.translations.fill(0);
    const { coupling, pose } = this.instance.model;
    this.instance.usePose();
    coupling.solveTranslations(pose, this.instance.deviation(), this.translations);
    return this.translations;
  }

  /** Where the model is in the world, as a 4 × 4 matrix by columns. Set each frame, its motion causes inertia. */
  setTransform(matrix: ArrayLike<number>): void {
    checkNumbers('matrix', matrix, 16);
    this.unplanned().setTransform(matrix);
    if (this.unplanned().isMoving) this.instance.enlist();
  }

  /**
   * The rig as the game has posed it: translation, rotation (x, y, z, w) and scale of each of `asset.nodes`, without
   * `jointOffsets`. Set each frame, motion that the clips do not explain causes inertia.
   */
  setPose(locals: ArrayLike<number>): void {
    checkNumbers('pose', locals, TRS * this.asset.nodes.length);
    this.instance.enlist();
    this.unplanned().setPose(locals);
  }

  /** Says that the next transform and pose are a jump, which causes no inertia. */
  teleport(): void {
    this.instance.enlist();
    this.instance.unplanned?.forget();
  }

  /** Marks the flesh that is now at `point`, to push it or follow it later. */
  anchor(point: Vector3Like): Anchor {
    this.findProbes(point);
    const anchor = new Anchor(this.instance.model, nearest.probes[0]);
    this.instance.usePose();
    anchor.pin(this.instance.shape(), this.instance.offsets(), point);
    return anchor;
  }

  /** Writes where an anchor is now, and how it has turned, as a 4 × 4 matrix by columns. */
  locate<T extends Float32Array | Float64Array | number[]>(anchor: Anchor, out: T): T {
    anchor.checkOwner(this.instance.model);
    return this.instance.locate(anchor, out);
  }

  /** Takes it out of its simulation and frees its memory. */
  dispose(): void {
    if (!this.instance.disposed) this.remove(this.instance);
  }

  private unplanned(): UnplannedMotion {
    this.instance.unplanned ??= new UnplannedMotion(this.instance.model);
    return this.instance.unplanned;
  }

  private findProbes(point: Vector3Like): void {
    checkNumbers('point', point, 3);
    this.instance.useBones();
    findProbes(this.instance.model, this.instance.probes(), point);
  }

  private reduce(name: string, push: Vector3Like, point: Vector3Like | Anchor): Float64Array {
    const { model } = this.instance;
    checkNumbers(name, push, 3);
    if (point instanceof Anchor) {
      point.checkOwner(model);
      this.instance.useBones();
    } else this.findProbes(point);
    return reducePush(model, point instanceof Anchor ? point.probe : undefined, push, model.force);
  }
}
