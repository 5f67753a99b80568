import { identity, solveDense } from '../../../shared/algebra/matrix.js';
import { dot } from '../../../shared/algebra/vector.js';
import { range } from '../../base/collections.js';
import { atVertex, type Blend, interpolate, meanOf } from '../../base/geometry/blend.js';
import { pointAt, squaredDistance } from '../../base/geometry/points.js';
import { cornersOf } from '../../base/geometry/tetrahedra.js';
import type { Part, Surface } from '../../model/surface/surface.js';
import type { Cage } from '../../physics/cage/cage.js';

/** How much stiffer the flesh in a grip is, so that it turns as a whole and the prop keeps its shape. */
const GRIP_STIFFNESS = 25;
/** The grip is the flesh within this many cells of the nearest that the prop comes. */
const GRIP_REACH = 1;
/** A prop's distance is measured from at most this many of its vertices. */
const PROP_SAMPLES = 400;

/** The cage vertices of the holder's flesh that the prop touches or hangs from. */
function findGrip(cage: Cage, surface: Surface, parts: Part[], cell: number): number[] {
  const vertices = parts.flatMap(({ first, count }) => range(count).map((i) => first + i));
  const stride = Math.ceil(vertices.length / PROP_SAMPLES);
  const samples = vertices.filter((_, i) => i % stride === 0).map((vertex) => pointAt(surface.positions, vertex));
  const flesh = range(cage.masses.length).filter((vertex) => cage.boneShares[vertex].has(parts[0].holder ?? 0));
  const gaps = flesh.map((vertex) =>
    Math.sqrt(Math.min(...samples.map((point) => squaredDistance(cage.positions, vertex, point)))),
  );
  const nearest = gaps.reduce((a, b) => Math.min(a, b));
  const touching = new Set(flesh.filter((_, i) => gaps[i] <= nearest + GRIP_REACH * cell));
  const grip = new Set<number>();
  for (let t = 0; t < cage.young.length; t++) {
    const corners = cornersOf(cage.tetrahedra, t);
    if (corners.filter((vertex) => touching.has(vertex)).length >= Math.min(2, touching.size))
      for (const vertex of corners) grip.add(vertex);
  }
  return grip.size > 0 ? [...grip] : flesh;
}

/** For any point: its weights in the affine map that best fits the motion of the grip. */
function affineFit(cage: Cage, grip: number[], middle: Float64Array): (point: number[]) => Blend {
  const arms = grip.map((vertex) => pointAt(cage.positions, vertex).map((value, axis) => value - middle[axis]));
  const spread = new Float64Array(9).map((_, i) =>
    arms.reduce((sum, arm) => sum + arm[Math.floor(i / 3)] * arm[i % 3], 0),
  );
  const inverse = solveDense(spread, identity(3), 3) ?? new Float64Array(9);
  return (point) => {
    const lever = point.map((value, axis) => value - middle[axis]);
    const pull = [0, 3, 6].map((row) => dot(lever, inverse.subarray(row)));
    return { vertices: grip, weights: Float64Array.from(arms, (arm) => 1 / grip.length + dot(arm, pull)) };
  };
}

/** Makes each prop ride rigidly on the flesh that holds it. Props add no mass: games hide and swap them. */
export function attachProps(cage: Cage, surface: Surface, cell: number): void {
  const props = surface.parts.filter(({ holder }) => holder !== undefined);
  const stiffened = new Set<number>();
  for (const node of new Set(props.map((part) => part.node))) {
    const parts = props.filter((part) => part.node === node);
    const grip = findGrip(cage, surface, parts, cell);
    const middle = meanOf(grip.map(atVertex));
    const blendAt = affineFit(cage, grip, interpolate([middle], cage.positions));
    for (const { first, count } of parts) {
      for (let vertex = first; vertex < first + count; vertex++)
        cage.embedding[vertex] = blendAt(pointAt(surface.positions, vertex));
    }
    const bones: [number, number] = [parts[0].holder ?? 0, surface.skin[parts[0].first][0].bone];
    if (bones[0] !== bones[1] && !cage.joints.some((joint) => joint.bones.includes(bones[1])))
      cage.joints.push({ bones, at: middle });
    for (const vertex of grip) stiffened.add(vertex);
  }
  for (let t = 0; t < cage.young.length; t++) {
    if (cornersOf(cage.tetrahedra, t).every((vertex) => stiffened.has(vertex))) cage.young[t] = GRIP_STIFFNESS;
  }
}
