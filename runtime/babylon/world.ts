import type { AssetContainer } from '@babylonjs/core/assetContainer.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Observable } from '@babylonjs/core/Misc/observable.js';
import type { Node } from '@babylonjs/core/node.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { GLTFLoaderAnimationStartMode } from '@babylonjs/loaders/glTF/glTFFileLoader.js';
import { EXTENSION } from '../../shared/format/dynamics.js';
import { ColliderNodes } from '../core/adapter/collider-nodes.js';
import { LONGEST_FRAME } from '../core/adapter/frame.js';
import { fetchAsset, type LoadSource, SharedFiles } from '../core/adapter/loading.js';
import { isRegular, type Point, toNumbers } from '../core/adapter/world-space.js';
import { checkNumber } from '../core/base/checks.js';
import {
  type BlastOptions,
  type Body,
  type CharacterContact,
  type Collider,
  type ColliderShape,
  type Economy,
  Simulation,
  type SimulationOptions,
  type Snapshot,
  type WindOptions,
} from '../core/index.js';
import { type Actor, worldMatrixOf } from './actor.js';
import { SuppleCharacter } from './character.js';
import { findParts, type LoadedModel, sharedError } from './parts.js';

export type { LoadSource } from '../core/adapter/loading.js';
/**
 * The settings of a `SuppleWorld`.
 *
 * @example
 * const options: WorldOptions = { characterContacts: true, cutoffDistance: 30 };
 * const world = new SuppleWorld(scene, options);
 */
export type WorldOptions = SimulationOptions;

/**
 * The state of all wobbles and clips at one moment, in memory. Made by `SuppleWorld.snapshot`.
 *
 * @example
 * const saved: WorldSnapshot = world.snapshot();
 * fox.hit(point, direction);
 * world.restore(saved); // as if it had not been hit
 */
export interface WorldSnapshot {
  readonly bodies: Snapshot;
  /** For each character: what puts its clips back. `restore` calls these. */
  readonly clips: ReadonlyMap<SuppleCharacter, () => void>;
}

/** @internal What a world asks of a crowd in each frame. */
export interface SteppedCrowd {
  readScene(viewer: Vector3 | undefined): void;
  writeScene(): void;
  dispose(): void;
}

const [position, rotation] = [new Vector3(), new Quaternion()];

function readPlace(node: Node, place: number[], turn: number[]): boolean {
  const matrix = worldMatrixOf(node);
  if (!isRegular(matrix.m)) return false;
  matrix.decompose(undefined, rotation, position);
  position.toArray(place);
  rotation.toArray(turn);
  return Number.isFinite(rotation.lengthSquared());
}

/**
 * Steps baked characters with a scene.
 *
 * @example
 * const world = new SuppleWorld(scene);
 * const fox = await world.load('fox.supple.glb');
 * fox.play('Run');
 */
export class SuppleWorld {
  /** What steps the characters' bodies. */
  readonly simulation: Simulation;
  /** With `characterContacts`: tells of each two characters or crowd members that have just run into each other. */
  readonly onContactObservable = new Observable<CharacterContact<Actor, Vector3>>();
  /** @internal */
  readonly actors = new WeakMap<Body, Actor>();
  private readonly contacts: CharacterContact[] = [];
  private readonly members = new Set<SuppleCharacter>();
  private readonly byRoot = new Map<Node, SuppleCharacter>();
  /** The members' morph target managers. */
  private readonly managers = new Set<unknown>();
  /** @internal */
  readonly crowds = new Set<SteppedCrowd>();
  /** @internal Debug views, each with what brings it up to date. */
  readonly views = new Map<{ dispose(): void }, () => void>();
  private readonly colliders = new ColliderNodes(readPlace, (node) => node.isDisposed());
  private readonly starting: Promise<void>;
  /** Characters from one source share its geometry, materials and asset, while any of them lives. */
  private readonly files = new SharedFiles((source) => this.loadContainer(source));
  private readonly observers: { remove(): void }[];
  /** Seconds that the animations have advanced since the last step. */
  private owed = 0;
  private steppedFrame = -1;
  private disposed = false;

