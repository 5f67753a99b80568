import { type AnimationMixer, type Object3D, Quaternion, Vector3 } from 'three';
import type { GLTFLoader, GLTFParser } from 'three/addons/loaders/GLTFLoader.js';
import { clone } from 'three/addons/utils/SkeletonUtils.js';
import { clamp } from '../../shared/algebra/vector.js';
import { ColliderNodes } from '../core/adapter/collider-nodes.js';
import { LONGEST_FRAME } from '../core/adapter/frame.js';
import { type LoadSource, SharedFiles } from '../core/adapter/loading.js';
import { isRegular, type Point, toNumbers } from '../core/adapter/world-space.js';
import { checkNumber } from '../core/base/checks.js';
import {
  type BlastOptions,
  type CharacterContact,
  type Collider,
  type ColliderShape,
  type Economy,
  Simulation,
  type SimulationOptions,
  type WindOptions,
} from '../core/index.js';
import { type BakedFile, fileOf, loadFile } from './baked-file.js';
import { checkMixer, SuppleCharacter, worldMatrixOf } from './character.js';
import { findParts } from './parts.js';

/**
 * The settings of a `SuppleWorld`.
 *
 * @example
 * const options: WorldOptions = { loader: new GLTFLoader().setKTX2Loader(ktx2Loader) };
 * const world = new SuppleWorld(options);
 */
export interface WorldOptions extends SimulationOptions {
  /** The loader that `load` uses, such as one that is set up for KTX2 textures. By default a plain one. */
  loader?: GLTFLoader;
}

/**
 * The settings of `SuppleWorld.add`.
 *
 * @example
 * const options: AddOptions = { mixer: new AnimationMixer(gltf.scene) };
 * const fox = await world.add(gltf, options);
 */
export interface AddOptions {
  /** The game's own mixer, which the game goes on updating. By default the character gets one that the world updates. */
  mixer?: AnimationMixer;
}

const [position, rotation, scale] = [new Vector3(), new Quaternion(), new Vector3()];

function readPlace(object: Object3D, place: number[], turn: number[]): boolean {
  if (!isRegular(worldMatrixOf(object))) return false;
  object.matrixWorld.decompose(position, rotation, scale);
  position.toArray(place);
  rotation.normalize().toArray(turn);
  return Number.isFinite(rotation.lengthSq());
}

/**
 * Steps baked characters for three.js.
 *
 * @example
 * const world = new SuppleWorld();
 * const fox = await world.load('fox.supple.glb');
 * scene.add(fox.root);
 * world.update(seconds); // in each frame, before it is drawn
 */
export class SuppleWorld {
  /** What steps the characters' bodies. */
  readonly simulation: Simulation;
  /** With `characterContacts`: called at the end of an update, for each two characters that have just run into each other. */
  onContact: ((contact: CharacterContact<SuppleCharacter, Vector3>) => void) | undefined = undefined;
  /** @internal Debug views, each with what brings it up to date. */
  readonly views = new Map<{ dispose(): void }, () => void>();
  /** Replaced, never changed, so that a listener may add and dispose characters. */
  private members: readonly SuppleCharacter[] = [];
  private readonly contacts: CharacterContact[] = [];
  private readonly colliders = new ColliderNodes(readPlace);
  private readonly files: SharedFiles<BakedFile>;
  private readonly starting: Promise<void>;
  private viewer: Vector3 | undefined;
  private factor = 1;
  private disposed = false;

  constructor({ loader, ...options }: WorldOptions = {}) {
    [this.simulation, this.starting] = Simulation.start(options);
    if (options.characterContacts) this.simulation.onContact = (contact) => this.contacts.push(contact);
    this.files = new SharedFiles(async (source) => (await Promise.all([loadFile(source, loader), this.starting]))[0]);
  }

  /** All that have not been disposed. */
  get characters(): SuppleCharacter[] {
    return [...this.members];
  }

  /** Slow motion for flesh and clips alike. A mixer of the game's own keeps its own time. */
  get timeScale(): number {
    return this.factor;
  }

  set timeScale(factor: number) {
    checkNumber('timeScale', factor, 0);
    this.factor = factor;
  }

  /**
   * Makes a character of a baked file, in its rest pose. Loading the same source again makes another, which shares
   * its geometry and materials.
   *
   * @example
   * const fox = await world.load('fox.supple.glb');
   * scene.add(fox.root);
   */
  async load(source: LoadSource): Promise<SuppleCharacter> {
    return this.files.use(source, (file, release) => this.adopt(file, clone(file.scene), release));
  }

