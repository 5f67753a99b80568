// Gives accessors their bytes. Those that are alike share a view, which keeps the JSON short and compresses well.
import type { Accessor, GLTF, TypedArray } from '@gltf-transform/core';
import { roundUp } from '../../../shared/kernels/embedded.js';
import { range } from '../../base/collections.js';
import { ARRAY_BUFFER, bytesOf, ELEMENT_ARRAY_BUFFER, spread, type View } from './buffer-views.js';
import type { StableList } from './stable-list.js';

export type Usage = 'vertices' | 'targets' | 'indices' | 'keys' | 'other';

interface SharedView {
  view: View;
  index: number;
  chunks: Uint8Array[];
  length: number;
}

export class AccessorWriter {
  private readonly shared = new Map<string, SharedView>();

  constructor(private readonly views: StableList<View>) {}

  /** Returns the fields that say where the data is. */
  write(accessor: Accessor, usage: Usage): Partial<GLTF.IAccessor> {
    const array = accessor.getArray() as TypedArray;
    if (accessor.getSparse() && usage === 'targets') return this.writeSparse(array, accessor.getElementSize());
    if (usage !== 'vertices' && usage !== 'targets') {
      const json = usage === 'indices' ? { target: ELEMENT_ARRAY_BUFFER } : {};
      return this.append(usage === 'indices' ? `indices ${array.BYTES_PER_ELEMENT}` : usage, json, bytesOf(array));
    }
    const size = accessor.getElementSize() * array.BYTES_PER_ELEMENT;
    const byteStride = roundUp(size, 4);
    const padded = new Uint8Array(accessor.getCount() * byteStride);
    spread(bytesOf(array), size, padded, byteStride);
    return this.append(`${usage} ${byteStride}`, { byteStride, target: ARRAY_BUFFER }, padded);
  }

  /** Call it after the last `write`. */
  finish(): void {
    for (const { view, chunks } of this.shared.values()) view.bytes = Buffer.concat(chunks);
  }

  /** An accessor of zeros needs no data. */
  private writeSparse(array: TypedArray, width: number): Partial<GLTF.IAccessor> {
    const elementAt = (i: number) => array.subarray(i * width, (i + 1) * width);
    const listed = range(array.length / width).filter((i) => elementAt(i).some(Boolean));
    if (listed.length === 0) return {};
    const values = array.slice(0, listed.length * width);
    for (const [n, i] of listed.entries()) values.set(elementAt(i), n * width);
    const isShort = listed[listed.length - 1] < 65535;
    const indices = this.append('sparse', {}, bytesOf(isShort ? Uint16Array.from(listed) : Uint32Array.from(listed)));
    return {
      sparse: {
        count: listed.length,
        indices: { ...indices, componentType: isShort ? 5123 : 5125 },
        values: this.append('sparse', {}, bytesOf(values)),
      },
    };
  }

  private append(kind: string, json: View['json'], bytes: Uint8Array): { bufferView: number; byteOffset: number } {
    const view = { json, bytes };
    const shared = this.shared.get(kind) ?? { view, index: this.views.add(view), chunks: [], length: 0 };
    this.shared.set(kind, shared);
    const byteOffset = shared.length;
    shared.length += roundUp(bytes.length, 4);
    shared.chunks.push(bytes, new Uint8Array(roundUp(bytes.length, 4) - bytes.length));
    return { bufferView: shared.index, byteOffset };
  }
}
