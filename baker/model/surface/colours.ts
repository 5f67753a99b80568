import type { Primitive, Texture } from '@gltf-transform/core';
import { range } from '../../base/collections.js';
import { numbersOf } from './accessors.js';
import type { Surface } from './surface.js';

/** Linear, three numbers for each vertex. A texture is left out. */
export function coloursOf({ parts }: Surface): number[] {
  return parts.flatMap(({ primitive, count }) => {
    const [material, painted] = [primitive.getMaterial(), primitive.getAttribute('COLOR_0')];
    const [values, width] = [numbersOf(painted), painted?.getElementSize() ?? 0];
    const base = material?.getBaseColorFactor() ?? [0.7, 0.7, 0.7];
    return range(3 * count).map((i) => base[i % 3] * (values[Math.floor(i / 3) * width + (i % 3)] ?? 1));
  });
}

/** With two coordinates for each vertex. */
export function baseTextureOf(primitive: Primitive): { texture: Texture; coordinates: ArrayLike<number> } | undefined {
  const material = primitive.getMaterial();
  const texture = material?.getBaseColorTexture();
  const coordinates = primitive.getAttribute(`TEXCOORD_${material?.getBaseColorTextureInfo()?.getTexCoord() ?? 0}`);
  return texture?.getImage() && coordinates ? { texture, coordinates: numbersOf(coordinates) } : undefined;
}
