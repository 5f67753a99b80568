// Where a glTF file uses extensions, and which of them the baker can pass through.
import type { GLTF } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { EXTENSION } from '../../../shared/format/dynamics.js';
import { InputError } from '../../base/errors.js';
import { quote } from '../../base/wording.js';
import { isObject } from './raw-fields.js';

export const DRACO = 'KHR_draco_mesh_compression';
export const MESHOPT = ['EXT_meshopt_compression', 'KHR_meshopt_compression'];
export const POINTER = 'KHR_animation_pointer';
/** These do not outlive reading: the data is decoded, and an earlier bake is replaced. */
export const SPENT_EXTENSIONS = [DRACO, ...MESHOPT, EXTENSION];

const UNDERSTOOD = [...SPENT_EXTENSIONS, POINTER, ...ALL_EXTENSIONS.map((extension) => extension.EXTENSION_NAME)];
/** The lists from which the baker takes shape and motion. */
const GEOMETRY = ['buffers', 'bufferViews', 'accessors', 'meshes', 'skins', 'animations'] as const;

/** Each value within some JSON, with its key, at any depth. */
export function* entriesWithin(json: unknown): Generator<[string, unknown]> {
  const open = [json];
  while (open.length > 0) {
    const value = open.pop();
    if (typeof value !== 'object' || value === null) continue;
    for (const entry of Object.entries(value)) {
      yield entry;
      open.push(entry[1]);
    }
  }
}

/** Each use of an extension within some JSON, with its name. */
export function* extensionsWithin(json: unknown): Generator<[string, unknown]> {
  for (const [key, value] of entriesWithin(json))
    if (key === 'extensions' && isObject(value)) yield* Object.entries(value);
}

/**
 * An unknown extension that a file requires is passed through too, unless it may change what the geometry means: it
 * stands on that, or nowhere, as `KHR_mesh_quantization` does.
 */
export function checkRequiredExtensions(json: GLTF.IGLTF): void {
  const isIn = (part: unknown, name: string) => [...extensionsWithin(part)].some(([other]) => other === name);
  for (const name of json.extensionsRequired ?? []) {
    if (UNDERSTOOD.includes(name) || (isIn(json, name) && !GEOMETRY.some((list) => isIn(json[list], name)))) continue;
    throw new InputError(`it needs the extension ${quote(name)}, which the baker cannot read. Export it without.`);
  }
}
