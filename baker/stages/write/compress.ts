// Compresses a GLB's meshes without loss. Animations and dynamics stay plain, so the runtime's core needs no decoder.
import type { GLTF } from '@gltf-transform/core';
import { bufferViewBytes, type Glb, type GltfJson } from '../../../shared/format/glb.js';
import { roundUp } from '../../../shared/kernels/embedded.js';

const MESHOPT = 'EXT_meshopt_compression';
const INDEX_BYTES: Record<number, number> = { 5123: 2, 5125: 4 };
const ELEMENT_ARRAY_BUFFER = 34963;

/** How a buffer view can be encoded, if it holds vertices, or indices of one width. */
function layoutOf({ accessors = [] }: GLTF.IGLTF, { byteStride, byteLength, target }: GLTF.IBufferView, index: number) {
  const widths = new Set(
    accessors.filter(({ bufferView }) => bufferView === index).map(({ componentType }) => INDEX_BYTES[componentType]),
  );
  const stride = target === ELEMENT_ARRAY_BUFFER && widths.size === 1 ? [...widths][0] : byteStride;
  if (!stride || byteLength % stride !== 0) return undefined;
  return { mode: byteStride ? 'ATTRIBUTES' : 'INDICES', byteStride: stride, count: byteLength / stride };
}

export async function compressMeshes(glb: Glb): Promise<Glb> {
  const { MeshoptEncoder } = await import('meshoptimizer');
  await MeshoptEncoder.ready;
  const json = glb.json as GLTF.IGLTF;
  const chunks: Uint8Array[] = [];
  let [stored, decoded] = [0, 0];
  const store = (bytes: Uint8Array) => {
    const place = { buffer: 0, byteOffset: stored, byteLength: bytes.length };
    chunks.push(bytes, new Uint8Array(roundUp(bytes.length, 4) - bytes.length));
    stored += roundUp(bytes.length, 4);
    return place;
  };
  const bufferViews = json.bufferViews?.map((view, index) => {
    const [bytes, layout] = [bufferViewBytes(glb, index), layoutOf(json, view, index)];
    if (!layout) return { ...view, ...store(bytes) };
    const encoded = MeshoptEncoder.encodeGltfBuffer(bytes.slice(), layout.count, layout.byteStride, layout.mode, 0);
    const byteOffset = decoded;
    decoded += roundUp(bytes.length, 4);
    return { ...view, buffer: 1, byteOffset, extensions: { [MESHOPT]: { ...store(encoded), ...layout } } };
  });
  if (decoded === 0) return glb;
  const compressed = {
    ...json,
    bufferViews,
    buffers: [{ byteLength: stored }, { byteLength: decoded, extensions: { [MESHOPT]: { fallback: true } } }],
    extensionsUsed: [...(json.extensionsUsed ?? []), MESHOPT],
    extensionsRequired: [...(json.extensionsRequired ?? []), MESHOPT],
  };
  return { json: compressed as GltfJson, binary: Buffer.concat(chunks) };
}
