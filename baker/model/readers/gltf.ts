import { type Document, type GLTF, type JSONDocument, Logger, NodeIO, VertexLayout } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { AssetError } from '../../../shared/format/asset-error.js';
import { EXTENSION } from '../../../shared/format/dynamics.js';
import { isGlb, unpackGlb } from '../../../shared/format/glb.js';
import { BakeError, InputError, messageOf } from '../../base/errors.js';
import { decodeText, readBytes, resolveBeside } from '../../base/files/read.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { quote } from '../../base/wording.js';
import { keepRawFields } from './raw-fields.js';

const DRACO = 'KHR_draco_mesh_compression';
const MESHOPT = ['EXT_meshopt_compression', 'KHR_meshopt_compression'];
const GLB_BUFFER = '@glb.bin';
/** No accessor within the other limits comes near this many elements. */
const MOST_ELEMENTS = 6 * LIMITS.triangles;

export function createIo(): NodeIO {
  return new NodeIO()
    .setLogger(new Logger(Logger.Verbosity.SILENT))
    .setVertexLayout(VertexLayout.SEPARATE)
    .registerExtensions(ALL_EXTENSIONS);
}

function parseContainer(bytes: Uint8Array): JSONDocument {
  if (isGlb(bytes)) {
    const { json, binary } = unpackGlb(bytes);
    return { json: json as GLTF.IGLTF, resources: { [GLB_BUFFER]: new Uint8Array(binary) } };
  }
  try {
    return { json: JSON.parse(decodeText(bytes)) ?? {}, resources: {} };
  } catch {
    throw new InputError('this is not glTF, or it is cut off. Export the model again.');
  }
}

function decodeUri(uri: string): string {
  try {
    return decodeURIComponent(uri);
  } catch {
    return uri;
  }
}

function loadResources({ json, resources }: JSONDocument, path: string): void {
  for (const { uri } of [...(json.buffers ?? []), ...(json.images ?? [])]) {
    if (!uri || uri.startsWith('data:')) continue;
    if (/^[a-z][a-z0-9+.-]+:\/\//i.test(uri)) {
      throw new InputError(
        `it refers to ${quote(uri)}, and the baker fetches nothing. Put that file beside the model, or export a .glb.`,
      );
    }
    const remedy = `${path} needs it: put it there, or export one self-contained .glb.`;
    resources[uri] = new Uint8Array(readBytes(resolveBeside(path, decodeUri(uri)), remedy));
  }
  for (const { uri, byteLength, extensions } of json.buffers ?? []) {
    const length = uri?.startsWith('data:')
      ? ((uri.length - uri.indexOf(',')) * 3) / 4
      : resources[uri ?? GLB_BUFFER]?.length;
    if ((length ?? 0) < byteLength && !MESHOPT.some((name) => extensions?.[name])) {
      const buffer = uri && !uri.startsWith('data:') ? `its buffer ${quote(uri)}` : 'its buffer';
      throw new InputError(`${buffer} is missing or cut off. Copy or export the model again.`);
    }
  }
}

function checkHeader(json: GLTF.IGLTF, path: string, warn: (message: string) => void): void {
  if (!/^2\./.test(json.asset?.version ?? ''))
    throw new InputError('this is not glTF 2. Export the model as glTF 2.0.');
  for (const { count } of json.accessors ?? [])
    checkLimit(count, MOST_ELEMENTS, 'elements in one accessor', 'Decimate the model.');
  const known = [EXTENSION, ...ALL_EXTENSIONS.map((extension) => extension.EXTENSION_NAME)];
  for (const name of json.extensionsUsed?.filter((used) => !known.includes(used)) ?? []) {
    if (json.extensionsRequired?.includes(name))
      throw new InputError(`it needs the extension ${quote(name)}, which the baker cannot read. Export it without.`);
    warn(`${path}  the extension ${quote(name)} is not carried into the baked file.`);
  }
}

/** The decoders are large, so they load only for a file that needs them. */
async function loadDecoders(used: readonly string[]): Promise<Record<string, unknown>> {
  const decoders: Record<string, unknown> = {};
  if (used.includes(DRACO))
    decoders['draco3d.decoder'] = await (await import('draco3dgltf')).default.createDecoderModule();
  if (MESHOPT.some((name) => used.includes(name))) {
    const { MeshoptDecoder } = await import('meshoptimizer');
    await MeshoptDecoder.ready;
    decoders['meshopt.decoder'] = MeshoptDecoder;
  }
  return decoders;
}

/** Reads a .glb or a .gltf with the files that it names. The document comes back without compression. */
export async function readGltf(bytes: Uint8Array, path: string, warn: (message: string) => void): Promise<Document> {
  try {
    const container = parseContainer(bytes);
    checkHeader(container.json, path, warn);
    loadResources(container, path);
    const io = createIo().registerDependencies(await loadDecoders(container.json.extensionsUsed ?? []));
    const document = await io.readJSON(container);
    keepRawFields(document, container.json, [DRACO]);
    for (const extension of document.getRoot().listExtensionsUsed()) {
      if ([DRACO, ...MESHOPT].includes(extension.extensionName)) extension.dispose();
    }
    return document;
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
