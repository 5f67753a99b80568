import { type AnimationClip, type BufferAttribute, type Mesh, type Object3D, Texture } from 'three';
import { GLTFLoader, type GLTFParser } from 'three/addons/loaders/GLTFLoader.js';
import { type GltfJson, resolveTarget, unpackGlb } from '../../shared/format/glb.js';
import { fetchAsset, isEngineChannel, type LoadSource } from '../core/adapter/loading.js';
import { Asset } from '../core/asset/asset.js';

/** What three.js made of a baked file. All copies of its model share this. */
export interface BakedFile {
  asset: Asset;
  scene: Object3D;
  /** By their numbers in the file. */
  nodes: Object3D[];
  /** Each of the file's animations as Supple plays it, and as the loader gave it. */
  animations: AnimationClip[];
  loaded: AnimationClip[];
  /** The meshes that the loader made for a node's own primitives. */
  primitivesOf(node: number): Object3D[];
  /** Frees its geometry, materials and textures. */
  dispose(): void;
}

const files = new WeakMap<GLTFParser, Promise<BakedFile>>();

/** An animation under its baked name, without the baker's weights, and with the pointers that the loader leaves out. */
async function prepareClip(parser: GLTFParser, asset: Asset, index: number): Promise<AnimationClip> {
  const animations = (parser.json as GltfJson).animations ?? [];
  const channels = animations[index].channels
    .filter((channel) => isEngineChannel(asset, channel))
    .map((channel) => ({ ...channel, target: resolveTarget(channel.target) }));
  // The parser reads the definition before it returns, and shares the keys with the clip that it made earlier.
  const loading = parser.loadAnimation(animations.push({ ...animations[index], channels }) - 1);
  animations.pop();
  const clip = await loading;
  const baked = asset.dynamics.clips.find(({ animation }) => animation === index);
  clip.name = baked?.name ?? (animations[index].name || `animation_${index}`);
  clip.duration = baked?.duration ?? clip.duration;
  return clip;
}

function drawnUnder(object: Object3D): Object3D[] {
  return [...('geometry' in object ? [object] : []), ...object.children.flatMap(drawnUnder)];
}

function disposeModel(scene: Object3D): void {
  for (const { geometry, material } of drawnUnder(scene) as Mesh[]) {
    geometry.dispose();
    for (const each of [material].flat()) {
      for (const value of Object.values(each)) if (value instanceof Texture) value.dispose();
      each.dispose();
    }
  }
}

/** The loader widens a box by the longest morph target, and a prop that is placed by that box would hover. */
function fitBoxToRest({ geometry }: Mesh): void {
  geometry.boundingBox?.setFromBufferAttribute(geometry.attributes.position as BufferAttribute);
}

async function readParser(parser: GLTFParser, given?: Asset): Promise<BakedFile> {
  const json = parser.json as GltfJson & { scene?: number };
  const binary = new Uint8Array(json.buffers?.length ? await parser.getDependency('buffer', 0) : []);
  const asset = given ?? new Asset({ json, binary });
  const scene: Object3D = await parser.getDependency('scene', json.scene ?? 0);
  const nodes: Object3D[] = await parser.getDependencies('node');
  const loaded: AnimationClip[] = await parser.getDependencies('animation');
  // A track finds a node without a name by its id, which a copy does not keep.
  for (const node of nodes) node.name ||= node.uuid;
  const animations = await Promise.all(loaded.map((_, index) => prepareClip(parser, asset, index)));
  // A node is its own mesh, or else holds the primitives ahead of its other children.
  const primitivesOf = (node: number) =>
    drawnUnder(nodes[node]).slice(0, json.meshes?.[json.nodes?.[node].mesh ?? -1]?.primitives.length ?? 0);
  for (const { node } of asset.dynamics.meshes) for (const mesh of primitivesOf(node)) fitBoxToRest(mesh as Mesh);
  return { asset, scene, nodes, animations, loaded, primitivesOf, dispose: () => disposeModel(scene) };
}

/** Of a result of the game's own loader. */
export function fileOf(gltf: { scene: Object3D; parser: GLTFParser }): Promise<BakedFile> {
  if (!gltf?.parser?.json || !gltf.scene?.isObject3D)
    throw new TypeError('gltf must be the whole result of a GLTFLoader, with its `scene` and its `parser`.');
  const file = files.get(gltf.parser) ?? readParser(gltf.parser);
  files.set(gltf.parser, file);
  return file;
}

export async function loadFile(source: LoadSource, loader = new GLTFLoader()): Promise<BakedFile> {
  const { bytes, asset } = await fetchAsset(source);
  if (!loader.meshoptDecoder && unpackGlb(bytes).json.extensionsUsed?.includes('EXT_meshopt_compression'))
    loader.setMeshoptDecoder((await import('three/addons/libs/meshopt_decoder.module.js')).MeshoptDecoder);
  return readParser((await loader.parseAsync(new Uint8Array(bytes).buffer, '')).parser, asset);
}
