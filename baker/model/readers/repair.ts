import type { Accessor, Document, Primitive } from '@gltf-transform/core';
import { numbersOf } from '../surface/accessors.js';

// What glTF demands of weights and normals, and what exporters and lossy compression often miss. Engines differ in
// what they then draw, so the baked file gets the values that the baker itself assumed.

const WEIGHT_SLACK = 2e-7;
const NORMAL_SLACK = 5e-3;

function normalizeWeights(primitive: Primitive): void {
  const accessors = primitive
    .listSemantics()
    .filter((name) => name.startsWith('WEIGHTS_'))
    .map((name) => primitive.getAttribute(name) as Accessor);
  const sets = accessors.map(numbersOf);
  const sums = new Float64Array(accessors[0]?.getCount() ?? 0);
  for (const weights of sets) for (let i = 0; i < weights.length; i++) sums[i >> 2] += Math.max(0, weights[i]);
  if (sums.every((sum) => !(sum > 0) || Math.abs(sum - 1) <= WEIGHT_SLACK)) return;
  for (const [set, accessor] of accessors.entries()) {
    accessor
      .setArray(Float32Array.from(sets[set], (weight, i) => Math.max(0, weight) / (sums[i >> 2] || 1)))
      .setNormalized(false);
  }
}

function normalizeNormals(accessor: Accessor | null): void {
  const given = accessor?.getArray();
  if (!(given instanceof Float32Array)) return;
  // The writer knows a changed accessor by its new array.
  let normals = given;
  for (let i = 0; i < normals.length; i += 3) {
    const length = Math.sqrt(normals[i] ** 2 + normals[i + 1] ** 2 + normals[i + 2] ** 2);
    if (Math.abs(length - 1) <= NORMAL_SLACK) continue;
    if (normals === given) normals = given.slice();
    normals.set(
      length > 0 && length < Infinity ? normals.slice(i, i + 3).map((value) => value / length) : [0, 1, 0],
      i,
    );
  }
  accessor?.setArray(normals);
}

export function repair(document: Document): void {
  const meshes = document.getRoot().listMeshes();
  for (const primitive of meshes.flatMap((mesh) => mesh.listPrimitives())) {
    normalizeWeights(primitive);
    normalizeNormals(primitive.getAttribute('NORMAL'));
  }
}
