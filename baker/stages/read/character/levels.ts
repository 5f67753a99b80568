// Levels of detail below the finest.
import type { Document, Node } from '@gltf-transform/core';
import { rawExtension } from '../../../model/readers/raw-extensions.js';
import { type Follower, lineageOf, namesOf } from '../../../model/surface/surface.js';

const LEVEL = /(?:LOD|Lod|(?<![a-z])lod)[-_ ]?(\d+)/;

/** As in "Body_LOD1", or "Body" under "LOD1". `stem` is what the levels of one mesh have in common. */
function levelOf(node: Node): { stem: string; level: number } {
  const stemOf = (name = '') =>
    name
      .replace(LEVEL, '')
      .replace(/[-_. ]+(\d{3}$)?/g, '')
      .toLowerCase();
  const names = [...namesOf(node), ...lineageOf(node).map((up) => up.getName())];
  const match = names.map((name) => LEVEL.exec(name)).find(Boolean);
  return { stem: stemOf(namesOf(node)[0]), level: Number(match?.[1] ?? 0) };
}

/** Those whose names say that another of the nodes is a finer level of them. */
export function namedLevels(nodes: Node[]): Node[] {
  const levels = nodes.map(levelOf);
  const finest = new Map<string, number>();
  for (const { stem, level } of levels) finest.set(stem, Math.min(level, finest.get(stem) ?? level));
  return nodes.filter((_, i) => levels[i].level > (finest.get(levels[i].stem) ?? 0));
}

/** The meshes that `MSFT_lod` puts in the place of some nodes, or of their ancestors. */
export function declaredLevels(document: Document, nodes: Node[]): Follower[] {
  const all = document.getRoot().listNodes();
  const levels = new Map<Node, Follower>();
  for (const finest of new Set(nodes.flatMap(lineageOf))) {
    const ids = rawExtension(finest, 'MSFT_lod')?.ids;
    for (const top of Array.isArray(ids) ? ids.flatMap((id) => (Number.isInteger(id) && all[id]) || []) : []) {
      if (lineageOf(finest).includes(top)) continue;
      const parent = top.getParentNode() ? undefined : (finest.getParentNode() ?? undefined);
      top.traverse((node) => node.getMesh() && levels.set(node, { node, parent }));
    }
  }
  return [...levels.values()];
}
