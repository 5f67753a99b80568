import { type Document, ImageUtils, type Material } from '@gltf-transform/core';
import { clamp } from '../../../shared/algebra/vector.js';
import { InputError } from '../../base/errors.js';
import { exists, readBytes, readText, resolveBeside } from '../../base/files/read.js';
import { type Line, linesOf } from './lines.js';
import { createMatteMaterial } from './plain-mesh.js';

type Warn = (message: string) => void;

function readTexture(document: Document, material: Material, line: Line, library: string, warn: Warn): void {
  // Options come before the name, which may itself hold spaces.
  const names = line.words.slice(1).map((_, i) => resolveBeside(library, line.words.slice(i + 1).join(' ')));
  const path = names.find(exists);
  const image = path ? new Uint8Array(readBytes(path)) : undefined;
  const mimeType = image && image.length > 16 ? ImageUtils.getMimeType(image) : null;
  if (image && (mimeType === 'image/png' || mimeType === 'image/jpeg')) {
    material.setBaseColorTexture(document.createTexture().setImage(image).setMimeType(mimeType));
  } else warn(`${line.place}  the texture is missing, or is not PNG or JPEG, so it is left out.`);
}

function readLibrary(document: Document, path: string, materials: Map<string, Material>, warn: Warn): void {
  let material: Material | undefined;
  for (const line of linesOf(readText(path), path)) {
    const keyword = line.words[0].toLowerCase();
    const share = (index: number) => clamp(line.number(Math.min(index, line.words.length - 1)), 0, 1);
    if (keyword === 'newmtl') {
      const name = line.text.slice(keyword.length).trim();
      material = createMatteMaterial(document, name);
      materials.set(name, material);
    } else if (keyword === 'kd') material?.setBaseColorFactor([share(1), share(2), share(3), material.getAlpha()]);
    else if (keyword === 'd' && share(1) < 1) material?.setAlpha(share(1)).setAlphaMode('BLEND');
    else if (keyword === 'map_kd' && material) readTexture(document, material, line, path, warn);
  }
}

/** The colours and colour textures of an OBJ file's materials. What cannot be read is left out with a warning. */
export function readMaterials(document: Document, obj: string, libraries: string[], warn: Warn): Map<string, Material> {
  const materials = new Map<string, Material>();
  for (const text of libraries) {
    const several = text.split(/(?<=\.mtl)\s+/i);
    for (const name of several) {
      try {
        readLibrary(document, resolveBeside(obj, name), materials, warn);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        warn(`${error.message} Its materials are left plain.`);
      }
    }
  }
  return materials;
}
