import { createStepKernel } from '../../shared/kernels/step-kernel.js';
import { STEP } from '../../shared/newmark.js';
import { Asset } from './asset/asset.js';
import { AssetTables } from './asset/asset-tables.js';
import { checkLimit, checkNumber, checkNumbers, type Vector3Like } from './base/checks.js';
import { Heap } from './base/heap.js';
import { BatchStepper } from './batch-stepper.js';
import { Body } from './body/body.js';
import { createAssetContext, type SimulationContext } from './body/context.js';
import { type Encounter, Encounters } from './body/encounters.js';
import { type BodyGroup, Instance } from './body/instance.js';
import type { ClipEvent } from './clips/events.js';
import { Collider, type ColliderOptions } from './forces/collider.js';
import { type BlastOptions, Environment, type WindOptions } from './forces/environment.js';
import { Snapshot } from './snapshot.js';

/**
 * Ways to spend less time. With any of them, results depend on the viewer or the machine, so none is on by default.
 *
 * @example
 * const economy: Economy = { simplifyDistance: 10, cutoffDistance: 30 };
 * world.setEconomy(economy);
 */
export interface Economy {
  /** In sizes. Bodies further from the viewer take a linear step, some twenty times cheaper, and have no contacts. */
  simplifyDistance?: number;
  /** In sizes. Pushes fade out toward this distance, and bodies past it just play their clips. */
  cutoffDistance?: number;
  /** Milliseconds for an advance. Past what fits, the furthest bodies are simplified, and then ignore new pushes. */
  budget?: number;
}

/**
 * The settings of `Simulation.create`.
 *
 * @example
 * const options: SimulationOptions = { characterContacts: true };
 * const simulation = await Simulation.create(options);
 */
export interface SimulationOptions extends Economy {
  /** Whether bodies on their baked motion skip their steps, and faint wobbles take linear ones. True by default. */
  sleep?: boolean;
  /** Whether to use WebAssembly SIMD where it exists. True by default; without it a step is some 20 times slower. */
  simd?: boolean;
  /** Whether bodies that run into each other both deform. It does not move them apart. False by default. */
  characterContacts?: boolean;
}

/**
 * Two characters have run into each other.
 *
 * @example
 * // In a `SuppleWorld`, use `onContactObservable` (Babylon.js) or `onContact` (three.js).
 * simulation.onContact = ({ a, b, speed }: CharacterContact) => {
 *   if (speed > 3) console.log(`${a.clip} ran into ${b.clip}`);
 * };
 */
export interface CharacterContact<Character = Body, Vector = number[]> {
  a: Character;
  b: Character;
  /** Where they met, in world space. */
  point: Vector;
  /** A unit vector from `a` to `b`. */
  normal: Vector;
  /** How fast they came together, in world units a second. */
  speed: number;
}

/** Every body is back on its motion after this many seconds, so a longer advance needs no steps. */
const LONGEST_ADVANCE = 4;
/** Frame times that sum to whole steps must not gain a step from rounding. */
const TIME_SLACK = 1e-9;
/** The clock takes no more than this many seconds at once, so that it keeps its precision. */
const LONGEST_SKIP = 1e6;

/**
 * Steps bodies, in batches by asset. Wind, blasts and colliders are in the world, where `Body.setTransform` puts bodies.
 *
 * @example
 * const simulation = await Simulation.create();
 * const body = simulation.add(readAsset(bytes));
 * body.play('Run');
 * simulation.advance(1 / 60);
 */
export class Simulation {
  /** With `characterContacts`: called after an advance, for each pair of bodies that have just met. */
  onContact: ((contact: CharacterContact) => void) | undefined = undefined;
  private readonly encounters: Encounters | undefined;
  private readonly bodies = new WeakMap<Instance, Body>();
  private heap: Heap | undefined;
  /** @internal */
  readonly groups: BodyGroup[] = [];
  /** @internal */
  readonly context: SimulationContext;
  private readonly stepper: BatchStepper;
  private readonly events: ClipEvent[] = [];
  private readonly listeners: Instance[] = [];
  private scale = 1;
  private budget = Infinity;

