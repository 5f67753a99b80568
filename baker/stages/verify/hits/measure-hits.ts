// Hits a baked file in several places with the shipped runtime, and measures what is drawn.
import type { Document, Node } from '@gltf-transform/core';
import { vec3 } from 'gl-matrix';
import { type Asset, type Body, Simulation } from '../../../../runtime/core/index.js';
import { difference } from '../../../../shared/algebra/vector.js';
import { STEP } from '../../../../shared/newmark.js';
import { longestVector } from '../../../../shared/rig/probe-skin.js';
import { leastBy, range } from '../../../base/collections.js';
import { boundsOf } from '../../../base/geometry/bounds.js';
import { type Point3, pointAt, squaredDistance } from '../../../base/geometry/points.js';
import { areaVector } from '../../../base/geometry/triangles.js';
import type { HitReport } from '../../../base/report.js';
import type { Surface } from '../../../model/surface/surface.js';
import { SurfaceSample } from './surface-sample.js';

export interface MeasuredHits {
  report: HitReport;
  /** The meshes of which most does not move under any hit, and the share of the whole surface that does not. */
  stillMeshes: Node[];
  stillArea: number;
  /** The mesh on which `report.stretch` was found. */
  stretchedMesh?: Node;
}

const PLACES = 8;
/** A hit is watched for so many steps, which is well past its peak. */
const STEPS = 24;
/** The lowest share of the height is not struck, since a model stands on it. */
export const FOOTING = 0.15;
/** So much of the surface, by area, may stretch more without being seen. */
const UNSEEN_AREA = 0.01;
/** A place that goes less far than this share of size is still. */
const STILL = 0.002;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** The middle of each triangle, from nine numbers each. */
function centresOf(corners: Float64Array): Float64Array {
  return new Float64Array(corners.length / 3).map((_, i) => {
    const at = 3 * i - 2 * (i % 3);
    return (corners[at] + corners[at + 3] + corners[at + 6]) / 3;
  });
}

/** Triangles far from each other, from the highest on. */
function choosePlaces(centres: Float64Array): number[] {
  const all = range(centres.length / 3);
  const { low, high } = boundsOf(centres, all);
  const above = all.filter((t) => centres[3 * t + 1] >= low[1] + FOOTING * (high[1] - low[1]));
  const gaps = all.map(() => Infinity);
  const places = [leastBy(above, (t) => -centres[3 * t + 1])];
  while (places.length < PLACES) {
    const last = pointAt(centres, places[places.length - 1]);
    for (const t of above) gaps[t] = Math.min(gaps[t], squaredDistance(centres, t, last));
    places.push(leastBy(above, (t) => -gaps[t]));
  }
  return places;
}

/** Level, and turned further for each hit; but across a sheet, which does not give within its own plane. */
function directionsOf(rest: Float64Array, places: number[]): Point3[] {
  const normalOf = (t: number) => vec3.normalize([0, 0, 0], areaVector(rest, 3 * t, 3 * t + 1, 3 * t + 2)) as Point3;
  const first = normalOf(places[0]);
  const isFlat = range(rest.length / 9).every((t) => Math.abs(vec3.dot(normalOf(t), first)) > 0.5);
  return places.map((t, n) => (isFlat ? normalOf(t) : [Math.sin(n * GOLDEN_ANGLE), 0, Math.cos(n * GOLDEN_ANGLE)]));
}

/** For each triangle: the share by which its longest edge has grown, or by which it would have to grow back. */
function stretchesOf(rest: Float64Array, drawn: Float64Array): number[] {
  return range(rest.length / 9).map((t) => {
    const squared = (corners: Float64Array, i: number) =>
      squaredDistance(corners, 3 * t + i, pointAt(corners, 3 * t + ((i + 1) % 3)));
    const edge = leastBy([0, 1, 2], (i) => -squared(rest, i));
    const factor = Math.sqrt(squared(drawn, edge) / squared(rest, edge));
    return Math.max(factor, 1 / factor) - 1;
  });
}

/** How far the struck triangle goes in the scene's units, and all of the sample when the body is furthest from rest. */
function strike(simulation: Simulation, body: Body, sample: SurfaceSample, place: number, direction: Point3) {
  body.reset();
  const centre = () => pointAt(centresOf(sample.draw(body, [place])), 0);
  const start = centre();
  body.hit(start, direction);
  let give = 0;
  let peak = { deviation: -1, pose: body.pose, weights: body.weights };
  for (let step = 0; step < STEPS; step++) {
    simulation.advance(STEP);
    give = Math.max(give, vec3.distance(centre(), start));
    const { deviation } = body;
    if (deviation > peak.deviation) peak = { deviation, pose: body.pose.slice(), weights: body.weights.slice() };
  }
  return { give, drawn: sample.draw(peak) };
}

function stillPartsOf(nodes: Node[], isStill: boolean[]): Pick<MeasuredHits, 'stillMeshes' | 'stillArea'> {
  const balances = new Map<Node, number>();
  for (const [t, node] of nodes.entries()) balances.set(node, (balances.get(node) ?? 0) + (isStill[t] ? 1 : -1));
  return {
    stillMeshes: [...balances].filter(([, balance]) => balance > 0).map(([node]) => node),
    stillArea: isStill.filter(Boolean).length / isStill.length,
  };
}

/** Each hit has strength 1, and finds the body calm in its rest pose. `document` and `surface` are of the baked file. */
export async function measureHits(asset: Asset, document: Document, surface: Surface): Promise<MeasuredHits> {
  const sample = new SurfaceSample(asset, document, surface);
  const { nodes } = sample;
  if (nodes.length === 0)
    return { report: { places: 0, give: 0, furthest: 0, stretch: 0 }, stillMeshes: [], stillArea: 1 };
  const simulation = await Simulation.create();
  const body = simulation.add(asset);
  const rest = sample.draw(body);
  const places = choosePlaces(centresOf(rest));
  const directions = directionsOf(rest, places);
  const hits = places.map((place, n) => {
    const { give, drawn } = strike(simulation, body, sample, place, directions[n]);
    const stretches = stretchesOf(rest, drawn);
    const seen = range(nodes.length).sort((a, b) => stretches[b] - stretches[a])[
      Math.floor(UNSEEN_AREA * nodes.length)
    ];
    return { give, moves: difference(drawn, rest), stretch: stretches[seen], node: nodes[seen] };
  });
  const gives = hits.map(({ give }) => give / asset.size).sort((a, b) => a - b);
  const reaches = nodes.map(
    (_, t) => Math.max(...hits.map(({ moves }) => longestVector(moves.subarray(9 * t, 9 * t + 9)))) / asset.size,
  );
  const worst = leastBy(hits, ({ stretch }) => -stretch);
  return {
    report: {
      places: PLACES,
      give: (gives[(PLACES - 1) >> 1] + gives[PLACES >> 1]) / 2,
      furthest: Math.max(...reaches),
      stretch: worst.stretch,
    },
    ...stillPartsOf(
      nodes,
      reaches.map((reach) => reach < STILL),
    ),
    stretchedMesh: worst.node,
  };
}
