// Draws a surface without a GPU: flat shading, vertex and material colours, and PNG textures.
import type { Texture } from '@gltf-transform/core';
import { convertIndexedToRgb, decode } from 'fast-png';
import { vec3 } from 'gl-matrix';
import { boundsOf } from '../../base/geometry/bounds.js';
import { type Point3, pointAt } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { baseTextureOf, coloursOf } from '../../model/surface/colours.js';
import type { Surface } from '../../model/surface/surface.js';

/** The edge of a frame, in pixels. */
export const EDGE = 144;
const LIGHT = vec3.normalize([0, 0, 0], [-0.4, 0.7, 0.8]);
/** A texture that cannot be read is taken to be this grey. */
const UNREAD = 0.55;

/** A linear colour channel at a place. */
type Sampler = (u: number, v: number, channel: number) => number;

function samplerOf(texture: Texture): Sampler {
  try {
    const image = decode(texture.getImage() as Uint8Array);
    const { width, height, palette } = image;
    const [data, channels] = palette ? [convertIndexedToRgb(image), palette[0].length] : [image.data, image.channels];
    if (channels < 3 || (!palette && image.depth !== 8)) return () => UNREAD;
    const texel = (value: number, count: number) => Math.floor(count * (value - Math.floor(value))) % count;
    return (u, v, channel) => (data[channels * (width * texel(v, height) + texel(u, width)) + channel] / 255) ** 2.2;
  } catch {
    return () => UNREAD;
  }
}

/** Draws one frame of an RGBA strip that is `frames` wide, from positions in pixels, with y up. */
export type Painter = (pixels: Uint8Array, frame: number, frames: number, positions: Float64Array) => void;

export function painterOf(surface: Surface): Painter {
  const colours = coloursOf(surface);
  const samplers = new Map<Texture, Sampler>();
  const parts = surface.parts.map((part) => {
    const { texture, coordinates = [] } = baseTextureOf(part.primitive) ?? {};
    if (texture && !samplers.has(texture)) samplers.set(texture, samplerOf(texture));
    return { ...part, coordinates, sample: texture && samplers.get(texture) };
  });
  return (pixels, frame, frames, positions) => {
    const depths = new Float32Array(EDGE * EDGE).fill(-Infinity);
    for (const { first, triangles, coordinates, sample } of parts) {
      for (let t = 0; 3 * t < triangles.length; t++) {
        const own = pointAt(triangles, t);
        const corners = own.map((vertex) => first + vertex) as Point3;
        const [a, b, c] = corners.map((vertex) => pointAt(positions, vertex));
        const normal = areaVector(positions, ...corners);
        const shade = 0.3 + 0.7 * Math.max(0, (Math.sign(normal[2]) * vec3.dot(normal, LIGHT)) / vec3.length(normal));
        const { low, high } = boundsOf(positions, corners);
        const texturePlaces = [0, 1].map((axis) => own.map((vertex) => coordinates[2 * vertex + axis]) as Point3);
        for (let y = Math.max(0, Math.ceil(low[1])); y <= Math.min(EDGE - 1, high[1]); y++) {
          for (let x = Math.max(0, Math.ceil(low[0])); x <= Math.min(EDGE - 1, high[0]); x++) {
            const u = ((x - a[0]) * (c[1] - a[1]) - (y - a[1]) * (c[0] - a[0])) / normal[2];
            const v = ((b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])) / normal[2];
            const depth = a[2] + u * (b[2] - a[2]) + v * (c[2] - a[2]);
            if (!(u >= 0 && v >= 0 && u + v <= 1 && depth > depths[y * EDGE + x])) continue;
            depths[y * EDGE + x] = depth;
            const [across, down] = texturePlaces.map((places) => vec3.dot([1 - u - v, u, v], places));
            const at = 4 * (((EDGE - 1 - y) * frames + frame) * EDGE + x);
            for (let i = 0; i < 3; i++) {
              const colour = colours[3 * corners[0] + i] * (sample?.(across, down, i) ?? 1);
              pixels[at + i] = 255 * Math.min(1, shade * colour) ** (1 / 2.2);
            }
            pixels[at + 3] = 255;
          }
        }
      }
    }
  };
}
