import { norm } from '../../../shared/algebra/vector.js';
import { PROBE_INFLUENCES, type Probes } from '../../../shared/format/dynamics.js';
import type { SkinnedPoints } from '../../../shared/format/turns.js';
import { leastBy, range } from '../../base/collections.js';
import { atVertex, type Blend, interpolate } from '../../base/geometry/blend.js';
import { pointAt, squaredDistance } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { seededRandom } from '../../base/random.js';
import type { Surface } from '../../model/surface/surface.js';

const PROBES = 256;
/** Probes are chosen among at most this many vertices, and this many points inside triangles. */
const VERTEX_CANDIDATES = 20000;
const AREA_CANDIDATES = 4000;

/** Points of the surface as blends of its vertices. Those inside triangles cover models with large faces. */
function candidatesOn({ triangles, positions }: Surface): Blend[] {
  const vertices = [...new Set(triangles)];
  const stride = Math.ceil(vertices.length / VERTEX_CANDIDATES);
  const candidates = vertices.filter((_, i) => i % stride === 0).map(atVertex);
  const areas = range(triangles.length / 3).map((t) => norm(areaVector(positions, ...pointAt(triangles, t))));
  const spacing = areas.reduce((sum, area) => sum + area) / AREA_CANDIDATES;
  const random = seededRandom(1);
  let owed = 0;
  for (const [t, area] of areas.entries()) {
    for (owed += area; owed > spacing; owed -= spacing) {
      const [depth, across] = [Math.sqrt(random()), random()];
      candidates.push({ vertices: pointAt(triangles, t), weights: [1 - depth, depth * (1 - across), depth * across] });
    }
  }
  return candidates;
}

/** Starting from `chosen`, adds the point furthest from all so far. */
function spreadOut(points: Float64Array, seeds: number[], count: number): number[] {
  const gaps = new Float64Array(points.length / 3).fill(Infinity);
  const chosen = [...new Set(seeds)];
  for (let n = 0; n < chosen.length; n++) {
    const point = pointAt(points, chosen[n]);
    let furthest = 0;
    for (let i = 0; i < gaps.length; i++) {
      gaps[i] = Math.min(gaps[i], squaredDistance(points, i, point));
      if (gaps[i] > gaps[furthest]) furthest = i;
    }
    if (n + 1 === chosen.length && chosen.length < count && gaps[furthest] > 0) chosen.push(furthest);
  }
  return chosen;
}

function influencesAt({ vertices, weights }: Blend, skin: Surface['skin']): [number, number][] {
  const sums = new Map<number, number>();
  for (let i = 0; i < vertices.length; i++) {
    for (const { bone, weight } of skin[vertices[i]]) sums.set(bone, (sums.get(bone) ?? 0) + weight * weights[i]);
  }
  const heaviest = [...sums].sort((a, b) => b[1] - a[1]).slice(0, PROBE_INFLUENCES);
  const total = heaviest.reduce((sum, [, weight]) => sum + weight, 0);
  return range(PROBE_INFLUENCES).map((i) => (heaviest[i] ? [heaviest[i][0], heaviest[i][1] / total] : [0, 0]));
}

/** Evenly spread points, among them the one that each basis vector moves most. `morphed` is the part of each that morph targets show. */
export function chooseProbes(surface: Surface, visibleBasis: Float32Array[], morphed: Float32Array[]): Probes {
  const candidates = candidatesOn(surface);
  const extremes = visibleBasis.map((vector) => {
    const moved = interpolate(candidates, vector);
    return leastBy(candidates.keys(), (i) => -squaredDistance(moved, i, [0, 0, 0]));
  });
  const probes = spreadOut(
    interpolate(candidates, surface.positions),
    extremes.length > 0 ? extremes : [0],
    PROBES,
  ).map((i) => candidates[i]);
  const { positions, bones, weights } = skinnedPointsAt(surface, probes);
  return {
    positions,
    basis: Float32Array.from(morphed.flatMap((vector) => [...interpolate(probes, vector)])),
    bones,
    weights,
  };
}

export function skinnedPointsAt(surface: Surface, points: Blend[]): SkinnedPoints {
  const influences = points.flatMap((point) => influencesAt(point, surface.skin));
  return {
    positions: new Float32Array(interpolate(points, surface.positions)),
    bones: Float32Array.from(influences, ([bone]) => bone),
    weights: Float32Array.from(influences, ([, weight]) => weight),
  };
}
