// Meshes that are in the file, but that a player does not see.
import type { Material, Node } from '@gltf-transform/core';
import type { Visibility } from '@gltf-transform/extensions';
import { wordsOf } from '../../../model/animation/clip-name.js';
import { lineageOf, namesOf, primitivesOf } from '../../../model/surface/surface.js';

/** Unreal's prefixes for collision shapes, and Godot's suffixes for meshes that it does not draw. */
const ENGINE_NAME = /^(UCX|UBX|UCP|USP)_|[-_$](colonly|convcolonly|occonly|navmesh|noimp)([._]\d+)?$/i;
const COLLIDER_WORD = /^(collider|collision|hitbox|hurtbox)(e?s)?$/;

export function isCollider(node: Node): boolean {
  const saysSo = (name: string) => {
    const words = wordsOf(name);
    // "HitBox" is two words.
    const spellings = words.flatMap((word, i) => [word, word + words[i + 1]]);
    return ENGINE_NAME.test(name) || spellings.some((word) => COLLIDER_WORD.test(word));
  };
  return namesOf(node).some(saysSo) || lineageOf(node).some((up) => COLLIDER_WORD.test(up.getName().toLowerCase()));
}

const isClear = (material: Material | null) => material?.getAlpha() === 0 && material.getAlphaMode() !== 'OPAQUE';

export function isHidden(node: Node): boolean {
  return (
    lineageOf(node).some((up) => up.getExtension<Visibility>('KHR_node_visibility')?.getVisible() === false) ||
    primitivesOf(node).every((primitive) => isClear(primitive.getMaterial()))
  );
}
