// Writes a document into a copy of the glTF file that it came from. No list is reordered, so every index stays right.
import type { Document, GLTF } from '@gltf-transform/core';
import type { Glb, GltfJson } from '../../../shared/format/glb.js';
import { MESHOPT, SPENT_EXTENSIONS } from '../readers/gltf-extensions.js';
import { omit, omitExtensions } from '../readers/raw-fields.js';
import type { SourceFile } from '../readers/source-file.js';
import { writeFileData } from './file-data.js';
import { writeObjects } from './object-json.js';
import { withCopiedMeshes } from './vrm-meshes.js';

function namesOf(given: string[] = [], added: { extensionName: string }[]): string[] {
  const names = new Set([...given, ...added.map(({ extensionName }) => extensionName)]);
  return [...names].filter((name) => !SPENT_EXTENSIONS.includes(name));
}

export function updateFile(document: Document, file: SourceFile): Glb {
  const root = document.getRoot();
  const { json: data, binary, indexOf } = writeFileData(document, file);
  const objects = writeObjects(document, indexOf);
  const buffer = omitExtensions(omit<GLTF.IProperty>(file.json.buffers?.[0] ?? {}, ['uri']), MESHOPT);
  const json: GLTF.IGLTF = {
    ...file.json,
    ...data,
    ...objects,
    buffers: [{ ...buffer, byteLength: binary.length }],
    extensions: omit(withCopiedMeshes(file.json, objects.nodes) ?? {}, SPENT_EXTENSIONS),
    extensionsUsed: namesOf(file.json.extensionsUsed, root.listExtensionsUsed()),
    extensionsRequired: namesOf(file.json.extensionsRequired, root.listExtensionsRequired()),
  };
  const filled = Object.entries(json).filter(
    ([key, value]) => key === 'extras' || !Array.isArray(value) || value.length > 0,
  );
  return { json: Object.fromEntries(filled) as GltfJson, binary };
}
