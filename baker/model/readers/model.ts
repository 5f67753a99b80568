import { basename, extname } from 'node:path';
import type { Node } from '@gltf-transform/core';
import { Document, type Primitive } from '@gltf-transform/core';
import { isGlb } from '../../../shared/format/glb.js';
import { InputError } from '../../base/errors.js';
import { decodeInPieces, piecesOf } from '../../base/files/pieces.js';
import { readBytes, readText } from '../../base/files/read.js';
import type { Surface } from '../surface/surface.js';
import { countBones, countGltf } from './count-gltf.js';
import { readGltf } from './gltf.js';
import { readMaterials } from './mtl.js';
import { countObj, parseObj } from './obj.js';
import { addPlainMesh } from './plain-mesh.js';
import { repair } from './repair.js';
import { countTetgen, readTetgen } from './tetgen.js';
import { unbake } from './unbake.js';
import { countVeg, parseVeg } from './veg.js';
import { boundaryOf, type VolumeMesh } from './volume-mesh.js';

/** A model of any format, as the glTF document to which the bake is added. */
export interface SourceModel {
  path: string;
  document: Document;
  /** For other formats than glTF: which of the file's vertices, counted from 0, each primitive's vertices are. */
  sources?: Map<Primitive, number[]>;
  /** The file's own tetrahedra, which then are the cage. */
  volume?: VolumeMesh;
}

const EXPORT_ADVICE: Record<string, string> = {
  '.fbx': 'FBX cannot be read. Convert it to glTF, with Blender or FBX2glTF, and bake that.',
  '.blend': 'a Blender file cannot be read. In Blender choose File > Export > glTF 2.0, and bake that.',
};

function sniffFormat(bytes: Uint8Array, path: string): string {
  const start = Buffer.from(bytes.subarray(0, 18)).toString('latin1');
  if (start === 'Kaydara FBX Binary') return '.fbx';
  if (start.startsWith('BLENDER')) return '.blend';
  return isGlb(bytes) ? '.glb' : extname(path).toLowerCase();
}

/** Gives each animation a distinct name that depends only on the file: `clip 1`, or `Run (2)` for a second `Run`. */
function nameAnimations(document: Document): void {
  const animations = document.getRoot().listAnimations();
  const written = new Set(animations.map((animation) => animation.getName()));
  const taken = new Set<string>();
  for (const [index, animation] of animations.entries()) {
    const own = animation.getName();
    const stem = own.trim() === '' ? `clip ${index + 1}` : own;
    let name = stem;
    for (let copy = 2; taken.has(name) || (name !== own && written.has(name)); copy++) name = `${stem} (${copy})`;
    taken.add(name);
    animation.setName(name);
  }
}

async function readGltfModel(path: string, excluded?: readonly string[]): Promise<SourceModel> {
  if (excluded) countGltf(path, excluded);
  const document = await readGltf(readBytes(path), path);
  if (excluded) countBones(document, excluded);
  unbake(document);
  repair(document);
  nameAnimations(document);
  return { path, document };
}

function readPlainModel(path: string, format: string, warn: (message: string) => void): SourceModel {
  const document = new Document();
  const name = basename(path, extname(path)).normalize('NFC');
  if (format === '.obj') {
    countObj(path);
    const obj = parseObj(decodeInPieces(readBytes(path)), path);
    const materials = readMaterials(document, path, obj.libraries, warn);
    return { path, document, sources: addPlainMesh(document, obj, name, materials) };
  }
  (format === '.veg' ? countVeg : countTetgen)(path);
  const volume = format === '.veg' ? parseVeg(readText(path), path) : readTetgen(path);
  return { path, document, volume, sources: addPlainMesh(document, boundaryOf(volume), name, new Map()) };
}

/**
 * A model past the limits is refused before it is built. For a glTF file that takes the `excluded` meshes, which do not
 * count; without them it is read whole, as for its clips.
 */
export async function readModel(
  path: string,
  warn: (message: string) => void = () => {},
  excluded?: readonly string[],
): Promise<SourceModel> {
  const [start] = piecesOf(path);
  try {
    if (!start) throw new InputError('the file is empty. Export the model again.');
    const format = sniffFormat(start, path);
    if (['.glb', '.gltf', '.vrm'].includes(format)) return await readGltfModel(path, excluded);
    if (['.obj', '.veg', '.node', '.ele'].includes(format)) return readPlainModel(path, format, warn);
    throw new InputError(
      EXPORT_ADVICE[format] ??
        'this kind of file cannot be read. Give a .glb, .gltf, .vrm, .obj, .veg or TetGen .node model, or a .json recipe.',
    );
  } catch (error) {
    if (error instanceof InputError && !error.place && !error.path) error.locate(path);
    throw error;
  }
}

/** The name by which a recipe refers to a node. */
export function nodeName(node: Node, model: SourceModel): string {
  return node.getName() || `node ${model.document.getRoot().listNodes().indexOf(node)}`;
}

/** A model, and the surface of it that deforms. */
export interface ModelWithSurface {
  model: SourceModel;
  surface: Surface;
}
