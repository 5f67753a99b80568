import { STEP } from '../../shared/newmark.js';
import { TRS } from '../../shared/rig/pose.js';
import { Anchor } from './anchor.js';
import type { Asset } from './asset.js';
import { checkNumber, checkNumbers, type Vector3Like } from './checks.js';
import { Deviation, LARGEST_SWING } from './deviation.js';
import { ForceLedger } from './force-ledger.js';
import { Grab } from './grab.js';
import type { Model } from './model.js';
import { type ClipState, Playback, type PlayOptions } from './playback.js';
import { findProbes, nearest, reduceAtProbe, reducePush, visibleLength } from './surface.js';
import { UnplannedMotion } from './unplanned-motion.js';

/** Games start and stop characters in one frame. Such motion swings the flesh by at most this share of size. */
const LARGEST_INERTIAL_SWING = 0.08;
/** Reduced impulses below this are rounding in the game's matrices, and wake nothing. */
const FAINTEST_IMPULSE = 2e-4;

/** What a body needs of its simulation. */
export interface Host {
  /** Seconds by which the last step ends after the present. */
  readonly ahead: number;
  readonly sleep: boolean;
  remove(body: Body): void;
}

/** A grab pulls on where the flesh will be this many seconds after the last step, which damps it. */
const GRAB_LEAD = 2 * STEP;

const located = new Float64Array(16);

/**
 * One character's state, made by `Simulation.add`. Points and directions are in the model's scene space. A method that
 * throws has changed nothing.
 */
export class Body {
  readonly asset: Asset;
  /** @internal */
  readonly state: Deviation;
  private readonly playback = new Playback();
  private grabs: Grab[] = [];
  /** Made at the first force. */
  private ledger: ForceLedger | undefined;
  private unplanned: UnplannedMotion | undefined;
  private readonly morphWeights: Float32Array;
  private translations: Float64Array | undefined;
  private disposed = false;

  /** @internal */
  constructor(
    private readonly model: Model,
    private readonly host: Host,
  ) {
    this.asset = model.asset;
    this.state = new Deviation(model, host.sleep);
    this.morphWeights = new Float32Array(model.rank);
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
    this.playback.play(motion, options);
    if (!options.fade) this.unplanned?.forgetPose();
  }

  /** Goes to the rest pose. */
  stop({ fade = 0 }: Pick<PlayOptions, 'fade'> = {}): void {
    checkNumber('fade', fade, 0);
    this.playback.play(undefined, { fade });
    if (!fade) this.unplanned?.forgetPose();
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
    const before = this.playback.signature;
    this.playback.clear();
    for (let i = 0; i < count; i++) {
      const { clip, time, weight } = states[i];
      if (weight > 0) this.playback.add(this.asset.motion(clip), time, weight / Math.max(1, total));
    }
    // Engines differ in what they do with bones that only one of two clips moves.
    if (this.playback.signature !== before) this.unplanned?.forgetPose();
  }

  /** The clip that is playing or fading in. */
  get clip(): string | undefined {
    return this.playback.leader?.motion.name;
  }

  /** Seconds into that clip. */
  get time(): number {
    return this.playback.leader?.timeAt(0) ?? 0;
  }

  /** A blow, in kg × the model's units a second, at the part of the surface nearest to `point`, or at an anchor. */
  applyImpulse(impulse: Vector3Like, point: Vector3Like | Anchor): void {
    this.state.kick(this.reduce('impulse', impulse, point), LARGEST_SWING);
  }

  /** Like `applyImpulse`, but a force that acts throughout the next advance. */
  applyForce(force: Vector3Like, point: Vector3Like | Anchor): void {
    const reduced = this.reduce('force', force, point);
    this.ledger ??= new ForceLedger(this.model.rank);
    this.ledger.add(reduced);
    this.state.disturb();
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
    const grab: Grab = new Grab(this.model, this.anchor(point), () => {
      this.grabs = this.grabs.filter((other) => other !== grab);
    });
    grab.moveTo(point);
    this.grabs.push(grab);
    return grab;
  }

  /** The strength of the controller: 1 as baked, 0 for none, up to 4. */
  get tracking(): number {
    return this.state.tracking;
  }

  set tracking(strength: number) {
    checkNumber('tracking', strength, 0);
    this.state.tracking = Math.min(4, strength);
  }

  /** Whether it is being stepped. A body on its baked motion sleeps, and costs nothing. */
  get awake(): boolean {
    return this.state.awake;
  }

  /** The weights of the morph targets that the baker added. Each read fills and returns the same array. */
  get weights(): Float32Array {
    const { weightScales } = this.model.dynamics;
    const shape = this.shape();
    for (let k = 0; k < shape.length; k++) this.morphWeights[k] = shape[k] * weightScales[k];
    return this.morphWeights;
  }

  /** The largest distance of the surface from the baked motion, as a share of size. */
  get deviation(): number {
    this.usePose();
    return visibleLength(this.model, this.readDeviation());
  }

