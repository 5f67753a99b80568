// Compresses a GLB's meshes without loss. Animations and dynamics stay plain, so the runtime's core needs no decoder.
import type { GLTF } from '@gltf-transform/core';
import { bufferViewBytes, type Glb, type GltfJson } from '../../../shared/format/glb.js';
import { roundUp } from '../../../shared/kernels/embedded.js';
import { elementBytesOf } from '../../model/readers/gltf-data.js';
import { VIEW_ALIGNMENT } from '../../model/writers/buffer-views.js';

const MESHOPT = 'EXT_meshopt_compression';

interface Layout {
  mode: 'ATTRIBUTES' | 'INDICES';
  byteStride: number;
  count: number;
}

const LONGEST_STRIDE = 256;

/** How each buffer view can be encoded, if it holds only vertices, or only indices of one width. */
function layoutsOf({
  accessors = [],
  bufferViews = [],
  meshes = [],
  animations = [],
}: GLTF.IGLTF): (Layout | undefined)[] {
  const primitives = meshes.flatMap((mesh) => mesh.primitives);
  const holders = primitives.flatMap(({ attributes, targets = [] }) => [attributes, ...targets]);
  const vertices = new Set(holders.flatMap((holder) => Object.values(holder)));
  const indices = new Set(primitives.map((primitive) => primitive.indices));
  for (const { input, output } of animations.flatMap(({ samplers }) => samplers))
    for (const key of [input, output]) vertices.delete(key);
  const users = bufferViews.map((): number[] => []);
  for (const [i, { bufferView = -1 }] of accessors.entries()) users[bufferView]?.push(i);

  return bufferViews.map((view, index) => {
    const [size, ...others] = new Set(users[index].map((i) => elementBytesOf(accessors[i])));
    const layout = (mode: Layout['mode'], byteStride: number) =>
      byteStride <= LONGEST_STRIDE ? { mode, byteStride, count: Math.ceil(view.byteLength / byteStride) } : undefined;
    if (size === undefined) return undefined;
    if (users[index].every((i) => indices.has(i)))
      return size > 1 && others.length === 0 && !view.byteStride ? layout('INDICES', size) : undefined;
    if (!users[index].every((i) => vertices.has(i))) return undefined;
    return layout('ATTRIBUTES', view.byteStride ?? (others.length === 0 && size % 4 === 0 ? size : 4));
  });
}

export async function compressMeshes(glb: Glb): Promise<Glb> {
  const { MeshoptEncoder } = await import('meshoptimizer');
  await MeshoptEncoder.ready;
  const json = glb.json as GLTF.IGLTF;
  const chunks: Uint8Array[] = [];
  let [stored, decoded] = [0, 0];
  const store = (bytes: Uint8Array) => {
    const place = { buffer: 0, byteOffset: stored, byteLength: bytes.length };
    chunks.push(bytes, new Uint8Array(roundUp(bytes.length, VIEW_ALIGNMENT) - bytes.length));
    stored += roundUp(bytes.length, VIEW_ALIGNMENT);
    return place;
  };
  const layouts = layoutsOf(json);
  const bufferViews = json.bufferViews?.map((view, index) => {
    const [bytes, layout] = [bufferViewBytes(glb, index), layouts[index]];
    if (!layout) return { ...view, ...store(bytes) };
    // The last element of an interleaved view may lack its padding.
    const whole = new Uint8Array(layout.count * layout.byteStride);
    whole.set(bytes);
    const encoded = MeshoptEncoder.encodeGltfBuffer(whole, layout.count, layout.byteStride, layout.mode, 0);
    const byteOffset = decoded;
    decoded += roundUp(whole.length, VIEW_ALIGNMENT);
    return {
      ...view,
      buffer: 1,
      byteOffset,
      byteLength: whole.length,
      extensions: { ...view.extensions, [MESHOPT]: { ...store(encoded), ...layout } },
    };
  });
  if (decoded === 0) return glb;
  const compressed = {
    ...json,
    bufferViews,
    buffers: [
      { ...json.buffers?.[0], byteLength: stored },
      { byteLength: decoded, extensions: { [MESHOPT]: { fallback: true } } },
    ],
    extensionsUsed: [...(json.extensionsUsed ?? []), MESHOPT],
    extensionsRequired: [...(json.extensionsRequired ?? []), MESHOPT],
  };
  return { json: compressed as GltfJson, binary: Buffer.concat(chunks) };
}
