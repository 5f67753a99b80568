import type { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Node } from '@babylonjs/core/node.js';
import { type Asset, AssetError } from '../core/index.js';
import { tagOf } from './tags.js';

/**
 * What `ImportMeshAsync`, `LoadAssetContainerAsync` or `instantiateModelsToScene` returns.
 *
 * @example
 * const loaded: LoadedModel = await ImportMeshAsync('fox.supple.glb', scene);
 * const fox = await world.add(loaded);
 */
export type LoadedModel = { animationGroups: AnimationGroup[] } & ({ rootNodes: Node[] } | { meshes: AbstractMesh[] });

/** The scene objects of one baked model. */
export interface Parts {
  asset: Asset;
  /** The loader's `__root__`, whose local space is the model's scene space. */
  root: TransformNode;
  deforming: AbstractMesh[];
  /** Those with the baker's morph targets, and the first of those in each. */
  meshes: { mesh: AbstractMesh; firstTarget: number }[];
  /** For each of `asset.nodes`. */
  nodes: TransformNode[];
  groups: AnimationGroup[];
}

export const sharedError = () =>
  new Error(
    'This copy shares its skeleton or morph targets with another model, as one made by clone() does. Call world.load again, or instantiateModelsToScene.',
  );

export function findParts(model: LoadedModel): Parts {
  const tops: Node[] = 'rootNodes' in model ? model.rootNodes : (model.meshes ?? []);
  const root = tops.find((top) => !tagOf(top) && top.getChildren().some(tagOf)) as TransformNode | undefined;
  const tagged = root?.getDescendants(false, (node) => tagOf(node) !== undefined) ?? [];
  const asset = tagged[0] && tagOf(tagged[0])?.asset;
  if (asset instanceof Error) throw asset;
  if (!root || !asset) {
    throw new AssetError(
      "This model has no dynamics: it was not baked, an optimizer stripped them, or it was loaded before 'supple' was imported.",
    );
  }
  const own = tagged.filter((node) => tagOf(node)?.asset === asset);
  const meshes = own.flatMap((node) => {
    const [mesh, firstTarget] = [node as AbstractMesh, tagOf(node)?.firstTarget];
    if (firstTarget === undefined) return [];
    if (mesh.isAnInstance)
      throw new Error('Instances share their morph targets. Instantiate with doNotInstantiate: true.');
    return mesh.morphTargetManager ? [{ mesh, firstTarget }] : [];
  });
  const nodes = asset.nodes.map((index) => {
    const node = own.find((candidate) => tagOf(candidate)?.isNode && tagOf(candidate)?.index === index);
    if (!node)
      throw new AssetError(`The rig's node ${index} is missing. Load the whole model, and keep its hierarchy.`);
    return node as TransformNode;
  });
  const isOwn = (node: Node | null) => !node || node.isDescendantOf(root);
  if (
    !root
      .getChildMeshes()
      .every(({ skeleton }) => skeleton?.bones.every((bone) => isOwn(bone.getTransformNode())) ?? true)
  )
    throw sharedError();
  const deforming = own.filter((node) => tagOf(node)?.deforms) as AbstractMesh[];
  return { asset, root, deforming, meshes, nodes, groups: model.animationGroups };
}
