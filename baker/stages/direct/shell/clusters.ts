// Animation-aware clustering (Bergou et al. 2007, section 4.1): Lloyd's iteration on regions that stay connected.
import FlatQueue from 'flatqueue';
import { addScaled, norm } from '../../../../shared/algebra/vector.js';
import { leastBy, range, sumOf } from '../../../base/collections.js';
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

/** A triangle over the frames: `WIDTH` numbers and an area for each. */
interface Feature {
  values: Float64Array;
  areas: number[];
}

/** Centres are in units of the root of a frame's whole area. A turn of the normal counts as a way across one of `count` regions. */
function featuresOf({ triangles }: Sheet, frames: Float64Array[], count: number): Feature[] {
  const faces = range(triangles.length / 3).map((t) => pointAt(triangles, t));
  const areas = frames.map((positions) => faces.map((corners) => norm(areaVector(positions, ...corners)) / 2));
  const ofCentres = areas.map((own) => Math.sqrt(COMPACTNESS / (sumOf(own) || Infinity)));
  const ofNormals = 2 * Math.sqrt((1 - COMPACTNESS) / count);
  return faces.map((corners, t) => ({
    values: Float64Array.from(
      frames.flatMap((positions, n) => {
        const area = areaVector(positions, ...corners);
        const centre = [0, 1, 2].map((i) => corners.reduce((sum, vertex) => sum + positions[3 * vertex + i] / 3, 0));
        return [
          ...centre.map((value) => ofCentres[n] * value),
          ...area.map((value) => (ofNormals * value) / norm(area) || 0),
        ];
      }),
    ),
    areas: areas.map((own) => own[t]),
  }));
}

/** The worst over the frames of the squared distance from a proxy, times the triangle's area in that frame. */
function distortion({ values, areas }: Feature, proxy: Float64Array): number {
  let worst = 0;
  for (let n = 0; n < areas.length; n++) {
    let squared = 0;
    for (let i = WIDTH * n; i < WIDTH * (n + 1); i++) squared += (values[i] - proxy[i]) ** 2;
    worst = Math.max(worst, areas[n] * squared);
  }
  return worst;
}

/** The distortion for a unit of area. Seeds go by this, or the smallest triangle would always seem the most central. */
function remoteness(feature: Feature, proxy: Float64Array): number {
  return distortion(feature, proxy) / (Math.max(...feature.areas) || 1);
}

/** The mean of some triangles in each frame, by their areas then. */
function proxyOf(members: Feature[]): Float64Array {
  const proxy = new Float64Array(members[0].values.length);
  for (const n of members[0].areas.keys()) {
    const total = members.reduce((sum, { areas }) => sum + areas[n], 0);
    for (const { values, areas } of members)
      addScaled(proxy.subarray(WIDTH * n, WIDTH * (n + 1)), values.subarray(WIDTH * n), areas[n] / total || 0);
  }
  return proxy;
}

/**
 * For each triangle, its region: at least `count` of them, and one for each separate piece. `frames` are the guide's
 * positions at some times. `sizes` may give a factor on the width of regions at each triangle.
 */
export function cluster(sheet: Sheet, frames: Float64Array[], count: number, sizes?: ArrayLike<number>): Int32Array {
  const neighbours = neighboursOf(sheet);
  const features = featuresOf(sheet, frames, count);
  const labels = new Int32Array(features.length);
  const cost = (t: number, proxy: Float64Array, measure = distortion) =>
    measure(features[t], proxy) / (sizes?.[t] ?? 1) ** 2;

  // Each seed is the triangle furthest from those before it.
  const [seeds, gaps] = [[0], features.map(() => Infinity)];
  while (seeds.length < Math.min(count, features.length)) {
    const last = features[seeds[seeds.length - 1]].values;
    for (const t of gaps.keys()) gaps[t] = Math.min(gaps[t], cost(t, last, remoteness));
    seeds.push(leastBy(gaps.keys(), (t) => -gaps[t]));
  }
  const proxies = seeds.map((seed) => features[seed].values);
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
      proxies.push(features[stray].values);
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
      proxies[region] = proxyOf(own.map((t) => features[t]));
      seeds[region] = leastBy(own, (t) => remoteness(features[t], proxies[region]));
    }
  }
  return labels;
}
