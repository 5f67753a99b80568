import { type Mesh, type Object3D, type SkinnedMesh, Sphere, Vector3 } from 'three';
import type { Body } from '../core/index.js';

const [middle, centre] = [new Vector3(), new Vector3()];

/**
 * three.js culls and picks a mesh by the bounds of the first pose that it saw. This makes both go by a sphere that
 * holds the body as it is now, until the returned function is called.
 */
export function followDeformation(mesh: Mesh, root: Object3D, { asset, state }: Body): () => void {
  const skinned = (mesh as SkinnedMesh).isSkinnedMesh ? (mesh as SkinnedMesh) : undefined;
  // Gear that only hangs on a bone is where three.js looks for it.
  if (!skinned && !mesh.morphTargetInfluences) return () => {};
  // It keeps the mesh's own centre, by which transparent meshes are sorted.
  const sphere = mesh.geometry.boundingSphere?.clone() ?? new Sphere();
  const measure = () => {
    middle.fromArray(asset.dynamics.centre).applyMatrix4(root.matrixWorld);
    const radius = state.measureRadius().radius * asset.size * root.matrixWorld.getMaxScaleOnAxis();
    const offset = centre.copy(sphere.center).applyMatrix4(mesh.matrixWorld).distanceTo(middle);
    sphere.radius = (radius + offset) / mesh.matrixWorld.getMaxScaleOnAxis();
    return sphere;
  };
  Object.defineProperty(mesh, 'boundingSphere', { get: measure, set() {}, configurable: true });
  const { raycast } = mesh;
  mesh.raycast = (raycaster, hits) => {
    const bounded = skinned ?? mesh.geometry;
    const { boundingBox, boundingSphere } = bounded;
    Object.assign(bounded, { boundingBox: null, boundingSphere: measure() });
    try {
      raycast.call(mesh, raycaster, hits);
    } finally {
      Object.assign(bounded, { boundingBox, boundingSphere });
    }
  };
  return () => {
    mesh.raycast = raycast;
    Reflect.deleteProperty(mesh, 'boundingSphere');
    if (skinned) Object.assign(skinned, { boundingSphere: null });
  };
}
