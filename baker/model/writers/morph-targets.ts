import type { Accessor, Document, Node, Primitive } from '@gltf-transform/core';
import { KHRMeshQuantization } from '@gltf-transform/extensions';
import { maxAbs } from '../../../shared/algebra/vector.js';
import type { DeformedMesh } from '../../../shared/format/dynamics.js';
import { AFFINE, invert, pullBack, turn } from '../../../shared/rig/affine.js';
import { atVertex, type Blend, interpolate, meanOf } from '../../base/geometry/blend.js';
import { isVrm } from '../readers/vrm.js';
import { numbersOf } from '../surface/accessors.js';
import { restWeights } from '../surface/part.js';
import type { Part, Surface } from '../surface/surface.js';

export interface TargetInput {
  surface: Surface;
  embedding: Blend[];
  /** The basis at the surface's vertices, and the longest displacement of each vector. */
  visibleBasis: Float32Array[];
  reach: Float32Array;
  /** From `fitNormalMaps`. */
  normalMaps: Float64Array[];
  /** Of the targets' names. */
  prefix: string;
  /** Targets that would take more bytes than this as floats are stored as integers. */
  floatBudget: number;
  /** Whether meshes that no target moves get none, and targets that move few vertices list only those. */
  sparse?: boolean;
}

/** For z = 1, in the mesh's own space. */
interface Deltas {
  positions: Float32Array;
  normals?: Float32Array;
}

/** At weight 1 a target moves the surface by at most this share of size. Viewers widen a mesh's bounds by it. */
const TARGET_REACH = 0.1;
/** Integer positions are used only where a step of theirs is under this share of size. */
const COARSEST_STEP = 1e-4;
/** A sparse accessor is smaller only if it lists less than about this share of the vertices. */
const SPARSE_SHARE = 0.4;
const SHORT = 32767;
const BYTE = 127;

function deltasOf(part: Part, { surface, embedding, visibleBasis, normalMaps }: TargetInput): Deltas[] {
  const { first, count, toScene } = part;
  const fromScene = new Float64Array(count * AFFINE);
  for (let vertex = 0; vertex < count; vertex++) invert(toScene[vertex], 0, fromScene, vertex * AFFINE);
  const normals = numbersOf(part.primitive.getAttribute('NORMAL'));
  // A prop's own weights extrapolate, and its grip turns as one, so the grip's mean serves all its normals.
  const isProp = part.holder !== undefined;
  const grip = () => [meanOf(Array.from(embedding[first].vertices, atVertex))];
  const blends = normals.length === 0 ? [] : isProp ? grip() : embedding.slice(first, first + count);
  const [inScene, changed] = [new Float64Array(3), new Float64Array(3)];
  return visibleBasis.map((vector, k) => {
    const maps = interpolate(blends, normalMaps[k], 9);
    const deltas = {
      positions: new Float32Array(3 * count),
      normals: blends.length > 0 ? new Float32Array(3 * count) : undefined,
    };
    for (let vertex = 0, at = 0; vertex < count; vertex++, at += 3) {
      const from = 3 * first + at;
      for (let axis = 0; axis < 3; axis++) {
        const moved = turn(fromScene, vertex * AFFINE, axis, vector[from], vector[from + 1], vector[from + 2]);
        deltas.positions[at + axis] = surface.frame.size * moved;
      }
      if (!deltas.normals) continue;
      // Normals go between spaces by the inverse transpose.
      for (let i = 0; i < 3; i++)
        inScene[i] = pullBack(fromScene, vertex * AFFINE, i, normals[at], normals[at + 1], normals[at + 2]);
      for (let i = 0, row = isProp ? 0 : 3 * at; i < 3; i++, row += 3)
        changed[i] = maps[row] * inScene[0] + maps[row + 1] * inScene[1] + maps[row + 2] * inScene[2];
      for (let i = 0; i < 3; i++)
        deltas.normals[at + i] = pullBack(toScene[vertex], 0, i, changed[0], changed[1], changed[2]) || 0;
    }
    return deltas;
  });
}

