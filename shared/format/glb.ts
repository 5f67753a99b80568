import { AssetError, damaged } from './asset-error.js';

/**
 * The baker marks, in `extras.supple`, each animation and channel that it adds or changes. A changed channel's mark
 * names the sampler that it had, which stays in the file.
 */
export interface BakerMark {
  original?: number;
}

export interface ChannelTarget {
  node?: number;
  path: string;
  extensions?: { KHR_animation_pointer?: { pointer?: string } };
}

/** The node and path that a channel drives, whether it names them itself or through `KHR_animation_pointer`. */
export function resolveTarget(target: ChannelTarget): ChannelTarget {
  const pointer = String(target?.extensions?.KHR_animation_pointer?.pointer);
  const [, node, path] = /^\/nodes\/(\d+)\/(translation|rotation|scale|weights)$/.exec(pointer) ?? [];
  return path ? { node: Number(node), path } : target;
}

/** The parts of a glTF document that Supple reads without a glTF library. */
export interface GltfJson {
  extensions?: Record<string, unknown>;
  extensionsUsed?: string[];
  buffers?: { byteLength: number }[];
  bufferViews?: { buffer: number; byteOffset?: number; byteLength: number; byteStride?: number }[];
  accessors?: { bufferView?: number; byteOffset?: number; componentType: number; count: number; type: string }[];
  nodes?: { mesh?: number; children?: number[] }[];
  meshes?: { primitives: { targets?: unknown[] }[]; extras?: { targetNames?: unknown } }[];
  animations?: {
    name?: string;
    extras?: { supple?: BakerMark };
    channels: { sampler: number; target: ChannelTarget; extras?: { supple?: BakerMark } }[];
    samplers: { input: number; output: number; interpolation?: string }[];
  }[];
}

export interface Glb {
  json: GltfJson;
  binary: Uint8Array;
}

const MAGIC = 0x46546c67;
const JSON_CHUNK = 0x4e4f534a;
const BINARY_CHUNK = 0x004e4942;
const HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function isGlb(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && viewOf(bytes).getUint32(0, true) === MAGIC;
}

export function unpackGlb(bytes: Uint8Array): Glb {
  if (!isGlb(bytes)) throw new AssetError('This is not a GLB file. Give the .glb that `supple bake` wrote.');
  const view = viewOf(bytes);
  const length = bytes.length < HEADER_BYTES ? Infinity : view.getUint32(8, true);
  if (length > bytes.length) {
    throw new AssetError(`The file is cut off after ${bytes.length} bytes. Copy or export it again.`);
  }
  const chunks = new Map<number, Uint8Array>();
  for (let at = HEADER_BYTES; at + CHUNK_HEADER_BYTES <= length; ) {
    const end = at + CHUNK_HEADER_BYTES + view.getUint32(at, true);
    if (end > length) throw damaged('a chunk runs past the end of the file');
    chunks.set(view.getUint32(at + 4, true), bytes.subarray(at + CHUNK_HEADER_BYTES, end));
    at = end;
  }
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(chunks.get(JSON_CHUNK)).replace(/\0{1,3}$/, ''));
  } catch {
    throw damaged('its JSON cannot be read');
  }
  if (typeof json !== 'object' || json === null) throw damaged('its JSON is not a glTF document');
  return { json, binary: chunks.get(BINARY_CHUNK) ?? new Uint8Array() };
}

export function packGlb({ json, binary }: Glb): Uint8Array {
  const text = new TextEncoder().encode(JSON.stringify(json));
  const [textBytes, binaryBytes] = [text, binary].map((chunk) => Math.ceil(chunk.length / 4) * 4);
  const textAt = HEADER_BYTES + CHUNK_HEADER_BYTES;
  const binaryAt = textAt + textBytes + CHUNK_HEADER_BYTES;
  const bytes = new Uint8Array(binaryAt + binaryBytes);
  const view = viewOf(bytes);
  for (const [i, word] of [MAGIC, 2, bytes.length, textBytes, JSON_CHUNK].entries()) view.setUint32(4 * i, word, true);
  bytes.fill(0x20, textAt, textAt + textBytes).set(text, textAt);
  view.setUint32(binaryAt - 8, binaryBytes, true);
  view.setUint32(binaryAt - 4, BINARY_CHUNK, true);
  bytes.set(binary, binaryAt);
  return bytes;
}

export function bufferViewBytes({ json, binary }: Glb, index: number | undefined): Uint8Array {
  const view = json.bufferViews?.[index ?? -1];
  const start = view?.byteOffset ?? 0;
  if (view?.buffer !== 0 || !(start >= 0 && start + view.byteLength <= binary.length)) {
    throw damaged('a buffer view is missing or lies outside the file');
  }
  return binary.subarray(start, start + view.byteLength);
}

/** For each component type: its bytes, and how to read one. Integers in animations are always normalized. */
const COMPONENTS: Record<number, [number, (view: DataView, at: number) => number]> = {
  5120: [1, (view, at) => Math.max(-1, view.getInt8(at) / 127)],
  5121: [1, (view, at) => view.getUint8(at) / 255],
  5122: [2, (view, at) => Math.max(-1, view.getInt16(at, true) / 32767)],
  5123: [2, (view, at) => view.getUint16(at, true) / 65535],
  5126: [4, (view, at) => view.getFloat32(at, true)],
};

/** The numbers of a tightly packed accessor, such as those of an animation, with `width` to an element. */
export function readAccessor(glb: Glb, index: number, width: number): Float32Array {
  const accessor = glb.json.accessors?.[index];
  const component = COMPONENTS[accessor?.componentType ?? 0];
  if (!accessor || !component) throw damaged('an animation has no data');
  const [bytes, read] = component;
  const view = viewOf(bufferViewBytes(glb, accessor.bufferView).subarray(accessor.byteOffset ?? 0));
  const length = accessor.count * width;
  if (!(length > 0 && length * bytes <= view.byteLength)) throw damaged('an animation runs past its data');
  const values = new Float32Array(length);
  for (let i = 0; i < values.length; i++) values[i] = read(view, i * bytes);
  if (!values.every(Number.isFinite)) throw damaged('an animation holds a number that is not finite');
  return values;
}
