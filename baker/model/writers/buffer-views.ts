// The buffer views of a file that is being written.
import type { GLTF } from '@gltf-transform/core';
import { roundUp } from '../../../shared/kernels/embedded.js';

export interface View {
  /** Where it lies is settled by `packViews`. */
  json: Partial<GLTF.IBufferView>;
  bytes: Uint8Array;
}

export const ARRAY_BUFFER = 34962;
export const ELEMENT_ARRAY_BUFFER = 34963;
/** Some extensions hold 64-bit numbers. */
export const VIEW_ALIGNMENT = 8;

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Copies elements of `size` bytes to places that are `stride` bytes apart. */
export function spread(elements: Uint8Array, size: number, target: Uint8Array, stride: number): void {
  for (let from = 0, to = 0; from < elements.length; from += size, to += stride)
    for (let i = 0; i < size; i++) target[to + i] = elements[from + i];
}

/** Lays the views one after another in one buffer. */
export function packViews(views: View[]): { bufferViews: GLTF.IBufferView[]; binary: Uint8Array } {
  let length = 0;
  const bufferViews = views.map(({ json, bytes }) => {
    const byteOffset = roundUp(length, VIEW_ALIGNMENT);
    length = byteOffset + bytes.length;
    return { ...json, buffer: 0, byteOffset, byteLength: bytes.length };
  });
  const binary = new Uint8Array(length);
  for (const [i, { bytes }] of views.entries()) binary.set(bytes, bufferViews[i].byteOffset);
  return { bufferViews, binary };
}