  /**
   * Brings to life a baked model that the game's own `GLTFLoader` loaded. Its `scene` becomes the character's `root`.
   *
   * @example
   * const gltf = await loader.loadAsync('fox.supple.glb');
   * const fox = await world.add(gltf, { mixer });
   * const twin = await world.add({ ...gltf, scene: SkeletonUtils.clone(gltf.scene) });
   */
  async add(gltf: { scene: Object3D; parser: GLTFParser }, { mixer }: AddOptions = {}): Promise<SuppleCharacter> {
    if (mixer) checkMixer(mixer);
    const [file] = await Promise.all([fileOf(gltf), this.starting]);
    const character = this.members.find(({ root }) => root === gltf.scene) ?? this.adopt(file, gltf.scene);
    if (mixer) character.mixer = mixer;
    return character;
  }

  /**
   * Plays the clips and steps the flesh. Call it in each frame, after the game has moved things and before it draws.
   * `setEconomy` measures its distances from `camera`.
   *
   * @example
   * world.update(timer.getDelta(), camera);
   * renderer.render(scene, camera);
   */
  update(seconds: number, camera?: Object3D): void {
    // A timer's first frame can be a little below 0, since an animation frame is stamped before its callbacks run.
    checkNumber('seconds', seconds, -LONGEST_FRAME);
    if (this.disposed) return;
    const time = Math.max(0, seconds) * this.factor;
    this.viewer = camera?.getWorldPosition(this.viewer ?? new Vector3());
    for (let i = 0, { members } = this; i < members.length; i++) members[i].readScene(time, this.viewer);
    this.colliders.update();
    this.simulation.advance(clamp(time, 0, LONGEST_FRAME));
    const { members } = this;
    for (let i = 0; i < members.length; i++) members[i].writeScene();
    if (this.views.size > 0) for (const update of this.views.values()) update();
    for (let i = 0; i < members.length; i++) members[i].reportEvents();
    if (this.contacts.length > 0) this.reportContacts();
  }

  /**
   * A shape that pushes characters, until it is disposed. It follows the object's place and turn, but not its scale.
   * With no object it lies at the origin.
   *
   * @example
   * const collider = world.addCollider({ type: 'sphere', radius: 0.5 }, ball);
   */
  addCollider(shape: ColliderShape & { friction?: number; mask?: number }, object?: Object3D): Collider {
    if (object && !object.isObject3D) throw new TypeError('object must be an Object3D.');
    return this.colliders.add(this.simulation.addCollider(shape), object);
  }

  /**
   * In world units a second. Zero turns it off.
   *
   * @example
   * world.setWind(new Vector3(4, 0, 0), { gusts: 0.8 });
   */
  setWind(velocity: Point, options?: WindOptions): void {
    this.simulation.setWind(toNumbers('velocity', velocity), options);
  }

  /**
   * An acceleration on top of the gravity under which the models were drawn.
   *
   * @example
   * world.setGravityChange(new Vector3(0, 9.81, 0)); // weightless
   */
  setGravityChange(acceleration: Point): void {
    this.simulation.setGravityChange(toNumbers('acceleration', acceleration));
  }

  /**
   * Pushes every character within `radius` away from `centre`.
   *
   * @example
   * world.blast(grenade.position, { speed: 5, radius: 8 });
   */
  blast(centre: Point, options: BlastOptions): void {
    for (const character of this.members) character.place(this.viewer);
    this.simulation.blast(toNumbers('centre', centre), options);
  }

  /**
   * Spends less time on characters that are far from the camera that `update` is given.
   *
   * @example
   * world.setEconomy({ simplifyDistance: 10, cutoffDistance: 40 });
   */
  setEconomy(economy: Economy): void {
    this.simulation.setEconomy(economy);
  }

  /**
   * Disposes every character and collider. Later updates do nothing.
   *
   * @example
   * world.dispose();
   */
  dispose(): void {
    this.disposed = true;
    for (const member of [...this.members, ...this.views.keys()]) member.dispose();
    this.colliders.clear();
    this.simulation.dispose();
  }

  /** @internal */
  checkAlive(): void {
    if (this.disposed) throw new Error('This SuppleWorld has been disposed.');
  }

  private adopt(file: BakedFile, root: Object3D, release?: () => void): SuppleCharacter {
    this.checkAlive();
    const character = new SuppleCharacter(findParts(file, root), this.simulation.add(file.asset), () => {
      this.members = this.members.filter((other) => other !== character);
      release?.();
    });
    this.members = [...this.members, character];
    return character;
  }

  private reportContacts(): void {
    for (const { point, normal, speed, ...bodies } of this.contacts.splice(0)) {
      const [a, b] = [bodies.a, bodies.b].map((body) => this.members.find((character) => character.body === body));
      if (a && b) this.onContact?.({ a, b, point: new Vector3(...point), normal: new Vector3(...normal), speed });
    }
  }
}
