import { smoothstep } from '../../shared/algebra/vector.js';
import { STEP } from '../../shared/newmark.js';
import type { Model } from './asset/asset-tables.js';
import type { Tape } from './base/archive.js';
import type { Vector3Like } from './base/checks.js';
import type { ClipEvent } from './clips/events.js';
import { type Clock, Playback } from './clips/playback.js';
import { CONTACT_SPRINGS, Contacts, isNear } from './forces/contacts.js';
import { type BlastOptions, type Environment, fieldOfBlast } from './forces/environment.js';
import type { Grab } from './forces/grab.js';
import type { Placement } from './forces/placement.js';
import type { UnplannedMotion } from './forces/unplanned-motion.js';
import { Deviation, LARGEST_SWING } from './step/deviation.js';
import { ForceLedger } from './step/force-accumulator.js';
import { Springs } from './step/springs.js';
import type { Anchor } from './surface/anchor.js';
import { placeProbes, reduceField } from './surface/probes.js';

/** Games start and stop characters in one frame. Such motion swings the flesh by at most this share of size. */
const LARGEST_INERTIAL_SWING = 0.08;
/** Reduced impulses below this are rounding in the game's matrices, and wake nothing. */
const FAINTEST_IMPULSE = 2e-4;
/** Pushes fade out over this last share of the cut-off distance. */
const CUTOFF_FADE = 0.3;

/** What bodies share of their simulation. */
export interface Host extends Clock {
  /** Seconds by which the last step ends after the present. */
  ahead: number;
  readonly sleep: boolean;
  simplifyDistance: number;
  cutoffDistance: number;
  readonly environment: Environment;
}

/** The bodies of one asset. An advance visits only the busy ones. */
export interface Group {
  readonly model: Model;
  readonly all: Instance[];
  /** The first `busyCount` are in use. */
  readonly busy: Instance[];
  busyCount: number;
}

const located = new Float64Array(16);

/** The state behind a `Body`, and what an advance does to it. Shapes and poses are written to the model's scratch. */
export class Instance {
  readonly model: Model;
  readonly state: Deviation;
  readonly playback: Playback;
  /** From the viewer, in sizes. */
  distance = 0;
  disposed = false;
  listed = false;
  listener: ((event: ClipEvent) => void) | undefined = undefined;
  // Each of these is made when it is first needed.
  grabs: Grab[] | undefined = undefined;
  unplanned: UnplannedMotion | undefined = undefined;
  private ledger: ForceLedger | undefined = undefined;
  private contacts: Contacts | undefined = undefined;
  private springs: Springs | undefined = undefined;

  constructor(
    readonly group: Group,
    readonly host: Host,
  ) {
    this.model = group.model;
    this.state = new Deviation(group.model, host.sleep);
    this.playback = new Playback(host);
    if (!host.sleep) this.enlist();
  }

  get placement(): Placement {
    return this.unplanned?.placement ?? this.model.placement;
  }

  /** The share of a push that it feels at its distance. */
  get feeling(): number {
    const left = 1 - this.distance / this.host.cutoffDistance;
    return left >= CUTOFF_FADE ? 1 : smoothstep(left / CUTOFF_FADE || 0);
  }

  /** Has the next advance visit it. */
  enlist(): void {
    if (this.disposed) throw new Error('This body has been disposed.');
    if (!this.listed) this.group.busy[this.group.busyCount++] = this;
    this.listed = true;
  }

  kick(impulse: Float64Array, limit = LARGEST_SWING): void {
    this.enlist();
    this.state.kick(impulse, this.feeling, limit);
  }

  addForce(force: Float64Array): void {
    this.enlist();
    this.ledger ??= new ForceLedger(this.model.rank);
    this.ledger.add(force);
  }

  blast(centre: Vector3Like, options: BlastOptions): void {
    const field = fieldOfBlast(this.placement, centre, options);
    if (!field || this.feeling === 0) return;
    this.useBones();
    const impulse = reduceField(this.model, field, undefined);
    for (let k = 0; k < impulse.length; k++) impulse[k] = -impulse[k];
    this.kick(impulse);
  }

  /** The deviation at present. */
  deviation(): Float64Array {
    if (this.disposed) throw new Error('This body has been disposed.');
    return this.state.read(this.host.ahead, this.model.deviation);
  }

  /** z at present. It leaves the deviation in `model.deviation`. */
  shape(): Float64Array {
    const { position, rank } = this.model;
    const deviation = this.deviation();
    for (let k = 0; k < rank; k++) position[k] = deviation[k];
    this.playback.addBlend('positions', rank, position, 0);
    return position;
  }

  /** Where the probes are at present, given the bones. */
  probes(): Float32Array {
    return placeProbes(this.model, this.shape(), this.model.deviation);
  }

  /** Each bone's offset, given the bones. The clips' animations already hold those of the reference motion. */
  offsets(): Float64Array {
    return this.model.coupling.solveOffsets(this.model.pose, this.deviation());
  }

