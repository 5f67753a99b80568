// A triangle mesh as its own cage: a membrane with a resistance to bending.

import { vec3 } from 'gl-matrix';
import { norm } from '../../../shared/algebra/vector.js';
import { range } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { atVertex, meanOf } from '../../base/geometry/blend.js';
import { type Point3, pointAt, squaredDistance } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { short } from '../../base/wording.js';
import { nearestFlesh } from '../../model/surface/nearest-flesh.js';
import { fromUnits, type Part, type Surface } from '../../model/surface/surface.js';
import type { Links } from '../elastic/body.js';
import type { Cage, Joint, Sheet } from './cage.js';

/** In units of size: vertices this near are one, and a triangle with no more area than this is none. */
export const SAME_PLACE = 2e-7;
export const LEAST_AREA = 1e3 * SAME_PLACE ** 2;
/** More cannot be within the limit: a sheet has about two for each vertex, or four if both its sides are given. */
export const MOST_SHEET_TRIANGLES = 4 * LIMITS.sheetVertices;
/** In the game a sheet bends as a plate of this thickness does, as a share of size. A thinner one would lock in a basis. */
export const PLATE = 0.03;

/** A point of the model's scene, for a message. */
export function placeName(point: Point3, { frame }: Surface): string {
  return `(${fromUnits(point, frame)
    .map((value) => short(Number((value / frame.size).toFixed(6)) * frame.size))
    .join(', ')})`;
}

export function checkSheetVertices(count: number, remedy = 'Decimate it.'): void {
  checkLimit(count, LIMITS.sheetVertices, 'vertices in a sheet', remedy);
}

function weld(surface: Surface, parts: readonly Part[]) {
  const vertexOf = new Int32Array(surface.skin.length).fill(-1);
  const [known, sources]: [Map<string, number>, number[]] = [new Map(), []];
  for (const { first, count } of parts.filter(({ follows }) => !follows)) {
    for (let vertex = first; vertex < first + count; vertex++) {
      const place = pointAt(surface.positions, vertex)
        .map((value) => Math.round(value / SAME_PLACE))
        .join();
      if (!known.has(place)) known.set(place, sources.push(vertex) - 1);
      vertexOf[vertex] = known.get(place) as number;
    }
  }
  return {
    vertexOf,
    sources,
    positions: Float64Array.from(sources.flatMap((vertex) => pointAt(surface.positions, vertex))),
  };
}

/** Triangles without area, and the second side of a two-sided sheet, are left out. */
export function sheetOf(surface: Surface, parts: readonly Part[], warn: (message: string) => void = () => {}): Sheet {
  const { vertexOf, sources, positions } = weld(surface, parts);
  const areas = new Float64Array(sources.length);
  const [triangles, seen, wings]: [number[], Set<string>, Map<number, number[]>] = [[], new Set(), new Map()];
  for (const { first, triangles: own } of parts) {
    for (let t = 0; 3 * t < own.length; t++) {
      const corners = pointAt(own, t).map((vertex) => vertexOf[first + vertex]) as Point3;
      const [area, name] = [norm(areaVector(positions, ...corners)) / 2, corners.toSorted((a, b) => a - b).join()];
      if (!(area > LEAST_AREA) || seen.has(name)) continue;
      seen.add(name);
      triangles.push(...corners);
      for (const [i, vertex] of corners.entries()) {
        const [a, b] = [corners[(i + 1) % 3], corners[(i + 2) % 3]];
        const edge = Math.min(a, b) * sources.length + Math.max(a, b);
        wings.set(edge, [...(wings.get(edge) ?? []), vertex]);
        areas[vertex] += area / 3;
      }
    }
  }
  const hinges: number[] = [];
  let [borderLength, forked] = [0, false];
  for (const [edge, corners] of wings) {
    const [a, b] = [Math.floor(edge / sources.length), edge % sources.length];
    if (corners.length === 1) borderLength += Math.sqrt(squaredDistance(positions, a, pointAt(positions, b)));
    for (let i = 1; i < corners.length; i++) hinges.push(a, b, corners[i - 1], corners[i]);
    if (corners.length < 3 || forked) continue;
    forked = true;
    const middle = vec3.lerp([0, 0, 0], pointAt(positions, a), pointAt(positions, b), 0.5) as Point3;
    warn(
      `the sheet is not manifold: ${corners.length} triangles share the edge at ${placeName(middle, surface)}. Each is hinged to the next.`,
    );
  }
  return {
    positions,
    triangles: Uint32Array.from(triangles),
    hinges: Uint32Array.from(hinges),
    areas,
    borderLength,
    vertexOf,
    sources,
  };
}

