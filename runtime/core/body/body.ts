import { clamp, maxAbs } from '../../../shared/algebra/vector.js';
import { normalize3 } from '../../../shared/algebra/vector3.js';
import { morphWeightsOf } from '../../../shared/format/dynamics.js';
import { TRS } from '../../../shared/rig/pose.js';
import type { Asset } from '../asset/asset.js';
import { checkLimit, checkNumber, checkNumbers, type Vector3Like } from '../base/checks.js';
import type { ClipEvent } from '../clips/events.js';
import type { ClipState, PlayOptions } from '../clips/playback.js';
import { Grab } from '../forces/grab.js';
import type { HitOptions } from '../forces/hit.js';
import { UnplannedMotion } from '../forces/unplanned-motion.js';
import { Anchor } from '../surface/anchor.js';
import { visibleLength } from '../surface/probes.js';
import { toAssetUnits } from '../surface/reduce.js';
import { type SurfacePoint, toAssetPoint } from '../surface/surface-point.js';
import type { BodyState } from './body-state.js';
import type { Instance } from './instance.js';
import type { Workspace } from './workspace.js';

/**
 * One character, made by `Simulation.add`. Points and directions are in the model's scene space. A method that throws
 * has changed nothing.
 *
 * @example
 * const body = simulation.add(readAsset(bytes));
 * body.hit([0, 40, 20], [0, 0, -1]);
 * simulation.advance(1 / 60);
 * console.log(body.pose, body.weights); // what the engine draws
 */
export class Body {
  readonly asset: Asset;
  /** @internal */
  readonly instance: Instance;
  /** @internal */
  readonly state: BodyState;
  private readonly workspace: Workspace;
  private morphWeights: Float32Array | undefined;
  private translations: Float64Array | undefined;
  private locals: Float64Array | undefined;

  /** @internal */
  constructor(
    instance: Instance,
    private readonly remove: (instance: Instance) => void,
  ) {
    this.instance = instance;
    this.state = instance.state;
    this.workspace = instance.group.workspace;
    this.asset = instance.group.tables.asset;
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
    this.state.playback.play(motion, options);
    if (!options.fade) this.state.unplanned?.forgetPose();
  }

  /** Goes to the rest pose. */
  stop({ fade = 0 }: Pick<PlayOptions, 'fade'> = {}): void {
    checkNumber('fade', fade, 0);
    this.instance.enlist();
    this.state.playback.play(undefined, { fade });
    if (!fade) this.state.unplanned?.forgetPose();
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
    const before = this.state.playback.signature;
    this.state.playback.clear();
    for (let i = 0; i < count; i++) {
      const { clip, time, weight } = states[i];
      if (weight > 0) this.state.playback.add(this.asset.motion(clip), time, weight / Math.max(1, total));
    }
    if (this.state.playback.isBlendingPoses) this.instance.enlist();
    // Engines differ in what they do with bones that only one of two clips moves.
    if (this.state.playback.signature !== before) this.state.unplanned?.forgetPose();
  }

  /** The clip that is playing or fading in. */
  get clip(): string | undefined {
    return this.state.playback.leader?.motion.name;
  }

  /** Seconds into that clip. */
  get time(): number {
    const { playback } = this.state;
    return playback.leader ? playback.locate(playback.leader).time : 0;
  }

  /** Goes to a time in that clip. A wobble under way carries over. */
  seek(time: number): void {
    checkNumber('time', time);
    const { playback, unplanned } = this.state;
    const { leader } = playback;
    if (leader) playback.retime(leader, leader.loop ? time : clamp(time, 0, leader.motion.duration), leader.speed);
    unplanned?.forgetPose();
  }

  /** That clip's speed: 1 as baked, negative for backward. */
  get speed(): number {
    return this.state.playback.leader?.speed ?? 1;
  }

  set speed(speed: number) {
    checkNumber('speed', speed);
    this.state.playback.setSpeed(speed);
  }

  /** A paused body holds its clips' pose, and still reacts. `play` ends a pause. */
  get paused(): boolean {
    return this.state.playback.paused;
  }

  set paused(paused: boolean) {
    this.state.playback.paused = paused;
  }

  /** Called after an advance, for each key, loop and end that the clip has passed. */
  get onEvent(): ((event: ClipEvent) => void) | undefined {
    return this.instance.listener;
  }

