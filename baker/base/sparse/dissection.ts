import type { Pattern } from './block-matrix.js';
import { cutCost, ON_CUT, thinSeparator } from './thin-separator.js';

/** Nodes that are eliminated together, after those of its children. */
export interface Front {
  pivots: number[];
  /** Later nodes that the pivots are coupled to by then, in order of elimination. */
  border: number[];
  children: Front[];
  /** Whether its pivots are Lagrange multipliers, whose block is negative. */
  negative?: boolean;
}

interface Cut {
  separator: number[];
  sides: number[][];
  cost: number;
}

/** Where along each axis cuts are tried, as shares of the nodes. */
const QUANTILES = [0.5, 0.42, 0.58, 0.33, 0.67];
/** The cuts of smaller parts are not worth thinning. */
const LEAST_THINNED = 50;

/**
 * A fill-reducing order by nested dissection: planes cut the nodes in two, and those on the cut go last.
 * `coordinates` has three numbers for each node. Returns the fronts, children first. Further nodes of the pattern are
 * multipliers: each comes right after the smallest part that holds all the nodes which it constrains. With `thin`,
 * cuts leave their planes for the mesh's narrow places, which takes twice as long and saves up to two thirds of the work.
 */
export function dissect(pattern: Pattern, coordinates: Float64Array, leafSize: number, thin: boolean): Front[] {
  const count = coordinates.length / 3;
  const side = new Int8Array(pattern.starts.length - 1);
  const waiting = new Set(Array.from({ length: side.length - count }, (_, i) => count + i));
  const nodesOf = (multiplier: number) =>
    pattern.columns.subarray(pattern.starts[multiplier], pattern.starts[multiplier + 1] - 1);
  const fronts: Front[] = [];

  const touches = (node: number, wanted: number) => {
    for (let at = pattern.starts[node]; at < pattern.starts[node + 1]; at++) {
      if (side[pattern.columns[at]] === wanted) return true;
    }
    return false;
  };

  function thinned({ separator, sides }: Cut, nodes: number[]): Cut {
    for (const node of separator) side[node] = ON_CUT;
    for (const node of sides[0]) side[node] = -1;
    for (const node of sides[1]) side[node] = 1;
    thinSeparator(pattern, nodes, side);
    const [below, above, between] = [-1, 1, ON_CUT].map((where) => nodes.filter((node) => side[node] === where));
    return { separator: between, sides: [below, above], cost: cutCost(between.length, below.length, above.length) };
  }

  function bestCut(nodes: number[]): Cut | undefined {
    let best: Cut | undefined;
    for (let axis = 0; axis < 3; axis++) {
      const sorted = Float64Array.from(nodes, (node) => coordinates[3 * node + axis]).sort();
      let plane: Cut | undefined;
      for (const level of new Set(QUANTILES.map((share) => sorted[Math.floor(share * nodes.length)]))) {
        if (level === sorted[0]) continue;
        for (const node of nodes) side[node] = coordinates[3 * node + axis] < level ? -1 : 1;
        for (const from of [1, -1]) {
          const cut: Cut = { separator: [], sides: [[], []], cost: 0 };
          for (const node of nodes) {
            if (side[node] === from && touches(node, -from)) cut.separator.push(node);
            else cut.sides[side[node] > 0 ? 1 : 0].push(node);
          }
          cut.cost = cutCost(cut.separator.length, cut.sides[0].length, cut.sides[1].length);
          if (cut.cost < (plane?.cost ?? Infinity)) plane = cut;
        }
      }
      const cut = plane && thin && nodes.length > LEAST_THINNED ? thinned(plane, nodes) : plane;
      if (cut && cut.cost < (best?.cost ?? Infinity)) best = cut;
    }
    for (const node of nodes) side[node] = 0;
    return best;
  }

  function split(nodes: number[]): Front {
    const cut = nodes.length > leafSize ? bestCut(nodes) : undefined;
    const front = { pivots: cut?.separator ?? nodes, border: [], children: cut?.sides.map(split) ?? [] };
    fronts.push(front);
    const inside = new Set(waiting.size > 0 ? nodes : []);
    const pivots = [...waiting].filter((node) => nodesOf(node).every((other) => inside.has(other)));
    if (pivots.length === 0) return front;
    for (const node of pivots) waiting.delete(node);
    fronts.push({ pivots, border: [], children: [front], negative: true });
    return fronts[fronts.length - 1];
  }

  split(Array.from({ length: count }, (_, node) => node));
  findBorders(fronts, pattern);
  return fronts;
}

function findBorders(fronts: Front[], { starts, columns }: Pattern): void {
  const order = new Int32Array(starts.length - 1);
  for (const [position, node] of fronts.flatMap((front) => front.pivots).entries()) order[node] = position;
  let eliminated = 0;
  for (const front of fronts) {
    eliminated += front.pivots.length;
    const coupled = new Set(front.children.flatMap((child) => child.border));
    for (const node of front.pivots) for (let at = starts[node]; at < starts[node + 1]; at++) coupled.add(columns[at]);
    front.border = [...coupled].filter((node) => order[node] >= eliminated).sort((a, b) => order[a] - order[b]);
  }
}
