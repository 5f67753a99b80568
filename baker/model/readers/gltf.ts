import { type Document, type GLTF, type JSONDocument, Logger, NodeIO, VertexLayout } from '@gltf-transform/core';
import {
  EXTMeshGPUInstancing,
  KHRDracoMeshCompression,
  KHRMeshQuantization,
  KHRNodeVisibility,
} from '@gltf-transform/extensions';
import { AssetError } from '../../../shared/format/asset-error.js';
import { isGlb, unpackGlb } from '../../../shared/format/glb.js';
import { BakeError, InputError, messageOf } from '../../base/errors.js';
import { decodeText } from '../../base/files/read.js';
import { checkDataSize, meshoptOf, mimeTypeOf, readBuffers, readUri, readViews } from './gltf-data.js';
import { checkRequiredExtensions, DRACO } from './gltf-extensions.js';
import { resolvePointers } from './pointers.js';
import { isObject, keepRawFields } from './raw-fields.js';
import { type SourceFile, setSourceFile } from './source-file.js';

/** It knows only the extensions that the baker works with. Others are copied from the source file. */
export function createIo(): NodeIO {
  return new NodeIO()
    .setLogger(new Logger(Logger.Verbosity.SILENT))
    .setVertexLayout(VertexLayout.SEPARATE)
    .registerExtensions([EXTMeshGPUInstancing, KHRDracoMeshCompression, KHRMeshQuantization, KHRNodeVisibility]);
}

/** What follows the JSON chunk and the binary chunk of a sound GLB. */
function trailerOf(bytes: Uint8Array, binary: Uint8Array): Uint8Array {
  const length = new DataView(bytes.buffer, bytes.byteOffset).getUint32(8, true);
  return bytes.subarray(binary.length > 0 ? binary.byteOffset - bytes.byteOffset + binary.length : length, length);
}

function parseContainer(bytes: Uint8Array): { json: GLTF.IGLTF; binary: Uint8Array; trailer: Uint8Array } {
  if (isGlb(bytes)) {
    const { json, binary } = unpackGlb(bytes);
    return { json: json as GLTF.IGLTF, binary, trailer: trailerOf(bytes, binary) };
  }
  try {
    return { json: JSON.parse(decodeText(bytes)) ?? {}, binary: new Uint8Array(), trailer: new Uint8Array() };
  } catch {
    throw new InputError('this is not glTF, or it is cut off. Export the model again.');
  }
}

/** The baker needs only a base colour, and whether it is seen. A texture may name its image in an extension alone. */
function baseColoursOf({ materials, textures = [] }: GLTF.IGLTF): Pick<GLTF.IGLTF, 'materials' | 'textures'> {
  const sources = textures.map((texture) =>
    [texture, ...Object.values(texture.extensions ?? {})].filter(isObject).find(({ source }) => source !== undefined),
  );
  return {
    textures: textures.map(({ sampler }, i) => ({ sampler, source: sources[i]?.source as number })),
    materials: materials?.map(
      ({ name, alphaMode, pbrMetallicRoughness: { baseColorFactor, baseColorTexture } = {} }) => ({
        name,
        alphaMode,
        pbrMetallicRoughness: {
          baseColorFactor,
          baseColorTexture: sources[baseColorTexture?.index ?? -1] && baseColorTexture,
        },
      }),
    ),
  };
}

/** The file as glTF-Transform gets it, with all its data at hand. Each decoded view is a buffer of its own. */
function readableOf({ json, views, images }: SourceFile, buffers: Uint8Array[]): JSONDocument {
  const all = [...buffers];
  const bufferViews = json.bufferViews?.map((view, i) =>
    meshoptOf(view) ? { ...view, buffer: all.push(views[i]) - 1, byteOffset: 0 } : view,
  );
  const resources: JSONDocument['resources'] = {};
  const uriOf = (bytes: Uint8Array, uri: string) => {
    resources[uri] = bytes as Uint8Array<ArrayBuffer>;
    return uri;
  };
  return {
    resources,
    json: {
      ...json,
      ...baseColoursOf(json),
      extensionsRequired: [],
      bufferViews,
      buffers: all.map((bytes, i) => ({ uri: uriOf(bytes, `buffer-${i}`), byteLength: bytes.length })),
      images: json.images?.map((image, i) => ({
        uri: uriOf(images[i], `image-${i}`),
        mimeType: mimeTypeOf(image, images[i]),
      })),
    },
  };
}

function noteAccessors(document: Document, file: SourceFile): void {
  const primitives = file.json.meshes?.flatMap((mesh) => mesh.primitives ?? []) ?? [];
  const decoded = new Set(
    primitives.flatMap(({ extensions, attributes, indices }) =>
      extensions?.[DRACO] ? [indices, ...Object.values(attributes)] : [],
    ),
  );
  for (const [index, accessor] of document.getRoot().listAccessors().slice(0, file.json.accessors?.length).entries())
    file.accessors.set(accessor, { index, stored: decoded.has(index) ? undefined : accessor.getArray() });
}

async function readDocument(bytes: Uint8Array, path: string): Promise<Document> {
  const { json, binary, trailer } = parseContainer(bytes);
  if (!/^2\./.test(json.asset?.version ?? ''))
    throw new InputError('this is not glTF 2. Export the model as glTF 2.0.');
  checkDataSize(json);
  checkRequiredExtensions(json);

  const buffers = readBuffers(json, binary, path);
  const views = await readViews(json, buffers);
  const images = (json.images ?? []).map(({ uri, bufferView = -1 }) => (uri ? readUri(uri, path) : views[bufferView]));
  if (!images.every(Boolean)) throw new InputError('an image has no data. Export the model again.');
  const file: SourceFile = { json, views, images, trailer, accessors: new Map() };

  const io = createIo();
  if (json.extensionsUsed?.includes(DRACO))
    io.registerDependencies({ 'draco3d.decoder': await (await import('draco3dgltf')).default.createDecoderModule() });
  const document = await io.readJSON(readableOf(file, buffers));
  noteAccessors(document, file);
  setSourceFile(document, file);
  keepRawFields(document, json);
  resolvePointers(document);
  return document;
}

/** Reads a .glb, .vrm or .gltf, with the files that it names. The document comes back without compression. */
export async function readGltf(bytes: Uint8Array, path: string): Promise<Document> {
  try {
    return await readDocument(bytes, path);
  } catch (error) {
    if (error instanceof BakeError) {
      if (!error.place) error.locate(path);
      throw error;
    }
    if (error instanceof AssetError)
      throw new InputError(error.message.replace(/^The/, 'the').replace('bake it', 'export it'), { place: path });
    throw new InputError(`this is not valid glTF (${messageOf(error)}). Export the model again.`, { place: path });
  }
}