  static async create(options: SimulationOptions = {}): Promise<Simulation> {
    const [simulation, ready] = Simulation.start(options);
    await ready;
    return simulation;
  }

  /** @internal A simulation that can be set up at once, and given bodies when its kernel is ready. */
  static start({
    sleep = true,
    simd = true,
    characterContacts = false,
    ...economy
  }: SimulationOptions): [Simulation, Promise<void>] {
    const simulation = new Simulation(sleep, characterContacts);
    simulation.setEconomy(economy);
    const ready = createStepKernel(simd).then((kernel) => {
      simulation.heap = new Heap(kernel);
    });
    return [simulation, ready];
  }

  private constructor(sleep: boolean, characterContacts: boolean) {
    this.encounters = characterContacts ? new Encounters() : undefined;
    const environment = new Environment();
    this.context = {
      now: 0,
      offset: 0,
      ahead: 0,
      sleep,
      simplifyDistance: Infinity,
      cutoffDistance: Infinity,
      environment,
    };
    this.stepper = new BatchStepper(this.context);
  }

  /** Whether the SIMD kernel is in use. */
  get simd(): boolean {
    return this.heap?.kernel.simd ?? false;
  }

  /** A factor on the time that `advance` is given: 0 freezes everything, 0.25 is slow motion. */
  get timeScale(): number {
    return this.scale;
  }

  set timeScale(scale: number) {
    checkNumber('timeScale', scale, 0);
    this.scale = scale;
  }

  /** Bytes of the kernel's memory that are in use. */
  get bytes(): number {
    return 4 * (this.heap?.used ?? 0);
  }

  /** Changes the settings that are given. `Infinity` turns one off. */
  setEconomy({
    simplifyDistance = this.context.simplifyDistance,
    cutoffDistance = this.context.cutoffDistance,
    budget = this.budget,
  }: Economy): void {
    for (const [name, value] of Object.entries({ simplifyDistance, cutoffDistance, budget })) checkLimit(name, value);
    Object.assign(this.context, { simplifyDistance, cutoffDistance });
    this.budget = budget;
  }

  /** Adds a body in the rest pose. */
  add(asset: Asset): Body {
    if (!(asset instanceof Asset)) throw new TypeError('asset must be what readAsset returned.');
    if (!this.heap) throw new Error('The simulation is still starting. Wait for a character to load.');
    let group = this.groups.find(({ tables }) => tables.asset === asset);
    if (!group) {
      group = { ...createAssetContext(new AssetTables(asset, this.heap)), all: [], busy: [], busyCount: 0 };
      this.groups.push(group);
    }
    const instance = new Instance(group, this.context);
    group.all.push(instance);
    const body = new Body(instance, this.remove);
    this.bodies.set(instance, body);
    return body;
  }

  /** @example const ground = simulation.addCollider({ type: 'plane', friction: 0.8 }); */
  addCollider(options: ColliderOptions): Collider {
    const { environment } = this.context;
    const collider: Collider = new Collider(options, () => {
      environment.colliders = environment.colliders.filter((other) => other !== collider);
    });
    environment.colliders = [...environment.colliders, collider];
    return collider;
  }

  /** In world units a second. Zero turns it off. */
  setWind(velocity: Vector3Like, options: WindOptions = {}): void {
    this.context.environment.setWind(velocity, options);
  }

  /** An acceleration on top of the gravity under which the models were drawn: upward, they feel weightless. */
  setGravityChange(acceleration: Vector3Like): void {
    this.context.environment.setGravityChange(acceleration);
  }

  /** Pushes every body within `radius` away from `centre`. */
  blast(centre: Vector3Like, options: BlastOptions): void {
    checkNumbers('centre', centre, 3);
    checkNumber('speed', options?.speed, 0);
    checkNumber('radius', options.radius, 0);
    for (const { all } of this.groups) for (const instance of all) instance.blast(centre, options);
  }