  /** For each of `asset.nodes`: what to add to its animated translation, so that joints stay closed. */
  get jointOffsets(): Float64Array {
    this.translations ??= new Float64Array(3 * this.asset.nodes.length);
    if (!this.awake) return this.translations.fill(0);
    this.usePose();
    this.model.coupling.solveTranslations(this.model.pose, this.readDeviation(), this.translations);
    return this.translations;
  }

  /** Where the model is in the world, as a 4 × 4 matrix by columns. Set each frame, its motion causes inertia. */
  setTransform(matrix: ArrayLike<number>): void {
    checkNumbers('matrix', matrix, 16);
    this.unplanned ??= new UnplannedMotion(this.model);
    this.unplanned.setTransform(matrix);
  }

  /**
   * The rig as the game has posed it: translation, rotation (x, y, z, w) and scale of each of `asset.nodes`, without
   * `jointOffsets`. Set each frame, motion that the clips do not explain causes inertia.
   */
  setPose(locals: ArrayLike<number>): void {
    checkNumbers('pose', locals, TRS * this.asset.nodes.length);
    this.unplanned ??= new UnplannedMotion(this.model);
    this.unplanned.locals ??= new Float64Array(locals.length);
    this.unplanned.locals.set(locals);
  }

  /** Says that the next transform and pose are a jump, which causes no inertia. */
  teleport(): void {
    this.unplanned?.forget();
  }

  /** Marks the flesh that is now at `point`, to push it or follow it later. */
  anchor(point: Vector3Like): Anchor {
    this.findProbes(point);
    const anchor = new Anchor(this.model, nearest.probes[0]);
    anchor.pin(this.shape(), this.solveOffsets(), point);
    return anchor;
  }

  /** Writes where an anchor is now, and how it has turned, as a 4 × 4 matrix by columns. */
  locate<T extends Float32Array | Float64Array | number[]>(anchor: Anchor, out: T): T {
    this.usePose();
    anchor.locate(this.shape(), this.solveOffsets(), out);
    return out;
  }

  /** Takes it out of its simulation and frees its memory. */
  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.state.dispose();
    this.host.remove(this);
  }

  /** @internal The start of an advance: moves the clips on, and takes in what happened since the last one. */
  begin(seconds: number): void {
    this.playback.advance(seconds);
    if (this.playback.isBlendingPoses) this.state.disturb();
    this.ledger?.open(seconds);
    for (let i = 0; i < this.grabs.length; i++) {
      const grab = this.grabs[i];
      grab.linearize(this.locate(grab.anchor, located), this.readDeviation());
      this.state.disturb();
    }
    if (this.unplanned) this.feelInertia(this.unplanned, seconds);
  }

  /** @internal Queues the step that ends `offset` seconds after the advance does. */
  prepare(offset: number): void {
    const { force: scratch, position } = this.model;
    let force = this.ledger?.draw(offset, scratch);
    for (let i = 0; i < this.grabs.length; i++) {
      force ??= scratch.fill(0);
      this.grabs[i].pull(this.state.read(-GRAB_LEAD, position), force);
    }
    this.state.prepare(this.playback, offset, force);
  }

  /** @internal The end of an advance. One that was `skipped` is so long that every push has died away. */
  end(skipped: boolean): void {
    this.ledger?.close();
    if (!skipped) return;
    this.ledger?.clear();
    this.state.reset();
  }

  private feelInertia(unplanned: UnplannedMotion, seconds: number): void {
    const { force: impulse, dynamics } = this.model;
    unplanned.measure(this.playback, seconds, impulse);
    let largest = 0;
    for (let k = 0; k < impulse.length; k++) {
      impulse[k] *= dynamics.followThrough;
      largest = Math.max(largest, Math.abs(impulse[k]));
    }
    if (largest > FAINTEST_IMPULSE) this.state.kick(impulse, LARGEST_INERTIAL_SWING * dynamics.followThrough);
  }

  private readDeviation(): Float64Array {
    if (this.disposed) throw new Error('This body has been disposed.');
    return this.state.read(this.host.ahead, this.model.force);
  }

  /** z, in the model's scratch. */
  private shape(): Float64Array {
    const { position, rank } = this.model;
    position.set(this.readDeviation());
    this.playback.addBlend('positions', 0, rank, position, 0);
    return position;
  }

  private solveOffsets(): Float64Array {
    return this.model.coupling.solveOffsets(this.model.pose, this.readDeviation());
  }

  /** Puts this body's pose into the model's scratch. */
  private usePose(): void {
    const { pose, rigged } = this.model;
    if (!rigged) return;
    if (this.unplanned?.locals) {
      pose.locals.set(this.unplanned.locals);
      pose.update();
    } else this.playback.samplePose(pose);
  }

  private findProbes(point: Vector3Like): void {
    checkNumbers('point', point, 3);
    this.usePose();
    findProbes(this.model, this.shape(), this.readDeviation(), point);
  }

  private reduce(name: string, push: Vector3Like, point: Vector3Like | Anchor): Float64Array {
    checkNumbers(name, push, 3);
    if (!(point instanceof Anchor)) {
      this.findProbes(point);
      return reducePush(this.model, nearest, push, this.model.force);
    }
    this.usePose();
    return reduceAtProbe(this.model, point.probe, push, this.readDeviation());
  }
}
