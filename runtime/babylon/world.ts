import type { AssetContainer } from '@babylonjs/core/assetContainer.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { GLTFLoaderAnimationStartMode } from '@babylonjs/loaders/glTF/glTFFileLoader.js';
import { EXTENSION } from '../../shared/format/dynamics.js';
import { AssetError, readAsset, Simulation, type SimulationOptions } from '../core/index.js';
import { SuppleCharacter } from './character.js';
import { findParts, type LoadedModel } from './parts.js';

/** A URL, or the bytes of a baked file. */
export type LoadSource = string | URL | ArrayBuffer | ArrayBufferView;
export type WorldOptions = SimulationOptions;

/** Seconds. After a stall, the flesh takes up where it was instead of catching up. */
const LONGEST_FRAME = 0.25;

async function bytesOf(source: LoadSource): Promise<ArrayBuffer | ArrayBufferView> {
  if (typeof source !== 'string' && !(source instanceof URL)) return source;
  const response = await fetch(source);
  if (!response.ok) throw new AssetError(`The server answered ${response.status}. Check the URL.`);
  return response.arrayBuffer();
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
  private readonly members = new Set<SuppleCharacter>();
  private readonly starting: Promise<Simulation>;
  private simulation: Simulation | undefined;
  /** Characters from one source share its geometry, materials and asset, while any of them lives. */
  private readonly files = new Map<LoadSource, { container: Promise<AssetContainer>; users: number }>();
  private readonly observers: { remove(): void }[];
  private steppedFrame = -1;
  private disposed = false;

  constructor(
    readonly scene: Scene,
    options: WorldOptions = {},
  ) {
    this.starting = Simulation.create(options);
    this.observers = [
      scene.onBeforeAnimationsObservable.add(() => {
        for (const character of this.members) character.beforeAnimations(this.frameSeconds());
      }),
      // The first event after animation, physics and the game's own onBeforeRender, whatever order those were added in.
      scene.onBeforeRenderTargetsRenderObservable.add(() => this.step()),
      scene.onDisposeObservable.add(() => this.dispose()),
    ];
  }

  get characters(): SuppleCharacter[] {
    return [...this.members];
  }

  /** Adds a character from a baked file, in its rest pose. Loading the same source again adds another, cheaply. */
  async load(source: LoadSource): Promise<SuppleCharacter> {
    const key = source instanceof URL ? source.href : source;
    const file = this.files.get(key) ?? { container: this.loadContainer(key), users: 0 };
    this.files.set(key, file);
    file.users++;
    const release = () => {
      if (--file.users > 0) return;
      this.files.delete(key);
      file.container.then((container) => container.dispose()).catch(() => {});
    };
    try {
      const [container, simulation] = await Promise.all([file.container, this.starting]);
      this.checkAlive();
      return this.adopt(
        container.instantiateModelsToScene((name) => name),
        simulation,
        release,
      );
    } catch (error) {
      release();
      if (error instanceof AssetError && typeof key === 'string')
        throw new AssetError(`${key.slice(0, 200)}: ${error.message}`);
      throw error;
    }
  }

  /**
   * Brings to life a baked model that Babylon's own functions loaded or instantiated.
   *
   * @example
   * const fox = await world.add(container.instantiateModelsToScene());
   */
  async add(model: LoadedModel): Promise<SuppleCharacter> {
    const simulation = await this.starting;
    this.checkAlive();
    return this.adopt(model, simulation);
  }

  /** Disposes every character, and stops stepping. Disposing the scene does this too. */
  dispose(): void {
    this.disposed = true;
    for (const observer of this.observers) observer.remove();
    for (const character of this.characters) character.dispose();
  }

  private checkAlive(): void {
    if (this.disposed) throw new Error('This SuppleWorld has been disposed.');
  }

  private async loadContainer(source: LoadSource): Promise<AssetContainer> {
    const bytes = await bytesOf(source);
    const asset = readAsset(bytes);
    const gltf = {
      animationStartMode: GLTFLoaderAnimationStartMode.NONE,
      extensionOptions: { [EXTENSION]: { asset } },
    };
    const view = ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes);
    return LoadAssetContainerAsync(view, this.scene, { pluginExtension: '.glb', pluginOptions: { gltf } });
  }

  private adopt(model: LoadedModel, simulation: Simulation, release?: () => void): SuppleCharacter {
    const parts = findParts(model);
    const known = this.characters.find(({ root }) => root === parts.root);
    if (known) return known;
    this.simulation = simulation;
    const character: SuppleCharacter = new SuppleCharacter(parts, simulation.add(parts.asset), () => {
      this.members.delete(character);
      release?.();
    });
    this.members.add(character);
    return character;
  }

  /** The time by which the scene's animations advance, so that flesh and rig share one clock. */
  private frameSeconds(): number {
    const { scene } = this;
    const milliseconds = (scene.animationsEnabled ? scene.deltaTime : undefined) ?? scene.getEngine().getDeltaTime();
    return Math.min(LONGEST_FRAME, Math.abs(milliseconds) / 1000 || 0);
  }

  private step(): void {
    // The event comes again for each camera.
    if (this.steppedFrame === this.scene.getFrameId()) return;
    this.steppedFrame = this.scene.getFrameId();
    for (const character of this.members) character.readScene();
    this.simulation?.advance(this.frameSeconds());
    for (const character of this.members) character.writeScene();
  }
}
