// Finds what each object of a glTF file holds beyond the fields that a document has.
import type { Document, ExtensibleProperty, GLTF } from '@gltf-transform/core';
import { type JsonObject, setRawJson } from './raw-extensions.js';

/** Holds extras that are no JSON object, where the baker needs an object for its own. */
export const WRAPPED_EXTRAS = 'supple_extras';

/** What a document holds of each kind of object. The rest of a file is never rebuilt from the document. */
const HELD_FIELDS = {
  scene: ['name', 'nodes'],
  node: ['name', 'children', 'mesh', 'skin', 'camera', 'weights', 'matrix', 'translation', 'rotation', 'scale'],
  mesh: ['name', 'primitives', 'weights'],
  primitive: ['attributes', 'indices', 'material', 'mode', 'targets'],
  skin: ['name', 'inverseBindMatrices', 'skeleton', 'joints'],
  animation: ['name', 'channels', 'samplers'],
  channel: ['sampler', 'target'],
  target: ['node', 'path'],
  sampler: ['input', 'output', 'interpolation'],
};

type Kind = keyof typeof HELD_FIELDS;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const isEmpty = (object: object) => Object.keys(object).length === 0;

export function omit<T extends object>(object: T, fields: readonly string[]): T {
  return Object.fromEntries(Object.entries(object).filter(([field]) => !fields.includes(field))) as T;
}

/** Without some extensions, and without `extensions` if they were the only ones. */
export function omitExtensions<T extends { extensions?: Record<string, unknown> }>(object: T, names: string[]): T {
  if (!names.some((name) => object.extensions?.[name])) return object;
  const extensions = omit(object.extensions ?? {}, names);
  return isEmpty(extensions) ? omit(object, ['extensions']) : { ...object, extensions };
}

/** Each object that is rebuilt from the document, with its JSON in a file of the same order. */
export function* pairsOf(document: Document, json: GLTF.IGLTF): Generator<[Kind, ExtensibleProperty, JsonObject]> {
  function* zip(kind: Kind, properties: ExtensibleProperty[], objects: object[] = []) {
    for (const [i, property] of properties.entries())
      yield [kind, property, objects[i]] as [Kind, ExtensibleProperty, JsonObject];
  }
  const root = document.getRoot();
  yield* zip('scene', root.listScenes(), json.scenes);
  yield* zip('node', root.listNodes(), json.nodes);
  yield* zip('skin', root.listSkins(), json.skins);
  yield* zip('mesh', root.listMeshes(), json.meshes);
  yield* zip('animation', root.listAnimations(), json.animations);
  for (const [i, mesh] of root.listMeshes().entries())
    yield* zip('primitive', mesh.listPrimitives(), json.meshes?.[i].primitives);
  for (const [i, animation] of root.listAnimations().entries()) {
    yield* zip('channel', animation.listChannels(), json.animations?.[i].channels);
    yield* zip('sampler', animation.listSamplers(), json.animations?.[i].samplers);
  }
}

/** A document holds extras only as an object with something in it. Other extras stay raw. */
function splitExtras(extras: unknown): { held: JsonObject; raw?: unknown } {
  if (!isObject(extras) || isEmpty(extras)) return { held: {}, raw: extras };
  return { held: omit(extras, [WRAPPED_EXTRAS]), raw: extras[WRAPPED_EXTRAS] };
}

/** Ties to the objects of a document, just read from `json`, what it left out. `decoded` extensions have done their job. */
export function keepRawFields(document: Document, json: GLTF.IGLTF, decoded: string[]): void {
  setRawJson(document.getRoot(), { extensions: json.extensions });
  for (const [kind, property, object] of pairsOf(document, json)) {
    const fields = omitExtensions(omit(object, [...HELD_FIELDS[kind], 'extras']), decoded);
    const { held, raw } = splitExtras(object.extras);
    property.setExtras(held);
    if (raw !== undefined) fields.extras = raw;
    const target = kind === 'channel' ? omit(object.target as JsonObject, HELD_FIELDS.target) : {};
    if (!isEmpty(target)) fields.target = target;
    if (!isEmpty(fields)) setRawJson(property, fields);
  }
}
