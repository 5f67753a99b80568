// The bytes of a glTF file: its buffers, views and images, wherever they are kept.
import { Accessor, ComponentTypeToTypedArray, FileUtils, type GLTF, ImageUtils } from '@gltf-transform/core';
import { InputError } from '../../base/errors.js';
import { readBytes, resolveBeside } from '../../base/files/read.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { quote } from '../../base/wording.js';
import { MESHOPT } from './gltf-extensions.js';

interface Span {
  buffer: number;
  byteOffset?: number;
  byteLength: number;
}

interface MeshoptView extends Span {
  count: number;
  byteStride: number;
  mode: string;
  filter?: string;
}

/** No accessor within the other limits comes near this many elements. */
const MOST_ELEMENTS = 6 * LIMITS.triangles;

export function elementBytesOf({ type, componentType }: Pick<GLTF.IAccessor, 'type' | 'componentType'>): number {
  return Accessor.getElementSize(type) * ComponentTypeToTypedArray[componentType].BYTES_PER_ELEMENT;
}

export const meshoptOf = ({ extensions }: GLTF.IProperty) =>
  MESHOPT.map((name) => extensions?.[name]).find(Boolean) as MeshoptView | undefined;

/** A few bytes of JSON can stand for any amount of data, so it is counted before any is made. */
export function checkDataSize({ accessors = [], bufferViews = [] }: GLTF.IGLTF): void {
  for (const { count } of accessors)
    checkLimit(count, MOST_ELEMENTS, 'elements in one accessor', 'Decimate the model.');
  const totals = [
    accessors.reduce((sum, accessor) => sum + accessor.count * elementBytesOf(accessor), 0),
    bufferViews.reduce((sum, { byteLength }) => sum + byteLength, 0),
  ];
  checkLimit(Math.max(...totals), LIMITS.unpackedBytes, 'bytes of unpacked data', 'Export a smaller file.');
}

function decodeUri(uri: string): string {
  try {
    return decodeURIComponent(uri);
  } catch {
    return uri;
  }
}

/** `path` is that of the file which holds the URI. */
export function readUri(uri: string, path: string): Uint8Array {
  if (uri.startsWith('data:')) {
    const comma = uri.indexOf(',');
    const data = uri.slice(comma + 1);
    return uri.slice(0, comma).endsWith('base64') ? Buffer.from(data, 'base64') : Buffer.from(decodeUri(data));
  }
  if (/^[a-z][a-z0-9+.-]+:\/\//i.test(uri)) {
    throw new InputError(
      `it refers to ${quote(uri)}, and the baker fetches nothing. Put that file beside the model, or export a .glb.`,
    );
  }
  const remedy = `${path} needs it: put it there, or export one self-contained .glb.`;
  return readBytes(resolveBeside(path, decodeUri(uri)), remedy);
}

/** `binary` is a GLB's own chunk. */
export function readBuffers({ buffers = [] }: GLTF.IGLTF, binary: Uint8Array, path: string): Uint8Array[] {
  return buffers.map((buffer) => {
    const { uri, byteLength } = buffer;
    const bytes = uri ? readUri(uri, path) : binary;
    if (bytes.length >= byteLength || meshoptOf(buffer)) return bytes;
    const name = uri && !uri.startsWith('data:') ? `its buffer ${quote(uri)}` : 'its buffer';
    throw new InputError(`${name} is missing or cut off. Copy or export the model again.`);
  });
}

function bytesOf(buffers: Uint8Array[], { buffer, byteOffset = 0, byteLength }: Span): Uint8Array {
  const bytes = buffers[buffer]?.subarray(byteOffset, byteOffset + byteLength);
  if (bytes?.length === byteLength) return bytes;
  throw new InputError('a buffer view lies outside its buffer. Export the model again.');
}

/** The decoder is large, so it loads only for a file that needs it. */
async function decodeMeshopt(buffers: Uint8Array[], packed: MeshoptView, byteLength: number): Promise<Uint8Array> {
  const { count, byteStride, mode, filter } = packed;
  if (!(count * byteStride <= byteLength)) throw new Error('a compressed view is longer than it says');
  const { MeshoptDecoder } = await import('meshoptimizer');
  await MeshoptDecoder.ready;
  const bytes = new Uint8Array(byteLength);
  MeshoptDecoder.decodeGltfBuffer(bytes, count, byteStride, bytesOf(buffers, packed), mode, filter);
  return bytes;
}

export async function readViews(json: GLTF.IGLTF, buffers: Uint8Array[]): Promise<Uint8Array[]> {
  const views: Uint8Array[] = [];
  for (const view of json.bufferViews ?? []) {
    const packed = meshoptOf(view);
    views.push(packed ? await decodeMeshopt(buffers, packed, view.byteLength) : bytesOf(buffers, view));
  }
  for (const accessor of json.accessors ?? []) {
    const { bufferView, byteOffset = 0, count } = accessor;
    if (bufferView === undefined) continue;
    const size = elementBytesOf(accessor);
    const end = byteOffset + (count - 1) * (json.bufferViews?.[bufferView]?.byteStride ?? size) + size;
    if (!(end <= views[bufferView]?.length))
      throw new InputError('an accessor lies outside its buffer view. Export the model again.');
  }
  return views;
}

/** As the image says, else by its bytes, else by its URI. */
export function mimeTypeOf({ mimeType, uri = '' }: GLTF.IImage, bytes: Uint8Array): string {
  const found = mimeType ?? (bytes.length > 16 ? ImageUtils.getMimeType(bytes) : null);
  return found ?? /^data:([^;,]+)/.exec(uri)?.[1] ?? ImageUtils.extensionToMimeType(FileUtils.extension(uri));
}
