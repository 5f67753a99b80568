// Where turning joints stretches the skin. Weights that change over a short way make a joint that cannot turn far without
// tearing or crushing its skin, and a joint between hard parts has no skin to stretch.
import { vec3 } from 'gl-matrix';
import { norm } from '../../../shared/algebra/vector.js';
import { GAUGE_AREA, type Leg, type Turns } from '../../../shared/format/turns.js';
import { jointsOfBones } from '../../../shared/rig/joint-map.js';
import { leastBy, range } from '../../base/collections.js';
import { atVertex } from '../../base/geometry/blend.js';
import { pointAt } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Anatomy } from '../../physics/cage/anatomy.js';
import { skinnedPointsAt } from '../../physics/reduced/probes.js';

/** The longest edge of a triangle that some joint stretches. */
export interface StretchedEdge {
  /** The triangle's corners; and its area, as a share of the whole surface's. */
  corners: number[];
  area: number;
  /** For each such joint: the edge's strain for a radian about each axis. */
  rates: Map<number, vec3>;
}

/** So much of the surface, by area, may stretch more without being seen. */
const UNSEEN_AREA = 0.006;
const GAUGES = 80;
/** Shares of a leg's length: for a strain of 1 in each radian, and at most. */
const PLAY_FOR_STRETCH = 0.22;
const MOST_PLAY = 0.13;

export function findStretchedEdges(
  { positions, triangles, skin, skeleton }: Surface,
  { layout }: Anatomy,
): StretchedEdge[] {
  const { joints } = layout;
  const jointOfBone = jointsOfBones(skeleton, layout);
  const areas = range(triangles.length / 3).map((t) => norm(areaVector(positions, ...pointAt(triangles, t))));
  const total = areas.reduce((sum, area) => sum + area);
  return areas.flatMap((area, t) => {
    const corners = pointAt(triangles, t);
    const points = corners.map((vertex) => pointAt(positions, vertex));
    const from = leastBy(range(3), (i) => -vec3.squaredDistance(points[i], points[(i + 1) % 3]));
    const ends = [corners[from], corners[(from + 1) % 3]];
    // How much more of each joint's turn the edge's end takes than its start.
    const changes = new Map<number, number>();
    for (const [i, vertex] of ends.entries()) {
      for (const { bone, weight } of skin[vertex]) {
        for (let joint = jointOfBone[bone]; joint > 0; joint = joints[joint].parent)
          changes.set(joint, (changes.get(joint) ?? 0) + (i === 0 ? -weight : weight));
      }
    }
    const edge = vec3.subtract([0, 0, 0], points[(from + 1) % 3], points[from]);
    const rates = new Map<number, vec3>();
    for (const [joint, change] of changes) {
      if (!(area > 0 && Math.abs(change) > 1e-3)) continue;
      const rate = vec3.cross([0, 0, 0], vec3.subtract([0, 0, 0], points[from], joints[joint].pivot as vec3), edge);
      rates.set(joint, vec3.scale(rate, rate, change / vec3.squaredLength(edge)));
    }
    return rates.size > 0 ? [{ corners, area: area / total, rates }] : [];
  });
}

/** For a turn of a joint about each axis: the visible strain of its skin for a radian. */
export function stretchRatesOf(edges: StretchedEdge[], joint: number): number[] {
  const own = edges.filter(({ rates }) => rates.has(joint));
  return range(3).map((axis) => {
    const rateOf = ({ rates }: StretchedEdge) => Math.abs(rates.get(joint)?.[axis] ?? 0);
    let left = UNSEEN_AREA;
    for (const edge of own.sort((a, b) => rateOf(b) - rateOf(a))) {
      left -= edge.area;
      if (left < 0) return rateOf(edge);
    }
    return 0;
  });
}

/** See `Turns.gauges`. Limbs turn further than the trunk does, so their edges count for more. */
export function chooseGauges(surface: Surface, { layout }: Anatomy, edges: StretchedEdge[]): Turns['gauges'] {
  const scored = edges.map((edge) => {
    const turnOf = (joint: number) => layout.joints[joint].limits[0] || 0.5;
    return { edge, score: [...edge.rates].reduce((sum, [joint, rate]) => sum + turnOf(joint) * vec3.length(rate), 0) };
  });
  const chosen: number[] = [];
  let owed = GAUGE_AREA / 2;
  for (const { edge } of scored.sort((a, b) => b.score - a.score)) {
    for (owed += edge.area; owed >= GAUGE_AREA && chosen.length < 3 * GAUGES; owed -= GAUGE_AREA)
      chosen.push(...edge.corners);
  }
  return skinnedPointsAt(surface, chosen.map(atVertex));
}

/** The more a leg's turn stretches the skin at its hip, the more its ankle takes before its knee bends. */
export function withSkinPlay(leg: Leg, { layout }: Anatomy, edges: StretchedEdge[]): Leg {
  if (leg.foot === leg.knee) return leg;
  const share = Math.min(MOST_PLAY, PLAY_FOR_STRETCH * Math.max(...stretchRatesOf(edges, leg.hip)));
  return {
    ...leg,
    play: Math.max(leg.play, share * vec3.distance(layout.joints[leg.hip].pivot as vec3, leg.ankle as vec3)),
  };
}
