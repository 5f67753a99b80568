import { smoothstep } from '../../../shared/algebra/vector.js';
import { STEP } from '../../../shared/newmark.js';
import { AFFINE, chain } from '../../../shared/rig/affine.js';
import type { Archive } from '../base/archive.js';
import type { Vector3Like } from '../base/checks.js';
import type { ClipEvent } from '../clips/events.js';
import type { PlacedCapsule } from '../forces/bumps.js';
import type { Collider } from '../forces/collider.js';
import { type BlastOptions, fieldOfBlast } from '../forces/environment.js';
import { HitPlanner } from '../forces/hit.js';
import type { UnplannedMotion } from '../forces/unplanned-motion.js';
import { type Dose, LARGEST_SWING } from '../step/deviation.js';
import { ForceAccumulator } from '../step/force-accumulator.js';
import { type PlannedHit, Pulses } from '../step/pulses.js';
import { reduceInertia } from '../surface/reduce.js';
import { BodyState } from './body-state.js';
import { Constraints } from './constraints.js';
import type { AssetContext, SimulationContext } from './context.js';

/** Games start and stop characters in one frame. Such motion swings the flesh by at most this share of size. */
const LARGEST_INERTIAL_SWING = 0.08;
/** A creature braces for its own starts and stops, and swings less from them than from a hit. */
const CHARACTER_INERTIAL_SWING = 0.065;
/** Reduced impulses below this are rounding in the game's matrices, and wake nothing. */
const FAINTEST_IMPULSE = 2e-4;
/** Pushes fade out over this last share of the cut-off distance. */
const CUTOFF_FADE = 0.3;
const NO_COLLIDERS: readonly Collider[] = [];

/** Set before each use. V8 would allocate its numbers if they were passed by themselves. */
const dose: Dose = { scale: 0.5, limit: LARGEST_SWING };

/** The bodies of one asset. An advance visits only the busy ones. */
export interface BodyGroup extends AssetContext {
  readonly all: Instance[];
  /** The first `busyCount` are in use. */
  readonly busy: Instance[];
  busyCount: number;
}

/** Takes one body through an advance, and brings it the pushes that the game and the world have for it. */
export class Instance {
  readonly state: BodyState;
  /** From the viewer, in sizes. */
  distance = 0;
  /** See `Body`. */
  enabled = true;
  inertia = 1;
  mass: number;
  collisionGroup = 1;
  collisionMask = -1;
  /** Made if bodies meet each other. */
  capsule: PlacedCapsule | undefined = undefined;
  /** Whether it is among its group's busy bodies. */
  listed = false;
  listener: ((event: ClipEvent) => void) | undefined = undefined;
  // Each of these is made when it is first needed.
  private forces: ForceAccumulator | undefined = undefined;
  private pulses: Pulses | undefined = undefined;
  constraints: Constraints | undefined = undefined;

  constructor(
    readonly group: BodyGroup,
    private readonly simulation: SimulationContext,
  ) {
    this.state = new BodyState(group, simulation);
    this.mass = group.tables.dynamics.mass;
    if (!simulation.sleep) this.enlist();
  }

  /** The share of a push that it feels at its distance. */
  get responsiveness(): number {
    if (!this.enabled) return 0;
    const left = 1 - this.distance / this.simulation.cutoffDistance;
    return left >= CUTOFF_FADE ? 1 : smoothstep(left / CUTOFF_FADE || 0);
  }

  /** Has the next advance visit it. */
  enlist(): void {
    this.state.checkAlive();
    if (!this.listed) this.group.busy[this.group.busyCount++] = this;
    this.listed = true;
  }

  /** A reduced impulse. `limit` is the amplitude past which it adds no energy. */
  addImpulse(impulse: Float64Array, limit = LARGEST_SWING): void {
    dose.limit = limit;
    this.enlist();
    this.takeImpulse(impulse, 1);
  }

  /** A reduced force, for the next advance. */
  addForce(force: Float64Array): void {
    this.enlist();
    this.forces ??= new ForceAccumulator(force.length);
    this.forces.add(force);
  }

  addHit(hit: PlannedHit, strength: number): void {
    this.enlist();
    this.pulses ??= new Pulses(hit.local.length);
    this.pulses.add(hit, strength);
  }

  get hitPlanner(): HitPlanner {
    this.group.hitPlanner ??= new HitPlanner(this.group.tables, this.group.solver);
    return this.group.hitPlanner;
  }

  /** A rough hit, at a place and along a unit vector in the asset's units. */
  bump(place: Float64Array, direction: Float64Array, strength: number): void {
    const { state } = this;
    const point = this.group.solver.findPoint(state, place, this.group.workspace.point);
    this.addHit(this.hitPlanner.planRoughly(state, point, direction), strength);
  }

  useConstraints(): Constraints {
    this.constraints ??= new Constraints(this.state);
    return this.constraints;
  }

