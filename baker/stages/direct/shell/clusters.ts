// Animation-aware clustering (Bergou et al. 2007, section 4.1): Lloyd's iteration on regions that stay connected.
import FlatQueue from 'flatqueue';
import { addScaled, norm } from '../../../../shared/algebra/vector.js';
import { leastBy, range } from '../../../base/collections.js';
import { pointAt } from '../../../base/geometry/points.js';
import { areaVector } from '../../../base/geometry/triangles.js';
import type { Sheet } from '../../../physics/cage/cage.js';

/** μ of the paper's metric: 1 asks for compact regions, and 0 for flat ones. */
const COMPACTNESS = 0.5;
const MOST_ITERATIONS = 30;
/** Numbers for a triangle in one frame: its centre, then its normal. */
const WIDTH = 6;

function neighboursOf({ triangles, areas }: Sheet): number[][] {
  const neighbours = range(triangles.length / 3).map((): number[] => []);
  const first = new Map<number, number>();
  for (const [i, a] of triangles.entries()) {
    const [b, t] = [triangles[i - (i % 3) + ((i + 1) % 3)], Math.floor(i / 3)];
    const edge = Math.min(a, b) * areas.length + Math.max(a, b);
    const other = first.get(edge) ?? t;
    first.set(edge, other);
    if (other !== t)
      for (const [from, to] of [
        [t, other],
        [other, t],
      ])
        neighbours[from].push(to);
  }
  return neighbours;
}

/** `reach` is the width of a region, by which a turn of the normal is made a length. */
function featuresOf({ triangles }: Sheet, frames: Float64Array[], reach: number): Float64Array[] {
  return range(triangles.length / 3).map((t) => {
    const corners = pointAt(triangles, t);
    return Float64Array.from(
      frames.flatMap((positions) => {
        const area = areaVector(positions, ...corners);
        const centre = [0, 1, 2].map((i) => corners.reduce((sum, vertex) => sum + positions[3 * vertex + i] / 3, 0));
        return [
          ...centre.map((value) => Math.sqrt(COMPACTNESS) * value),
          ...area.map((value) => (Math.sqrt(1 - COMPACTNESS) * 2 * reach * value) / norm(area) || 0),
        ];
      }),
    );
  });
}

/** The worst over the frames. */
function distortion(feature: Float64Array, proxy: Float64Array): number {
  let worst = 0;
  for (let at = 0; at < feature.length; at += WIDTH) {
    let squared = 0;
    for (let i = at; i < at + WIDTH; i++) squared += (feature[i] - proxy[i]) ** 2;
    worst = Math.max(worst, squared);
  }
  return worst;
}

/**
 * For each triangle, its region: at least `count` of them, and one for each separate piece. `frames` are the guide's
 * positions at some times. `sizes` may give a factor on the width of regions at each triangle.
 */
export function cluster(sheet: Sheet, frames: Float64Array[], count: number, sizes?: ArrayLike<number>): Int32Array {
  const neighbours = neighboursOf(sheet);
  const areas = range(neighbours.length).map(
    (t) => norm(areaVector(sheet.positions, ...pointAt(sheet.triangles, t))) / 2,
  );
  const features = featuresOf(sheet, frames, Math.sqrt(areas.reduce((sum, area) => sum + area) / count));
  const labels = new Int32Array(features.length);
  const cost = (t: number, proxy: Float64Array) => distortion(features[t], proxy) / (sizes?.[t] ?? 1) ** 2;

  // Each seed is the triangle furthest from those before it.
  const [seeds, gaps] = [[0], features.map(() => Infinity)];
  while (seeds.length < Math.min(count, features.length)) {
    const last = features[seeds[seeds.length - 1]];
    for (const t of gaps.keys()) gaps[t] = Math.min(gaps[t], cost(t, last));
    seeds.push(leastBy(gaps.keys(), (t) => -gaps[t]));
  }
  const proxies = seeds.map((seed) => features[seed]);
  const grow = () => {
    const queue = new FlatQueue<number>();
    const claim = (t: number, region: number) => {
      labels[t] = region;
      for (const next of neighbours[t])
        if (labels[next] < 0) queue.push(region * labels.length + next, cost(next, proxies[region]));
    };
    labels.fill(-1);
    for (const [region, seed] of seeds.entries()) claim(seed, region);
    for (;;) {
      for (let entry = queue.pop(); entry !== undefined; entry = queue.pop())
        if (labels[entry % labels.length] < 0) claim(entry % labels.length, Math.floor(entry / labels.length));
      const stray = labels.indexOf(-1);
      if (stray < 0) return;
      proxies.push(features[stray]);
      claim(stray, seeds.push(stray) - 1);
    }
  };
  for (let iteration = 0, before = ''; iteration < MOST_ITERATIONS; iteration++) {
    grow();
    if (before === labels.join()) break;
    before = labels.join();
    const members = seeds.map((): number[] => []);
    for (const [t, region] of labels.entries()) members[region].push(t);
    for (const [region, own] of members.entries()) {
      if (own.length === 0) continue;
      const total = own.reduce((sum, t) => sum + areas[t], 0);
      proxies[region] = own.reduce(
        (sum: Float64Array, t) => addScaled(sum, features[t], areas[t] / total),
        new Float64Array(features[0].length),
      );
      seeds[region] = leastBy(own, (t) => distortion(features[t], proxies[region]));
    }
  }
  return labels;
}