/** Babylon.js morphs an attribute only if every target has it, so each gets all that any has, as zeros. */
function evenOutTargets(document: Document, primitive: Primitive): void {
  const targets = primitive.listTargets();
  for (const semantic of new Set(targets.flatMap((target) => target.listSemantics()))) {
    const model = targets.map((target) => target.getAttribute(semantic)).find(Boolean) as Accessor;
    const lacking = targets.filter((target) => !target.getAttribute(semantic));
    if (lacking.length === 0) continue;
    const zeros = document
      .createAccessor()
      .setType(model.getType())
      .setArray(new Float32Array(model.getCount() * model.getElementSize()));
    for (const target of lacking) target.setAttribute(semantic, zeros);
  }
}

/** Appends the basis to the parts as morph targets. Returns what the extension says of them. */
export function addMorphTargets(
  document: Document,
  input: TargetInput,
): { meshes: DeformedMesh[]; weightScales: Float32Array } {
  const { surface, reach } = input;
  const isMoved = ({ first, count }: Part) =>
    input.visibleBasis.some((vector) => vector.subarray(3 * first, 3 * (first + count)).some(Boolean));
  const nodes = [...new Set(surface.parts.filter((part) => !input.sparse || isMoved(part)).map(({ node }) => node))];
  const parts = surface.parts.filter(({ node }) => nodes.includes(node));
  const ownWeights = new Map<Node, number[]>(nodes.map((node) => [node, restWeights(node)]));
  const deltas = parts.map((part) => deltasOf(part, input));
  const floatBytes = deltas
    .flat()
    .reduce((sum, { positions, normals }) => sum + positions.byteLength + (normals?.byteLength ?? 0), 0);
  // Not every reader of VRM knows KHR_mesh_quantization, so a VRM needs it only if it is to be compressed.
  const quantized = floatBytes > input.floatBudget && (input.floatBudget === 0 || !isVrm(document));
  // Normalized integers reach only to 1, so a target is scaled down until its normals fit.
  const weightScales = reach.map((longest, k) =>
    Math.max(longest / TARGET_REACH, ...(quantized ? deltas.map((part) => maxAbs(part[k].normals ?? [])) : [])),
  );
  if (quantized) document.createExtension(KHRMeshQuantization).setRequired(true);

  const store = (values: Float32Array, scale: number, integers?: typeof Int16Array | typeof Int8Array) => {
    const unit = integers === Int16Array ? SHORT : BYTE;
    const array = integers
      ? new integers(values.map((value) => Math.round((unit * value) / scale)))
      : values.map((value) => value / scale);
    return document
      .createAccessor()
      .setType('VEC3')
      .setArray(array)
      .setNormalized(integers !== undefined)
      .setSparse(Boolean(input.sparse) && array.filter(Boolean).length < SPARSE_SHARE * array.length);
  };
  for (const [p, { primitive }] of parts.entries()) {
    const longest = Math.max(...deltas[p].map(({ positions }, k) => maxAbs(positions) / weightScales[k]));
    const fits = quantized && longest <= 1 && TARGET_REACH / (longest * SHORT) < COARSEST_STEP;
    for (const [k, { positions, normals }] of deltas[p].entries()) {
      const target = document.createPrimitiveTarget(`${input.prefix}${k}`);
      target.setAttribute('POSITION', store(positions, weightScales[k], fits ? Int16Array : undefined));
      if (normals) target.setAttribute('NORMAL', store(normals, weightScales[k], quantized ? Int8Array : undefined));
      primitive.addTarget(target);
    }
    evenOutTargets(document, primitive);
  }
  const all = document.getRoot().listNodes();
  const meshes = [...ownWeights].map(([node, own]) => {
    const weights = [...own, ...new Array<number>(reach.length).fill(0)];
    node.getMesh()?.setWeights(weights);
    if (node.getWeights().length > 0) node.setWeights(weights);
    return { node: all.indexOf(node), firstTarget: own.length };
  });
  return { meshes, weightScales };
}