/** The quadratic bending energy of Bergou et al. 2006, which is exact while a flat sheet does not stretch. */
function bendingLinks({ positions, hinges, triangles }: Sheet): Links {
  const elementAt = new Map(Array.from(triangles, (vertex, i) => [vertex, Math.floor(i / 3)]));
  const links: Links = { points: [], shares: [], elements: [] };
  const cotangent = (at: number, a: number, b: number) => {
    const [toA, toB] = [a, b].map((to) => vec3.subtract([0, 0, 0], pointAt(positions, to), pointAt(positions, at)));
    return vec3.dot(toA, toB) / norm(areaVector(positions, at, a, b));
  };
  const areaOf = (a: number, b: number, c: number) => norm(areaVector(positions, a, b, c)) / 2;
  for (let at = 0; at < hinges.length; at += 4) {
    const [a, b, c, d] = hinges.subarray(at, at + 4);
    const [ac, ad, bc, bd] = [cotangent(a, b, c), cotangent(a, b, d), cotangent(b, a, c), cotangent(b, a, d)];
    const element = elementAt.get(a) as number;
    links.points.push({ vertices: [a, b, c, d], weights: [bc + bd, ac + ad, -ac - bc, -ad - bd] });
    // A plate's rigidity is about its shear modulus times a quarter of its thickness cubed.
    links.shares.push(
      (PLATE * PLATE) / (4 * (areaOf(a, b, c) + areaOf(a, b, d)) * areaOf(...pointAt(triangles, element))),
    );
    links.elements.push(element);
  }
  return links;
}

/** Where neighbouring vertices follow different bones most. */
function jointsOf({ triangles, sources }: Sheet, { skin }: Surface): Joint[] {
  const seams = new Map<string, { bones: [number, number]; vertices: number[] }>();
  for (const [i, vertex] of triangles.entries()) {
    const other = triangles[i - (i % 3) + ((i + 1) % 3)];
    const bones = [vertex, other].map((end) => skin[sources[end]][0].bone).sort((a, b) => a - b) as [number, number];
    if (bones[0] === bones[1]) continue;
    if (!seams.has(bones.join())) seams.set(bones.join(), { bones, vertices: [] });
    seams.get(bones.join())?.vertices.push(vertex, other);
  }
  return [...seams.values()].map(({ bones, vertices }) => ({ bones, at: meanOf(vertices.map(atVertex)) }));
}

/** Vertices of the surface that are not in the sheet ride on nothing, but a follower's go with the nearest flesh. */
function embed({ vertexOf }: Sheet, surface: Surface): Cage['embedding'] {
  const nearest = nearestFlesh(surface);
  return surface.parts.flatMap(({ first, count, follows }) =>
    range(count).map((i) => {
      const vertex = vertexOf[follows ? nearest(first + i) : first + i];
      return vertex >= 0 ? atVertex(vertex) : { vertices: [], weights: [] };
    }),
  );
}

export function cageOfSheet(sheet: Sheet, surface: Surface): Cage {
  const { positions, triangles, areas, sources } = sheet;
  const count = triangles.length / 3;
  if (count === 0) throw new InputError('the sheet has no triangle with any area. Export it with its faces.');
  checkSheetVertices(sources.length);
  return {
    positions,
    tetrahedra: Uint32Array.from({ length: 4 * count }, (_, i) => triangles[3 * (i >> 2) + ((i & 3) % 3)]),
    young: new Float64Array(count).fill(1),
    poisson: new Float64Array(count),
    masses: areas,
    volume: PLATE * areas.reduce((sum, area) => sum + area),
    thickness: PLATE,
    links: bendingLinks(sheet),
    sheet,
    embedding: embed(sheet, surface),
    boneShares: sources.map((vertex) => new Map(surface.skin[vertex].map(({ bone, weight }) => [bone, weight]))),
    joints: jointsOf(sheet, surface),
  };
}