  /** Moves time on by any amount. Steps have a fixed length; what bodies report is interpolated between them. */
  advance(seconds: number): void {
    checkNumber('seconds', seconds, 0);
    const { context, groups } = this;
    const time = Math.min(LONGEST_SKIP, seconds * this.scale);
    if (time === 0) return;
    const started = this.budget < Infinity ? performance.now() : 0;
    const skipped = time > LONGEST_ADVANCE;
    const behind = skipped ? 0 : time - context.ahead;
    const steps = Math.max(0, Math.ceil((behind - TIME_SLACK) / STEP));
    context.ahead = Math.max(0, steps * STEP - behind);
    context.now += time;
    if (this.encounters) this.encounters.wanted = this.onContact !== undefined;
    this.encounters?.resolve(groups);
    const total = this.enlistForEnvironment(time);
    for (let g = 0, done = 0; g < groups.length; g++) {
      const group = groups[g];
      done += group.busyCount;
      if (group.busyCount > 0) this.stepper.advance(group, time, steps, started + (this.budget * done) / total);
      for (let i = 0; i < group.busyCount; i++) {
        if (skipped) group.busy[i].reset();
        if (group.busy[i].listener) this.collectEvents(group.busy[i]);
      }
    }
    if (this.events.length > 0) this.reportEvents();
    if (this.encounters?.found.length) this.reportContacts(this.encounters.found.splice(0));
  }

  /** The state of everything, for `restore`. Give an earlier snapshot to use its memory again. */
  snapshot(reused = new Snapshot()): Snapshot {
    return reused.record(this.context, this.groups);
  }

  /** Goes back to a snapshot: the same inputs then give the same bits. Bodies added since then stay as they are. */
  restore(snapshot: Snapshot): void {
    if (!(snapshot instanceof Snapshot)) throw new TypeError('snapshot must be what Simulation.snapshot returned.');
    snapshot.restore(this.context);
  }

  /** Disposes every body and collider. */
  dispose(): void {
    for (const { all, tables } of this.groups.splice(0)) {
      for (const instance of all) instance.state.dispose();
      tables.kernel.dispose();
    }
    this.context.environment.colliders = [];
  }

  /** Returns how many bodies are busy. */
  private enlistForEnvironment(seconds: number): number {
    const { colliders, hasFields } = this.context.environment;
    for (let i = 0; i < colliders.length; i++) colliders[i].measureVelocity(seconds);
    let total = 0;
    for (let g = 0; g < this.groups.length; g++) {
      const { all } = this.groups[g];
      for (let i = 0; (hasFields || colliders.length > 0) && i < all.length; i++) if (all[i].enabled) all[i].enlist();
      total += this.groups[g].busyCount;
    }
    return total;
  }

  private collectEvents(instance: Instance): void {
    instance.state.playback.collectEvents(this.events);
    while (this.listeners.length < this.events.length) this.listeners.push(instance);
  }

  /** After the advance, so that listeners may do anything. */
  private reportEvents(): void {
    const listeners = this.listeners.splice(0);
    for (const [i, event] of this.events.splice(0).entries())
      if (!listeners[i].state.disposed) listeners[i].listener?.(event);
  }

  private reportContacts(encounters: Encounter[]): void {
    for (const { a, b, ...where } of encounters) {
      if (a.state.disposed || b.state.disposed) continue;
      this.onContact?.({ a: this.bodies.get(a) as Body, b: this.bodies.get(b) as Body, ...where });
    }
  }

  private readonly remove = (instance: Instance): void => {
    const { group } = instance;
    instance.state.dispose();
    group.all.splice(group.all.lastIndexOf(instance), 1);
    group.busy.length = group.busyCount;
    if (instance.listed) group.busyCount -= group.busy.splice(group.busy.lastIndexOf(instance), 1).length;
    if (group.all.length > 0) return;
    group.tables.kernel.dispose();
    this.groups.splice(this.groups.indexOf(group), 1);
  };
}