  blast(centre: Vector3Like, options: BlastOptions): void {
    const field = fieldOfBlast(this.state.placement, centre, options);
    if (!field || this.responsiveness === 0) return;
    const impulse = this.reduceField(field, undefined, this.group.workspace.force);
    for (let k = 0; k < impulse.length; k++) impulse[k] = -impulse[k];
    this.addImpulse(impulse);
  }

  /** The start of an advance: takes in what has happened since the last one. */
  begin(seconds: number, stepping: boolean): void {
    const { state, simulation } = this;
    const { integrator, playback, unplanned } = state;
    const { environment } = simulation;
    const { pose, bones, force } = this.group.workspace;
    if (this.distance > simulation.simplifyDistance) integrator.simplified = true;
    if (playback.isBlendingPoses) integrator.hold();
    if (unplanned?.measure(playback, seconds, pose, bones)) this.addInertia(unplanned);
    const responds = this.responsiveness > 0;
    if (responds && environment.hasFields) {
      const time = simulation.now - seconds / 2;
      this.addForce(environment.reduceFields(state.tables, state.readBones(pose), state.placement, time, force));
    }
    this.forces?.open(seconds);
    if (!stepping) return;
    const colliders = responds && !integrator.simplified ? environment.colliders : NO_COLLIDERS;
    (colliders.length > 0 ? this.useConstraints() : this.constraints)?.open(colliders, this.collisionGroup);
  }

  /** Takes or queues the step that ends at the clock's offset. */
  step(): void {
    const { integrator, playback } = this.state;
    const { simulation } = this;
    const force = this.forces?.take(simulation, this.group.workspace.force);
    dose.limit = LARGEST_SWING;
    if (force) this.takeImpulse(force, STEP);
    if (this.pulses?.pending) this.takeImpulse(this.pulses.take(this.group.workspace.force), 1);
    this.constraints?.retarget(simulation);
    if (integrator.awake) integrator.step(playback, this.constraints?.springs);
  }

  /** The end of an advance. Says whether the next one has to visit it too. */
  end(): boolean {
    const { state, constraints, forces } = this;
    constraints?.close();
    forces?.close();
    this.listed =
      state.integrator.awake ||
      this.listener !== undefined ||
      Boolean(constraints?.grabs.length || forces?.pending || this.pulses?.pending || state.unplanned?.isMoving) ||
      state.playback.isBlendingPoses;
    return this.listed;
  }

  /** Forgets every push, as after a long time. */
  reset(): void {
    this.forces?.clear();
    this.pulses?.clear();
    this.state.integrator.reset();
  }

  /** Says that its next place and pose are a jump. */
  teleport(): void {
    this.enlist();
    this.state.unplanned?.forget();
    if (this.capsule) this.capsule.placings = 0;
  }

  serialize(archive: Archive): void {
    this.capsule = archive.object(this.capsule);
    this.capsule?.serialize(archive);
    this.state.serialize(archive);
    this.distance = archive.number(this.distance);
    this.forces = archive.object(this.forces);
    this.forces?.serialize(archive);
    this.pulses = archive.object(this.pulses);
    this.pulses?.serialize(archive);
    this.useConstraints().serialize(archive);
  }

  private addInertia(unplanned: UnplannedMotion): void {
    const { followThrough, modalDamping } = this.state.tables.dynamics;
    const { change } = unplanned.root;
    for (let i = 0; i < change.length; i++) change[i] *= this.inertia;
    const impulse = this.reduceField(change, unplanned.boneChanges, this.group.workspace.force);
    let largest = 0;
    for (let k = 0; k < impulse.length; k++) {
      impulse[k] *= followThrough;
      largest = Math.max(largest, Math.abs(impulse[k]));
    }
    const limit = modalDamping ? CHARACTER_INERTIAL_SWING : LARGEST_INERTIAL_SWING;
    dose.limit = limit * followThrough * (unplanned.isOffScript ? Math.max(1, this.inertia) : this.inertia);
    if (largest > FAINTEST_IMPULSE) this.takeImpulse(impulse, 1);
  }

  /** Up to `dose.limit`. */
  private takeImpulse(impulse: Float64Array, scale: number): void {
    // The usual case skips the getter, whose result V8 may allocate.
    dose.scale = this.enabled && this.simulation.cutoffDistance === Infinity ? scale : scale * this.responsiveness;
    this.state.integrator.addImpulse(impulse, dose);
  }

  /** The reduced impulse of the whole rig changing its velocity by an affine field, and each bone by its own. */
  private reduceField(field: Float64Array, ofBones: Float64Array | undefined, out: Float64Array): Float64Array {
    const { workspace, tables } = this.group;
    const pose = this.state.readBones(workspace.pose);
    const changes = workspace.bones;
    for (let at = 0; at < changes.length; at += AFFINE) chain(field, 0, pose.bones, at, changes, at);
    for (let i = 0; ofBones && i < ofBones.length; i++) changes[i] += ofBones[i];
    return reduceInertia(tables, pose, changes, out);
  }
}
