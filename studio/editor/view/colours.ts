import type { Point3 } from '../../../baker/base/geometry/points.js';
import { clamp } from '../../../shared/algebra/vector.js';
import type { BodyView, SurfaceView } from '../../protocol/calls.js';
import { bitmapOf } from '../../viewer/ktx2.js';

/** Like all colours here, they are as a screen shows them, not linear. */
export const TINTS = {
  pin: [0.16, 0.42, 0.95],
  soft: [1, 0.45, 0.7],
  stiff: [0.15, 0.62, 0.45],
  pull: [1, 0.55, 0.1],
  erase: [1, 1, 1],
} satisfies Record<string, Point3>;

/** Under marks: the greys that black and white become, and the share of its hue that a colour keeps. */
const MUTED = { black: 0.55, white: 0.9, hue: 0.12 };
/** The strain that is drawn all red. */
const HIGH_STRAIN = 0.35;
/** Pixels along each side of a texture, as it is sampled. */
const SAMPLED = 512;

async function pixelsOf(bytes: Uint8Array): Promise<Uint8ClampedArray | undefined> {
  try {
    const context = new OffscreenCanvas(SAMPLED, SAMPLED).getContext('2d', { willReadFrequently: true });
    context?.drawImage(await bitmapOf(bytes), 0, 0, SAMPLED, SAMPLED);
    return context?.getImageData(0, 0, SAMPLED, SAMPLED).data;
  } catch {
    // A part whose image cannot be read is drawn plain.
    return undefined;
  }
}

/** Four numbers for each vertex. Textures are sampled there, so that tints can be laid over any colour. */
export async function baseColoursOf({ colours, paintings, images }: SurfaceView): Promise<Float32Array> {
  const result = Float32Array.from({ length: (4 * colours.length) / 3 }, (_, i) =>
    i % 4 === 3 ? 1 : colours[3 * (i >> 2) + (i % 4)] ** (1 / 2.2),
  );
  const textures = await Promise.all(images.map(pixelsOf));
  const texel = (value: number) =>
    Math.min(SAMPLED - 1, Math.floor(SAMPLED * (value === 1 ? 1 : value - Math.floor(value))));
  for (const { first, coordinates, image } of paintings) {
    const pixels = textures[image];
    for (let i = 0; pixels && 2 * i < coordinates.length; i++) {
      const at = 4 * (SAMPLED * texel(coordinates[2 * i + 1]) + texel(coordinates[2 * i]));
      for (let channel = 0; channel < 3; channel++) result[4 * (first + i) + channel] *= pixels[at + channel] / 255;
    }
  }
  return result;
}

/** A copy in light greys with a trace of each hue. The model's markings still show, and none looks like a tint. */
export function muted(colours: Float32Array): Float32Array {
  const result = colours.slice();
  for (let at = 0; at < colours.length; at += 4) {
    const brightness = 0.3 * colours[at] + 0.59 * colours[at + 1] + 0.11 * colours[at + 2];
    const grey = MUTED.black + (MUTED.white - MUTED.black) * brightness;
    for (let i = at; i < at + 3; i++) result[i] = grey + MUTED.hue * (colours[i] - brightness);
  }
  return result;
}

export function tint(colours: Float32Array, vertex: number, colour: ArrayLike<number>, share: number): void {
  for (let i = 0; i < 3; i++) colours[4 * vertex + i] += clamp(share, 0, 1) * (colour[i] - colours[4 * vertex + i]);
}

export function tintBody(colours: Float32Array, { pinned, stiffness }: BodyView): void {
  for (const [vertex, logarithm] of stiffness.entries()) {
    tint(colours, vertex, logarithm < 0 ? TINTS.soft : TINTS.stiff, 0.9 * Math.tanh(Math.abs(logarithm)));
    tint(colours, vertex, TINTS.pin, Math.min(0.9, 1.5 * pinned[vertex]));
  }
}

/** From white through orange to red. */
export function tintStrain(colours: Float32Array, strain: Float32Array): void {
  for (const [vertex, value] of strain.entries()) {
    const heat = clamp(value / HIGH_STRAIN, 0, 1);
    tint(colours, vertex, [1, 1 - 0.9 * heat, Math.max(0.1, 1 - 2.5 * heat)], 1);
  }
}