  constructor(
    readonly scene: Scene,
    options: WorldOptions = {},
  ) {
    [this.simulation, this.starting] = Simulation.start(options);
    if (options.characterContacts) this.simulation.onContact = (contact) => this.contacts.push(contact);
    this.observers = [
      scene.onBeforeAnimationsObservable.add(() => {
        const seconds = this.frameSeconds();
        for (const character of this.members) character.beforeAnimations(seconds);
      }),
      // A lockstep engine animates any number of times in a frame.
      scene.onAfterAnimationsObservable.add(() => {
        this.owed += this.frameSeconds();
        // A game's own render function raises no later event.
        if (scene.customRenderFunction && !scene.frameGraph) this.step();
      }),
      // The first event after animation, physics and the game's own onBeforeRender, whatever order those were added in.
      scene.onBeforeRenderTargetsRenderObservable.add(() => this.step()),
      scene.onDisposeObservable.add(() => this.dispose()),
    ];
  }

  get characters(): SuppleCharacter[] {
    return [...this.members];
  }

  /** Slow motion for clips and flesh alike. It is the scene's `animationTimeScale`, so other animations follow too. */
  get timeScale(): number {
    return this.scene.animationTimeScale;
  }

  set timeScale(scale: number) {
    checkNumber('timeScale', scale, 0);
    this.scene.animationTimeScale = scale;
  }

  /** Adds a character from a baked file, in its rest pose. Loading the same source again adds another, cheaply. */
  async load(source: LoadSource): Promise<SuppleCharacter> {
    return this.files.use(source, (container, release) => {
      this.checkAlive();
      return this.adopt(
        container.instantiateModelsToScene((name) => name),
        release,
      );
    });
  }

  /**
   * Brings to life a baked model that Babylon's own functions loaded or instantiated.
   *
   * @example
   * const fox = await world.add(container.instantiateModelsToScene());
   */
  async add(model: LoadedModel): Promise<SuppleCharacter> {
    await this.starting;
    this.checkAlive();
    return this.adopt(model);
  }

  /**
   * A shape that pushes characters. It follows the node's place and turn, but not its scale, until either is disposed.
   * With no node it lies at the origin.
   *
   * @example
   * world.addCollider({ type: 'sphere', radius: 0.5 }, ball);
   */
  addCollider(shape: ColliderShape & { friction?: number; mask?: number }, node?: Node): Collider {
    return this.colliders.add(this.simulation.addCollider(shape), node);
  }

  /** In world units a second. Zero turns it off. */
  setWind(velocity: Point, options?: WindOptions): void {
    this.simulation.setWind(toNumbers('velocity', velocity), options);
  }

  /** An acceleration on top of the gravity under which the models were drawn. */
  setGravityChange(acceleration: Point): void {
    this.simulation.setGravityChange(toNumbers('acceleration', acceleration));
  }

  /** Pushes every character within `radius` away from `centre`. */
  blast(centre: Point, options: BlastOptions): void {
    this.readPlaces();
    this.simulation.blast(toNumbers('centre', centre), options);
  }

  /** Distances are measured from the scene's active camera, or its frame graph's main one. */
  setEconomy(economy: Economy): void {
    this.simulation.setEconomy(economy);
  }

  /** The state of all flesh and clips, for `restore`. Where nodes and crowd members are is the game's own to keep. */
  snapshot(): WorldSnapshot {
    return {
      bodies: this.simulation.snapshot(),
      clips: new Map(this.characters.map((character) => [character, character.saveClips()])),
    };
  }

  restore({ bodies, clips }: WorldSnapshot): void {
    this.simulation.restore(bodies);
    for (const character of this.members) clips.get(character)?.();
  }

  /** Disposes every character, and stops stepping. Disposing the scene does this too. */
  dispose(): void {
    this.disposed = true;
    for (const observer of this.observers) observer.remove();
    for (const member of [...this.members, ...this.crowds, ...this.views.keys()]) member.dispose();
    this.colliders.clear();
    this.simulation.dispose();
  }

