import type { Document, Node } from '@gltf-transform/core';
import { quote } from '../../base/wording.js';
import { namesOf } from './surface.js';

const LISTED = 8;

/** For a message: the quoted names by which a recipe takes these meshes' nodes, and no others. */
export function labelMeshes(document: Document, nodes: Node[]): string {
  const all = document.getRoot().listNodes();
  const uses = new Map<string, number>();
  for (const node of all.filter((one) => one.getMesh()))
    for (const name of new Set(namesOf(node))) uses.set(name, (uses.get(name) ?? 0) + 1);
  const labels = nodes
    .slice(0, LISTED)
    .map((node) => quote(namesOf(node).find((name) => uses.get(name) === 1) ?? `node ${all.indexOf(node)}`));
  return labels.join(', ') + (nodes.length > LISTED ? ` and ${nodes.length - LISTED} more` : '');
}
