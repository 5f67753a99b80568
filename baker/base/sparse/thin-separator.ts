// Fiduccia and Mattheyses's refinement, for separators of nodes.
import type { Pattern } from './block-matrix.js';

/** What `side` holds for a node of the separator. The two sides are -1 and 1, and all other nodes 0. */
export const ON_CUT = 2;

/** A pass gives up after so many moves that found nothing better. */
const PATIENCE = 60;
const PASSES = 4;

/** Small separators between even sides cost least. */
export const cutCost = (separator: number, below: number, above: number) => (separator + 0.1) / (below * above);

/**
 * Moves nodes of a separator to one side, which draws their neighbours on the other side into it, and keeps the best
 * state on the way. It changes `side` for `nodes`.
 */
export function thinSeparator({ starts, columns }: Pattern, nodes: number[], side: Int8Array): void {
  const sizes = [0, 0, 0, 0];
  const separator = new Set<number>();
  const put = (node: number, where: number) => {
    sizes[side[node] + 1]--;
    sizes[where + 1]++;
    side[node] = where;
    if (where === ON_CUT) separator.add(node);
    else separator.delete(node);
  };
  for (const node of nodes) {
    sizes[side[node] + 1]++;
    if (side[node] === ON_CUT) separator.add(node);
  }
  const cost = () => cutCost(separator.size, sizes[0], sizes[2]);
  const cheapest = (from: number) => {
    let [best, least] = [-1, Infinity];
    for (const node of separator) {
      let drawn = 0;
      for (let at = starts[node]; at < starts[node + 1] && drawn <= least; at++)
        if (side[columns[at]] === from) drawn++;
      if (drawn > least) continue;
      best = node;
      least = drawn;
    }
    return best;
  };
  for (let pass = 0, to = sizes[0] < sizes[2] ? -1 : 1; pass < PASSES; pass++, to = -to) {
    let least = cost();
    /** Pairs since the best state: a node, and where it was. */
    const undo: number[] = [];
    for (let idle = 0; idle < PATIENCE && separator.size > 0; idle++) {
      const node = cheapest(-to);
      undo.push(node, ON_CUT);
      put(node, to);
      for (let at = starts[node]; at < starts[node + 1]; at++) {
        if (side[columns[at]] !== -to) continue;
        undo.push(columns[at], -to);
        put(columns[at], ON_CUT);
      }
      if (!(cost() < least)) continue;
      least = cost();
      undo.length = 0;
      idle = 0;
    }
    for (let i = undo.length - 2; i >= 0; i -= 2) put(undo[i], undo[i + 1]);
  }
}