  /** @internal */
  checkAlive(): void {
    if (this.disposed) throw new Error('This SuppleWorld has been disposed.');
  }

  /** @internal Also waits until the simulation can take bodies. */
  async loadContainer(source: LoadSource, createInstances = true): Promise<AssetContainer> {
    const [{ bytes, asset }] = await Promise.all([fetchAsset(source), this.starting]);
    const gltf = {
      createInstances,
      animationStartMode: GLTFLoaderAnimationStartMode.NONE,
      extensionOptions: { [EXTENSION]: { asset } },
    };
    return LoadAssetContainerAsync(bytes, this.scene, { pluginExtension: '.glb', pluginOptions: { gltf } });
  }

  private adopt(model: LoadedModel, release?: () => void): SuppleCharacter {
    const parts = findParts(model);
    const known = this.byRoot.get(parts.root);
    if (known) return known;
    const managers = parts.meshes.flatMap(({ mesh }) => mesh.morphTargetManager ?? []);
    if (managers.some((manager) => this.managers.has(manager))) throw sharedError();
    const character: SuppleCharacter = new SuppleCharacter(parts, this.simulation.add(parts.asset), () => {
      this.members.delete(character);
      this.byRoot.delete(parts.root);
      for (const manager of managers) this.managers.delete(manager);
      release?.();
    });
    this.members.add(character);
    this.byRoot.set(parts.root, character);
    for (const manager of managers) this.managers.add(manager);
    this.actors.set(character.body, character);
    return character;
  }

  /** The time by which the scene's animations advance, so that flesh and rig share one clock. */
  private frameSeconds(): number {
    const { scene } = this;
    if (!scene.animationsEnabled) return 0;
    const milliseconds = scene.deltaTime ?? scene.getEngine().getDeltaTime();
    return Math.min(LONGEST_FRAME, Math.abs(milliseconds) / 1000 || 0);
  }

  private step(): void {
    // The event comes again for each camera.
    if (this.steppedFrame === this.scene.getFrameId()) return;
    this.steppedFrame = this.scene.getFrameId();
    const { viewer } = this;
    this.colliders.update();
    for (const character of this.members) {
      try {
        character.readScene(viewer);
      } catch (error) {
        character.passOver(error);
      }
    }
    for (const crowd of this.crowds) crowd.readScene(viewer);
    this.simulation.advance(Math.min(LONGEST_FRAME, this.owed));
    this.owed = 0;
    for (const character of this.members) {
      try {
        character.writeScene();
      } catch (error) {
        character.passOver(error);
      }
    }
    for (const crowd of this.crowds) crowd.writeScene();
    if (this.views.size > 0) for (const update of this.views.values()) update();
    for (const character of this.members) character.reportEvents();
    if (this.contacts.length > 0) this.reportContacts();
  }

  private reportContacts(): void {
    for (const { a, b, point, normal, speed } of this.contacts.splice(0)) {
      const [first, second] = [this.actors.get(a), this.actors.get(b)];
      if (!first || !second || a.state.disposed || b.state.disposed) continue;
      this.onContactObservable.notifyObservers({
        a: first,
        b: second,
        point: Vector3.FromArray(point),
        normal: Vector3.FromArray(normal),
        speed,
      });
    }
  }

  private get viewer(): Vector3 | undefined {
    // The frame graphs of early Babylon.js 8 name no main camera.
    return (this.scene.activeCamera ?? this.scene.frameGraph?.findMainCamera?.())?.globalPosition;
  }

  /** Characters may have been added or moved since the last frame. */
  private readPlaces(): void {
    const { viewer } = this;
    for (const character of this.members) {
      character.body.enabled = character.root.isEnabled();
      if (character.body.enabled) character.place(viewer);
    }
    for (const crowd of this.crowds) crowd.readScene(viewer);
  }
}
