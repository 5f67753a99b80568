import type { Document, Node } from '@gltf-transform/core';
import { labelMeshes } from '../../../model/surface/labels.js';
import { lineageOf } from '../../../model/surface/surface.js';
import type { Character, Guess } from './find-character.js';

const TAKEN_FOR: Record<Guess, string> = {
  collider: 'named as a collider',
  hidden: 'hidden',
  level: 'a lower level of detail',
  character: 'another character',
  scenery: 'scenery',
};

/** A line for each thing that was done about meshes that are not the character's own. */
export function noticesOf(document: Document, { body, followers, guesses, instanced }: Character): string[] {
  const listed = (nodes: Node[]) => labelMeshes(document, nodes);
  const described = (nodes: Node[]) =>
    Object.entries(TAKEN_FOR)
      .map(([guess, what]) => ({ what, some: nodes.filter((node) => guesses.get(node) === guess) }))
      .flatMap(({ what, some }) => (some.length > 0 ? `${listed(some)} (${what})` : []))
      .join('; ');
  const following = followers.map(({ node }) => node);
  const leftOut = [...guesses.keys()].filter((node) => !following.includes(node));
  const joints = new Set(body.flatMap((node) => node.getSkin()?.listJoints() ?? []));
  const stranded = instanced.filter((node) => !lineageOf(node).some((up) => joints.has(up)));
  const overrule = 'To make a mesh part of the body, list it under "include.meshes" in a recipe.';
  const notices: string[] = [];
  if (leftOut.length > 0) {
    const other = [...guesses.values()].includes('character')
      ? ` To bake another character, list ${listed(body)} under "exclude.meshes".`
      : '';
    notices.push(`kept in the file, but not baked: ${described(leftOut)}. ${overrule}${other}`);
  }
  if (following.length > 0)
    notices.push(`moved with the body, but no part of it: ${described(following)}. ${overrule}`);
  if (stranded.length > 0) {
    notices.push(
      `the instances of ${listed(stranded)} (EXT_mesh_gpu_instancing) stay behind when the body deforms. Export them as ordinary meshes, or list them under "exclude.meshes".`,
    );
  }
  return notices;
}
