import { PBRMaterial } from '@babylonjs/core/Materials/PBR/pbrMaterial.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';

function matte(name: string, colour: string, roughness: number, scene: Scene): PBRMaterial {
  const material = new PBRMaterial(name, scene);
  material.albedoColor = Color3.FromHexString(colour).toLinearSpace();
  material.metallic = 0;
  material.roughness = roughness;
  return material;
}

/** Gives one copy of a model its own colours, by the names of the materials that it came with. */
export function recolour(meshes: readonly AbstractMesh[], colours: Record<string, string>): void {
  for (const mesh of meshes) {
    const { material } = mesh;
    if (!(material instanceof PBRMaterial && material.name in colours)) continue;
    mesh.material = matte(material.name, colours[material.name], material.roughness ?? 1, mesh.getScene());
  }
}

/** Makes one mesh, and so one draw call, of parts that are listed by colour. */
export function merge(name: string, parts: Record<string, Mesh[]>, roughness = 1): Mesh {
  for (const [colour, meshes] of Object.entries(parts)) {
    const rgba = Color3.FromHexString(colour).toLinearSpace().toColor4().asArray();
    for (const mesh of meshes) mesh.setVerticesData('color', Array(mesh.getTotalVertices()).fill(rgba).flat());
  }
  const merged = Mesh.MergeMeshes(Object.values(parts).flat(), true, true) as Mesh;
  merged.name = name;
  merged.material = matte(name, '#ffffff', roughness, merged.getScene());
  return merged;
}