  set onEvent(listener: ((event: ClipEvent) => void) | undefined) {
    this.instance.enlist();
    if (!this.instance.listener) this.state.playback.collectEvents([]);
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

  /**
   * A hit that needs no knowledge of mass or size: the struck part moves first, the body follows, and both settle.
   *
   * @example
   * body.hit(point, [0, 0, -1], { strength: 0.2 });
   */
  hit(point: Vector3Like | Anchor, direction: Vector3Like, options?: HitOptions): void {
    const { state, workspace } = this;
    const strength = options?.strength ?? 1;
    checkNumber('strength', strength, 0);
    checkNumbers('direction', direction, 3);
    const largest = maxAbs(direction);
    if (largest === 0) throw new RangeError('direction must not be zero.');
    const place = this.findPoint(point);
    for (let axis = 0; axis < 3; axis++) workspace.push[axis] = direction[axis] / largest;
    this.instance.addHit(this.instance.hitPlanner.plan(state, place, normalize3(workspace.push)), strength);
  }

  /** A physical impulse, in kg × the model's units a second, at the part of the surface nearest to `point`, or at an anchor. */
  applyImpulse(impulse: Vector3Like, point: Vector3Like | Anchor): void {
    this.instance.addImpulse(this.reduce('impulse', impulse, point));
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
    const constraints = this.instance.useConstraints();
    const grab: Grab = new Grab(this.state.tables, this.anchor(point), () => {
      constraints.grabs = constraints.grabs.filter((other) => other !== grab);
    });
    grab.moveTo(point);
    constraints.grabs = [...constraints.grabs, grab];
    this.instance.enlist();
    return grab;
  }

  /** The strength of the controller: 1 as baked, 0 for none, up to 4. */
  get tracking(): number {
    return this.state.integrator.recovery.tracking;
  }

  set tracking(strength: number) {
    checkNumber('tracking', strength, 0);
    this.state.integrator.recovery.tracking = Math.min(4, strength);
  }

  /** Whether it is being stepped. A body on its baked motion sleeps, and costs nothing. */
  get awake(): boolean {
    return this.state.integrator.awake;
  }

  /** The weights of the morph targets that the baker added. Each read fills and returns the same array. */
  get weights(): Float32Array {
    this.morphWeights ??= new Float32Array(this.asset.targets);
    return morphWeightsOf(this.asset.dynamics, this.state.readShape(this.workspace.shape), this.morphWeights);
  }

  /** The largest distance of the surface from the baked motion, as a share of size. */
  get deviation(): number {
    const { state } = this;
    const { pose, deviation, probes } = this.workspace;
    state.readDeviation(deviation);
    return this.awake ? visibleLength(state.tables, state.readPose(pose), deviation, probes) : 0;
  }

  /**
   * The rig as it is to be drawn: the clips' or the game's pose with the reaction on top, laid out as for `setPose`.
   * Each read fills and returns the same array.
   */
  get pose(): Float64Array {
    const { state } = this;
    const { pose } = this.workspace;
    state.checkAlive();
    this.locals ??= new Float64Array(pose.locals.length);
    if (this.awake) return state.shared.solver.readLocals(state, this.locals);
    this.locals.set(state.readLocals(pose));
    return this.locals;
  }

  /**
   * In place of `pose`, for an engine that cannot turn joints: what to add to the animated translation of each of
   * `asset.nodes`. Where the reaction is in turns, these move each bone as far, but limbs shear instead of bending.
   */
  get jointOffsets(): Float64Array {
    this.translations ??= new Float64Array(3 * this.asset.nodes.length);
    if (!this.awake) return this.translations.fill(0);
    const { state } = this;
    const { pose, deviation } = this.workspace;
    state.tables.coupling.solveTranslations(state.readPose(pose), state.readDeviation(deviation), this.translations);
    return this.translations;
  }

  /** Where the model is in the world, as a 4 × 4 matrix by columns. Set each frame, its motion causes inertia. */
  setTransform(matrix: ArrayLike<number>): void;
  /** With the matrix of a `reference`, such as a vehicle, only its motion relative to that causes inertia. */
  setTransform(matrix: ArrayLike<number>, reference?: ArrayLike<number>): void;
  setTransform(matrix: ArrayLike<number>, reference?: ArrayLike<number>): void {
    checkNumbers('matrix', matrix, 16);
    if (reference) checkNumbers('reference', reference, 16);
    this.unplanned().setTransform(matrix, reference);
    if (this.unplanned().isMoving) this.instance.enlist();
  }

  /**
   * The rig as the game has posed it: translation, rotation (x, y, z, w) and scale of each of `asset.nodes`, without
   * the reaction. Set each frame, motion that the clips do not explain causes inertia.
   */
  setPose(locals: ArrayLike<number>): void {
    checkNumbers('pose', locals, TRS * this.asset.nodes.length);
    this.takePose(locals);
  }

  /** @internal The same for numbers that are known to be sound. */
  takePose(locals: ArrayLike<number>): void {
    this.instance.enlist();
    this.unplanned().setPose(locals);
  }

  /** Says that the next transform and pose are a jump, which causes no inertia. */
  teleport(): void {
    this.instance.teleport();
  }

  /** Back on its clip and at rest, at once, as for a respawn. */
  reset(): void {
    this.instance.teleport();
    this.instance.reset();
  }

  /** A factor on what the model's own motion does to its flesh: 0 is none. */
  get inertia(): number {
    return this.instance.inertia;
  }

  set inertia(factor: number) {
    checkNumber('inertia', factor, 0);
    this.instance.inertia = Math.min(4, factor);
  }

  /** In kg; by default the asset's. Impulses and forces are divided by it, and the lighter of two that collide deforms more. */
  get mass(): number {
    return this.instance.mass;
  }

  set mass(mass: number) {
    checkNumber('mass', mass, 0);
    checkLimit('mass', mass);
    this.instance.mass = mass;
  }

  /** A body that is not enabled, as in a pool, feels nothing and touches nothing. It returns calm. */
  get enabled(): boolean {
    return this.instance.enabled;
  }

  set enabled(enabled: boolean) {
    if (enabled !== this.instance.enabled) this.reset();
    this.instance.enabled = enabled;
  }

  /** Bits: the groups that it belongs to, 1 by default. A collider or another body touches it only if its mask has one of them. */
  get collisionGroup(): number {
    return this.instance.collisionGroup;
  }

  set collisionGroup(bits: number) {
    checkNumber('collisionGroup', bits);
    this.instance.collisionGroup = bits;
  }

  /** Bits: the groups of bodies that it bumps into; by default all. */
  get collisionMask(): number {
    return this.instance.collisionMask;
  }

  set collisionMask(bits: number) {
    checkNumber('collisionMask', bits);
    this.instance.collisionMask = bits;
  }

  /** Marks the flesh that is now at `point`, to push it or follow it later. */
  anchor(point: Vector3Like): Anchor {
    const { state } = this;
    const { pose, shape } = this.workspace;
    const nearest = this.findPoint(point);
    const anchor = new Anchor(state.tables, nearest.probes[0]);
    state.readPose(pose);
    anchor.pin(state.solveTurns(pose), state.readShape(shape), state.solveOffsets(pose), point);
    return anchor;
  }

  /** Writes where an anchor is now, and how it has turned, as a 4 × 4 matrix by columns. */
  locate<T extends Float32Array | Float64Array | number[]>(anchor: Anchor, out: T): T {
    anchor.checkOwner(this.state.tables);
    return this.state.readAnchor(anchor, this.state.readPose(this.workspace.pose), out);
  }

  /** Takes it out of its simulation and frees its memory. */
  dispose(): void {
    if (!this.state.disposed) this.remove(this.instance);
  }

  private unplanned(): UnplannedMotion {
    this.state.unplanned ??= new UnplannedMotion(
      this.workspace.pose,
      this.state.tables.coupling.jointMap !== undefined,
    );
    return this.state.unplanned;
  }

  /** An anchor's probe, or a point in the asset's units. */
  private placeOf(place: Vector3Like | Anchor): number | Float64Array {
    if (place instanceof Anchor) {
      place.checkOwner(this.state.tables);
      return place.probe;
    }
    checkNumbers('point', place, 3);
    return toAssetPoint(this.asset.dynamics, place, this.workspace.place);
  }

  /** Which probes stand for a place on the body, until the next call. */
  private findPoint(point: Vector3Like | Anchor): SurfacePoint {
    const { state, workspace } = this;
    const place = this.placeOf(point);
    if (typeof place === 'number') return workspace.point.setToProbe(place);
    return state.shared.solver.findPoint(state, place, workspace.point);
  }

  /** The reduced form of a force or an impulse. */
  private reduce(name: string, push: Vector3Like, point: Vector3Like | Anchor): Float64Array {
    const { state, workspace } = this;
    checkNumbers(name, push, 3);
    toAssetUnits(this.instance, this.asset, push, workspace.push);
    return state.shared.solver.reduce(state, this.placeOf(point), workspace.push, workspace.force);
  }
}
