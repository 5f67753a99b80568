import type { Mesh, Object3D, SkinnedMesh } from 'three';
import { AssetError } from '../core/index.js';
import type { BakedFile } from './baked-file.js';

/** The scene objects of one baked model. */
export interface Parts {
  file: BakedFile;
  /** Its local space is the model's scene space. */
  root: Object3D;
  /** For each of `asset.nodes`. */
  nodes: Object3D[];
  /** Those that deform. Any of the baker's morph targets start at `firstTarget`. */
  meshes: { mesh: Mesh; firstTarget?: number }[];
}

const KEEP_WHOLE = 'Add the whole scene that the loader gave, and keep its hierarchy.';

/** Whether `node` is `ancestor` or lies under it. */
export function isWithin(node: Object3D | null, ancestor: Object3D): boolean {
  return node !== null && (node === ancestor || isWithin(node.parent, ancestor));
}

/** `root` is the file's own scene, or a copy of it. */
export function findParts(file: BakedFile, root: Object3D): Parts {
  const { dynamics } = file.asset;
  const copyOf = (original: Object3D): Object3D | undefined => {
    if (original === file.scene) return root;
    const { parent, name } = original;
    const siblings = (parent && copyOf(parent)?.children) ?? [];
    const inPlace = siblings[parent?.children.indexOf(original) ?? -1];
    const copy = inPlace && [name, ''].includes(inPlace.name) ? inPlace : siblings.find((node) => node.name === name);
    // A copy that was made before the file's nodes were all named gets their names now.
    if (copy) copy.name = name;
    return copy;
  };
  const copies = file.nodes.map(copyOf);
  const nodes = dynamics.rig.nodes.map((index) => {
    const node = copies[index];
    if (node) return node;
    throw new AssetError(`The rig's node "${file.nodes[index].name}" is missing. ${KEEP_WHOLE}`);
  });
  const unmorphed = (dynamics.unmorphed ?? []).map((node) => ({ node, firstTarget: undefined }));
  // A level of detail is in no scene, and a game may have taken a mesh away.
  const meshes = [...dynamics.meshes, ...unmorphed].flatMap(({ node, firstTarget }) =>
    file.primitivesOf(node).flatMap((original) => {
      const mesh = copyOf(original) as Mesh | undefined;
      return mesh ? [{ mesh, firstTarget }] : [];
    }),
  );
  if (meshes.length === 0) throw new AssetError(`The model's meshes are missing. ${KEEP_WHOLE}`);
  if (meshes.some(({ mesh }) => (mesh as SkinnedMesh).skeleton?.bones.some((bone) => !isWithin(bone, root))))
    throw new Error(
      'This copy shares its skeleton with another model, as one made by clone() does. Use SkeletonUtils.clone, or call world.load again.',
    );
  return { file, root, nodes, meshes };
}
