// Ties each object of a document to the JSON that it was read from.
import type { Document, ExtensibleProperty, GLTF } from '@gltf-transform/core';
import { type JsonObject, setRawJson } from './raw-extensions.js';

/** Holds extras that are no JSON object, where the baker needs an object for its own. */
export const WRAPPED_EXTRAS = 'supple_extras';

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

/** A document holds extras only as an object with something in it. Other extras stay in the raw JSON. */
function tie(properties: ExtensibleProperty[], objects: object[] = []): void {
  for (const [i, property] of properties.entries()) {
    const object = objects[i] as JsonObject;
    const { extras } = object;
    const isHeld = isObject(extras) && !isEmpty(extras);
    property.setExtras(isHeld ? omit(extras, [WRAPPED_EXTRAS]) : {});
    setRawJson(property, isHeld ? { ...object, extras: extras[WRAPPED_EXTRAS] } : object);
  }
}

/** `document` has just been read from `json`, so their lists are in the same order. */
export function keepRawFields(document: Document, json: GLTF.IGLTF): void {
  const root = document.getRoot();
  setRawJson(root, { extensions: json.extensions });
  tie(root.listScenes(), json.scenes);
  tie(root.listNodes(), json.nodes);
  tie(root.listSkins(), json.skins);
  tie(root.listMeshes(), json.meshes);
  tie(root.listAnimations(), json.animations);
  for (const [i, mesh] of root.listMeshes().entries()) tie(mesh.listPrimitives(), json.meshes?.[i].primitives);
  for (const [i, animation] of root.listAnimations().entries()) {
    tie(animation.listChannels(), json.animations?.[i].channels);
    tie(animation.listSamplers(), json.animations?.[i].samplers);
  }
}
