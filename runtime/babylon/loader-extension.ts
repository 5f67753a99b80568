// Groups need it to play. It also makes esbuild initialize Babylon's Bone class, which it skips behind lazy imports.
import '@babylonjs/core/Animations/animatable.js';
import '@babylonjs/loaders/glTF/2.0/index.js';
import type { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import type { GLTFLoader } from '@babylonjs/loaders/glTF/2.0/glTFLoader.js';
import type { IGLTFLoaderExtension } from '@babylonjs/loaders/glTF/2.0/glTFLoaderExtension.js';
import { registerGLTFExtension } from '@babylonjs/loaders/glTF/2.0/glTFLoaderExtensionRegistry.js';
import type { IAnimation, IScene } from '@babylonjs/loaders/glTF/2.0/glTFLoaderInterfaces.js';
import { EXTENSION } from '../../shared/format/dynamics.js';
import type { GltfJson } from '../../shared/format/glb.js';
import { isEngineChannel } from '../core/adapter/loading.js';
import { Asset } from '../core/asset/asset.js';
import { addTag } from './tags.js';

/** Tags what Babylon's loader makes of a baked file, so that `SuppleWorld.add` can find it, in clones too. */
class SuppleExtension implements IGLTFLoaderExtension {
  readonly name = EXTENSION;
  enabled: boolean;
  /** Given by `SuppleWorld.load`, which has read the file already and will set the morph weights itself. */
  private readonly given: Asset | undefined;
  private reading: Promise<Asset | Error> | undefined;

  constructor(private readonly loader: GLTFLoader) {
    this.enabled = loader.isExtensionUsed(EXTENSION);
    this.given = loader.parent.extensionOptions[EXTENSION]?.asset as Asset | undefined;
  }

  async loadSceneAsync(context: string, scene: IScene): Promise<void> {
    const [asset] = await Promise.all([this.read(), this.loader.loadSceneAsync(context, scene)]);
    const { meshes = [], unmorphed = [] } = asset instanceof Error ? {} : asset.dynamics;
    for (const { index, _babylonTransformNode, _babylonTransformNodeForSkin, _primitiveBabylonMeshes } of this.loader
      .gltf.nodes ?? []) {
      const node = _babylonTransformNodeForSkin ?? _babylonTransformNode;
      if (node) addTag(node, { asset, index, isNode: true });
      const firstTarget = meshes.find((mesh) => mesh.node === index)?.firstTarget;
      if (firstTarget === undefined && !unmorphed.includes(index)) continue;
      for (const mesh of _primitiveBabylonMeshes ?? []) addTag(mesh, { asset, index, deforms: true, firstTarget });
    }
  }

  async loadAnimationAsync(context: string, animation: IAnimation): Promise<AnimationGroup> {
    // Babylon makes a track for each target of each mesh: tens of thousands for a character with many clips.
    const needed = animation.channels.filter((channel) => !this.given || isEngineChannel(this.given, channel));
    animation.channels = needed.length > 0 ? needed : animation.channels.slice(0, 1);
    const [asset, group] = await Promise.all([this.read(), this.loader.loadAnimationAsync(context, animation)]);
    addTag(group, { asset, index: animation.index });
    return group;
  }

  dispose(): void {
    this.reading = undefined;
  }

  /** A file with unusable dynamics still loads as a plain model; adding it to a world then says why not. */
  private read(): Promise<Asset | Error> {
    this.reading ??= this.given ? Promise.resolve(this.given) : this.readBuffer().catch((error: Error) => error);
    return this.reading;
  }

  private async readBuffer(): Promise<Asset> {
    const { gltf } = this.loader;
    const [first] = gltf.buffers ?? [];
    const { buffer, byteOffset, byteLength } = await this.loader.loadBufferAsync(
      '/buffers/0',
      first,
      0,
      first.byteLength,
    );
    return new Asset({ json: gltf as GltfJson, binary: new Uint8Array(buffer, byteOffset, byteLength) });
  }
}

registerGLTFExtension(EXTENSION, true, (loader) => new SuppleExtension(loader));
