// Splits each triangle of a guide into four, again and again. Each primitive is split alone, so its seams stay.
import { type Accessor, type Document, type Node, Primitive, type PrimitiveTarget } from '@gltf-transform/core';
import { vec3 } from 'gl-matrix';
import { range } from '../../base/collections.js';
import { atVertex, type Blend, interpolate, meanOf } from '../../base/geometry/blend.js';
import { type Point3, pointAt } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { numbersOf } from '../../model/surface/accessors.js';
import { trianglesOf } from '../../model/surface/part.js';

/** For each primitive: each of its vertices as a blend of the guide's, which come first. */
export type Refinements = Map<Primitive, Blend[]>;

function split(triangles: number[], blends: Blend[]): number[] {
  const [middles, count] = [new Map<number, number>(), blends.length];
  const middle = (a: number, b: number) => {
    const edge = Math.min(a, b) * count + Math.max(a, b);
    if (!middles.has(edge)) middles.set(edge, blends.push(meanOf([blends[a], blends[b]])) - 1);
    return middles.get(edge) as number;
  };
  return range(triangles.length / 3).flatMap((t) => {
    const [a, b, c] = pointAt(triangles, t);
    const [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
    return [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca];
  });
}

/** Each new vertex keeps the heaviest of its parents' joints, as many as the primitive has room for. */
function blendSkin(
  primitive: Primitive,
  blends: Blend[],
): Map<string, Uint16Array<ArrayBuffer> | Float32Array<ArrayBuffer>> {
  const names = primitive.listSemantics().filter((name) => name.startsWith('JOINTS_'));
  const sets = names.map((name) =>
    [name, name.replace('JOINTS', 'WEIGHTS')].map((own) => numbersOf(primitive.getAttribute(own))),
  );
  const influences = blends.map(({ vertices, weights }) => {
    const sums = new Map<number, number>();
    for (const [k, vertex] of Array.from(vertices).entries()) {
      for (const [joints, shares] of sets)
        for (let i = 4 * vertex; i < 4 * vertex + 4; i++)
          if (shares[i] > 0) sums.set(joints[i], (sums.get(joints[i]) ?? 0) + weights[k] * shares[i]);
    }
    const kept = [...sums].sort((a, b) => b[1] - a[1] || a[0] - b[0]).slice(0, 4 * sets.length);
    return kept.map(([joint, weight]) => [joint, weight / kept.reduce((sum, [, other]) => sum + other, 0)]);
  });
  const column = (set: number, part: number) =>
    influences.flatMap((list) => range(4).map((i) => list[4 * set + i]?.[part] ?? 0));
  return new Map(
    names.flatMap((name, set): [string, Uint16Array<ArrayBuffer> | Float32Array<ArrayBuffer>][] => [
      [name, Uint16Array.from(column(set, 0))],
      [name.replace('JOINTS', 'WEIGHTS'), Float32Array.from(column(set, 1))],
    ]),
  );
}

function normalized(values: Float64Array, width: number): Float64Array {
  for (let at = 0; at < values.length; at += width) {
    const unit = vec3.normalize([0, 0, 0], values.subarray(at) as unknown as Point3);
    values.set(vec3.length(unit) > 0 ? unit : [0, 1, 0], at);
    // A tangent's fourth number is a sign.
    if (width === 4) values[at + 3] = values[at + 3] < 0 ? -1 : 1;
  }
  return values;
}

/** Smooth ones, for a guide that has none: wrinkles need normals to be seen. */
function normalsOf(positions: Float64Array, triangles: number[]): Float64Array {
  const normals = new Float64Array(positions.length);
  for (let t = 0; 3 * t < triangles.length; t++) {
    const area = areaVector(positions, ...pointAt(triangles, t));
    for (const vertex of pointAt(triangles, t)) for (let i = 0; i < 3; i++) normals[3 * vertex + i] += area[i];
  }
  return normalized(normals, 3);
}

function subdividePrimitive(document: Document, primitive: Primitive, times: number): Blend[] {
  const count = primitive.getAttribute('POSITION')?.getCount() ?? 0;
  const blends = range(count).map(atVertex);
  const triangles = range(times).reduce((coarser) => split(coarser, blends), trianglesOf(primitive, count));
  if (triangles.length === 0) return blends;
  const [skin, replaced] = [blendSkin(primitive, blends), [primitive.getIndices()]];
  for (const holder of [primitive, ...primitive.listTargets()] as (Primitive | PrimitiveTarget)[]) {
    for (const name of holder.listSemantics()) {
      const accessor = holder.getAttribute(name) as Accessor;
      const values = interpolate(blends, numbersOf(accessor), accessor.getElementSize());
      if (holder === primitive && (name === 'NORMAL' || name === 'TANGENT'))
        normalized(values, accessor.getElementSize());
      holder.setAttribute(
        name,
        document
          .createAccessor()
          .setType(accessor.getType())
          .setArray(skin.get(name) ?? new Float32Array(values)),
      );
      replaced.push(accessor);
    }
  }
  if (!primitive.getAttribute('NORMAL')) {
    const normals = normalsOf(numbersOf(primitive.getAttribute('POSITION')), triangles);
    primitive.setAttribute('NORMAL', document.createAccessor().setType('VEC3').setArray(new Float32Array(normals)));
  }
  const indices = blends.length < 2 ** 16 - 1 ? Uint16Array.from(triangles) : Uint32Array.from(triangles);
  primitive.setMode(Primitive.Mode.TRIANGLES).setIndices(document.createAccessor().setType('SCALAR').setArray(indices));
  for (const accessor of replaced) if (accessor?.listParents().length === 1) accessor.dispose();
  return blends;
}

export function subdivide(document: Document, nodes: Node[], times: number): Refinements {
  const primitives = new Set(nodes.flatMap((node) => node.getMesh()?.listPrimitives() ?? []));
  return new Map(
    [...primitives].map((primitive) => {
      // Another mesh may share its morph targets.
      for (const target of primitive.listTargets()) primitive.removeTarget(target).addTarget(target.clone());
      return [primitive, subdividePrimitive(document, primitive, times)];
    }),
  );
}
