// The accessors, images and buffer views of the baked file: the source's in their places, and then the new ones.
import type { Accessor, Document, GLTF, TypedArray } from '@gltf-transform/core';
import { EXTENSION } from '../../../shared/format/dynamics.js';
import { elementBytesOf, mimeTypeOf } from '../readers/gltf-data.js';
import { DRACO, MESHOPT } from '../readers/gltf-extensions.js';
import { omit, omitExtensions } from '../readers/raw-fields.js';
import type { SourceFile } from '../readers/source-file.js';
import { AccessorWriter, type Usage } from './accessor-writer.js';
import { bytesOf, packViews, spread, type View } from './buffer-views.js';
import { StableList } from './stable-list.js';

export interface FileData {
  json: Pick<GLTF.IGLTF, 'accessors' | 'bufferViews' | 'images'>;
  binary: Uint8Array;
  indexOf: Map<Accessor | null, number>;
}

/** These stand where an earlier bake or compressed data was, if nothing new takes the place. */
const EMPTY_VIEW: View = { json: {}, bytes: new Uint8Array(4) };
const EMPTY_ACCESSOR: GLTF.IAccessor = { type: 'SCALAR', componentType: 5126, count: 1 };
const DATA_FIELDS = ['bufferView', 'byteOffset', 'sparse', 'normalized', 'min', 'max'];

/** What meshes and animations use each accessor for, and those for which glTF demands bounds. */
function usagesOf(document: Document) {
  const usages = new Map<Accessor | null, Usage>();
  const bounded = new Set<Accessor | null>();
  const root = document.getRoot();
  for (const primitive of root.listMeshes().flatMap((mesh) => mesh.listPrimitives())) {
    usages.set(primitive.getIndices(), 'indices');
    for (const holder of [primitive, ...primitive.listTargets()]) {
      for (const accessor of holder.listAttributes())
        usages.set(accessor, holder === primitive ? 'vertices' : 'targets');
      bounded.add(holder.getAttribute('POSITION'));
    }
  }
  for (const sampler of root.listAnimations().flatMap((animation) => animation.listSamplers())) {
    usages.set(sampler.getInput(), 'keys').set(sampler.getOutput(), 'keys');
    bounded.add(sampler.getInput());
  }
  return { usages, bounded };
}

const shapeOf = (accessor: Accessor) => ({
  type: accessor.getType(),
  componentType: accessor.getComponentType(),
  count: accessor.getCount(),
});

/** The file's own are kept if they are right. */
function boundsOf(accessor: Accessor, { min, max }: GLTF.IAccessor): Pick<GLTF.IAccessor, 'min' | 'max'> {
  const choose = (given: number[] | undefined, found: number[]) =>
    found.every((value, i) => value === Math.fround(given?.[i] ?? Number.NaN)) ? given : found;
  return { min: choose(min, accessor.getMin([])), max: choose(max, accessor.getMax([])) };
}

/** Whether an accessor's bytes can stay where the file has them. Changed values of the same type are written there. */
function keepInPlace(accessor: Accessor, json: GLTF.IAccessor, isChanged: boolean, isKeys: boolean, views: View[]) {
  const view = views[json.bufferView ?? -1];
  const size = elementBytesOf(json);
  const stride = view?.json.byteStride ?? size;
  // The runtime reads animations without a glTF library, and only plain accessors.
  if (isKeys && (!view || json.sparse || stride !== size)) return false;
  if (!isChanged) return true;
  const isAlike = Object.entries(shapeOf(accessor)).every(([field, value]) => json[field as 'count'] === value);
  if (!view || json.sparse || !isAlike) return false;
  spread(bytesOf(accessor.getArray() as TypedArray), size, view.bytes.subarray(json.byteOffset ?? 0), stride);
  return true;
}

const viewsOf = (accessor: GLTF.IAccessor | undefined) => [
  accessor?.bufferView,
  accessor?.sparse?.indices.bufferView,
  accessor?.sparse?.values.bufferView,
];

/** The views whose data is not needed any more. One that the baker knows no use of may belong to an extension. */
function spentViews(json: GLTF.IGLTF, kept: (GLTF.IAccessor | undefined)[]): Set<number | undefined> {
  const primitives = json.meshes?.flatMap((mesh) => mesh.primitives ?? []) ?? [];
  const holders = [json.extensions?.[EXTENSION], ...primitives.map(({ extensions }) => extensions?.[DRACO])];
  const spent = new Set([
    ...holders.map((holder) => (holder as { bufferView?: number } | undefined)?.bufferView),
    ...(json.accessors ?? []).flatMap(viewsOf),
  ]);
  for (const view of [...kept.flatMap(viewsOf), ...(json.images ?? []).map(({ bufferView }) => bufferView)])
    spent.delete(view);
  return spent;
}

export function writeFileData(document: Document, file: SourceFile): FileData {
  const { usages, bounded } = usagesOf(document);
  const sourceViews = (file.json.bufferViews ?? []).map((json, i) => ({
    json: omitExtensions(json, MESHOPT),
    bytes: new Uint8Array(file.views[i]),
  }));

  // An accessor that the baker has stopped using stays too, for whatever else refers to it.
  const kept = new Array<GLTF.IAccessor | undefined>(file.json.accessors?.length ?? 0).fill(undefined);
  const moved = new Set<Accessor>();
  for (const [accessor, { index, stored }] of file.accessors) {
    const json = file.json.accessors?.[index] as GLTF.IAccessor;
    const isChanged = !accessor.isDisposed() && accessor.getArray() !== stored;
    if (!keepInPlace(accessor, json, isChanged, usages.get(accessor) === 'keys', sourceViews)) moved.add(accessor);
    kept[index] = moved.has(accessor) ? omit(json, DATA_FIELDS) : json;
  }
  const spent = spentViews(file.json, kept);
  const views = new StableList<View>(sourceViews.map((view, i) => (spent.has(i) ? undefined : view)));
  const images = file.json.images?.map((image, i) => {
    if (!image.uri) return image;
    const bytes = file.images[i];
    return { ...omit(image, ['uri']), mimeType: mimeTypeOf(image, bytes), bufferView: views.add({ json: {}, bytes }) };
  });

  const accessors = new StableList(kept);
  const writer = new AccessorWriter(views);
  const indexOf: FileData['indexOf'] = new Map();
  for (const accessor of document.getRoot().listAccessors()) {
    const source = file.accessors.get(accessor);
    const usage = usages.get(accessor);
    if (!source && !usage) continue;
    const index = source?.index ?? accessors.add(EMPTY_ACCESSOR);
    let json = kept[index] as GLTF.IAccessor;
    if (!source || moved.has(accessor)) {
      const normalized = accessor.getNormalized() || undefined;
      json = { ...json, ...shapeOf(accessor), normalized, ...writer.write(accessor, usage ?? 'other') };
    }
    const hasStaleBounds = json.min && accessor.getArray() !== source?.stored;
    kept[index] = bounded.has(accessor) || hasStaleBounds ? { ...json, ...boundsOf(accessor, json) } : json;
    indexOf.set(accessor, index);
  }
  writer.finish();

  const { bufferViews, binary } = packViews(views.close(EMPTY_VIEW));
  return { json: { accessors: accessors.close(EMPTY_ACCESSOR), bufferViews, images }, binary, indexOf };
}