  locate<T extends Float32Array | Float64Array | number[]>(anchor: Anchor, out: T): T {
    this.usePose();
    anchor.locate(this.shape(), this.offsets(), out);
    return out;
  }

  /** A bound on how far the surface is from the centre, in units of size. */
  radius(): number {
    const { model, playback } = this;
    let radius = model.radiusIn(undefined);
    for (let i = 0; i < playback.count; i++) radius = Math.max(radius, model.radiusIn(playback.layers[i].motion));
    return radius + 1.5 * this.state.amplitude + (this.unplanned?.isOffScript ? 1 : 0);
  }

  usePose(): void {
    const { pose, rigged } = this.model;
    if (!rigged) return;
    if (this.unplanned?.locals) pose.locals.set(this.unplanned.locals);
    else this.playback.sampleLocals(pose);
    pose.update();
  }

  /** Like `usePose`, but it may set only the bones, from a table. */
  useBones(): void {
    const { model, playback } = this;
    if (!model.rigged) return;
    const { leader } = playback;
    const alone = leader && !this.unplanned?.isOffScript && playback.weightAt(leader) === 1;
    if (!alone || !model.framesOf(leader.motion).read(playback.phaseAt(leader), model.pose.bones)) this.usePose();
  }

  /** The start of an advance: takes in what has happened since the last one. */
  begin(seconds: number, stepping: boolean): void {
    const { model, state, host, unplanned } = this;
    if (this.distance > host.simplifyDistance) state.simplified = true;
    if (this.playback.isBlendingPoses) state.hold();
    if (unplanned?.measure(this.playback, seconds)) this.feelInertia(unplanned);
    const felt = this.feeling > 0;
    if (felt && host.environment.hasFields) {
      this.useBones();
      this.addForce(host.environment.reduceFields(model, this.placement, host.now - seconds / 2, model.force));
    }
    this.ledger?.open(seconds);
    if (stepping) this.findSprings(felt && !state.simplified);
  }

  /** Takes or queues the step that ends at the clock's offset. */
  step(): void {
    const { state, springs, host } = this;
    const force = this.ledger?.draw(host.offset, this.model.force);
    if (force) state.kick(force, STEP * this.feeling, LARGEST_SWING);
    if (springs) this.contacts?.retarget(host.offset, springs);
    if (state.awake) state.step(this.playback, springs?.at ?? 0, springs?.count ?? 0);
  }

  /** The end of an advance. Says whether the next one has to visit it too. */
  end(): boolean {
    const { springs, state } = this;
    if (springs && springs.count > 0 && this.contacts?.readForces(springs)) state.hold();
    springs?.close();
    this.ledger?.close();
    this.listed =
      state.awake ||
      this.listener !== undefined ||
      Boolean(this.grabs?.length || this.ledger?.owing || this.unplanned?.isMoving) ||
      this.playback.isBlendingPoses;
    return this.listed;
  }

  /** Forgets every push, as after a long time. */
  calm(): void {
    this.ledger?.clear();
    this.state.reset();
  }

  exchange(tape: Tape): void {
    this.state.exchange(tape);
    this.playback.exchange(tape);
    this.distance = tape.number(this.distance);
    this.ledger = tape.object(this.ledger);
    this.ledger?.exchange(tape);
    this.unplanned = tape.object(this.unplanned);
    this.unplanned?.exchange(tape);
    this.contacts = tape.object(this.contacts);
    this.contacts?.exchange(tape);
  }

  private feelInertia(unplanned: UnplannedMotion): void {
    const { force: impulse, dynamics } = this.model;
    this.useBones();
    unplanned.reduce();
    let largest = 0;
    for (let k = 0; k < impulse.length; k++) {
      impulse[k] *= dynamics.followThrough;
      largest = Math.max(largest, Math.abs(impulse[k]));
    }
    if (largest > FAINTEST_IMPULSE) this.kick(impulse, LARGEST_INERTIAL_SWING * dynamics.followThrough);
  }

  private findSprings(colliding: boolean): void {
    const { model, state, grabs, placement } = this;
    const { colliders } = this.host.environment;
    const radius = colliding && colliders.length > 0 ? this.radius() : 0;
    let probes: Float32Array | undefined;
    this.contacts?.clear();
    for (let i = 0; colliding && i < colliders.length; i++) {
      if (!isNear(colliders[i], placement, radius)) continue;
      if (!probes) this.useBones();
      probes ??= this.probes();
      this.contacts ??= new Contacts(model);
      this.contacts.search(colliders[i], placement, probes);
    }
    if (this.contacts?.isTouching || grabs?.length) state.hold();
    if (!state.awake || !(probes || grabs?.length)) return;
    this.springs ??= new Springs(model);
    this.springs.open(CONTACT_SPRINGS + 3 * (grabs?.length ?? 0));
    if (probes) this.contacts?.addSprings(placement, probes, model.deviation, state.amplitude, this.springs);
    for (let i = 0; grabs && i < grabs.length; i++)
      grabs[i].addSprings(this.locate(grabs[i].anchor, located), model.deviation, this.springs);
  }
}
