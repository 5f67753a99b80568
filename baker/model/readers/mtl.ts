import { type Document, ImageUtils, type Material } from '@gltf-transform/core';
import { clamp } from '../../../shared/algebra/vector.js';
import { InputError } from '../../base/errors.js';
import { exists, readBytes, readText, resolveBeside } from '../../base/files/read.js';
import { type Line, linesOf, withoutRemark } from './lines.js';
import { createMatteMaterial } from './plain-mesh.js';

type Warn = (message: string) => void;

function readTexture(document: Document, material: Material, line: Line, library: string, warn: Warn): void {
  // Options come before the name, which may itself hold spaces.
  const words = line.name.split(/\s+/);
  const names = words.map((_, i) => words.slice(i).join(' ')).flatMap((name) => [name, withoutRemark(name)]);
  const path = [...new Set(names)].map((name) => resolveBeside(library, name)).find(exists);
  const image = path ? new Uint8Array(readBytes(path)) : undefined;
  const mimeType = image && image.length > 16 ? ImageUtils.getMimeType(image) : null;
  if (image && (mimeType === 'image/png' || mimeType === 'image/jpeg')) {
    material.setBaseColorTexture(document.createTexture().setImage(image).setMimeType(mimeType));
  } else warn(`${line.place}  the texture is missing, or is not PNG or JPEG, so it is left out.`);
}

function readProperty(document: Document, material: Material, line: Line, library: string, warn: Warn): void {
  const keyword = line.words[0].toLowerCase();
  const share = (index: number) => clamp(line.number(Math.min(index, line.words.length - 1)), 0, 1);
  if (keyword === 'kd') material.setBaseColorFactor([share(1), share(2), share(3), material.getAlpha()]);
  else if (keyword === 'map_kd') readTexture(document, material, line, library, warn);
  else if (keyword === 'd') {
    const alpha = share(line.words[1] === '-halo' ? 2 : 1);
    if (alpha < 1) material.setAlpha(alpha).setAlphaMode('BLEND');
  }
}

/** Turns a fault of the input into a warning that ends in `outcome`. */
function orWarn(read: () => void, outcome: string, warn: Warn): void {
  try {
    read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn(`${error.message} ${outcome}`);
  }
}

function readLibrary(document: Document, path: string, materials: Map<string, Material>, warn: Warn): void {
  let material: Material | undefined;
  for (const line of linesOf(readText(path), path)) {
    if (line.words[0].toLowerCase() === 'newmtl') {
      material = createMatteMaterial(document, line.name);
      materials.set(line.name, material);
      if (!materials.has(withoutRemark(line.name))) materials.set(withoutRemark(line.name), material);
    } else
      orWarn(() => material && readProperty(document, material, line, path, warn), 'The line is passed over.', warn);
  }
}

/** The colours and colour textures of an OBJ file's materials. What cannot be read is left out with a warning. */
export function readMaterials(document: Document, obj: string, libraries: string[], warn: Warn): Map<string, Material> {
  const materials = new Map<string, Material>();
  for (const name of libraries.flatMap((text) => text.replace(/(?<=\.mtl)\s+#.*/i, '').split(/(?<=\.mtl)\s+/i)))
    orWarn(
      () => readLibrary(document, resolveBeside(obj, name), materials, warn),
      'Its materials are left plain.',
      warn,
    );
  return materials;
}
