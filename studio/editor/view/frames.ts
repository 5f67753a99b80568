import { addScaled } from '../../../shared/algebra/vector.js';
import { skinProbes } from '../../../shared/rig/probe-skin.js';
import type { Flesh, MorphLayer, MotionView, SurfaceView } from '../../protocol/calls.js';

/** A table with a row for each frame, between two of them. `phase` is from 0 to 1. */
function rowAt(table: Float32Array, frames: number, phase: number): Float64Array {
  const width = table.length / frames;
  const frame = Math.min(frames - 2, Math.floor(phase * (frames - 1)));
  const share = phase * (frames - 1) - frame;
  return Float64Array.from(
    { length: width },
    (_, i) => (1 - share) * table[frame * width + i] + share * table[(frame + 1) * width + i],
  );
}

/** The surface in a clip, with or without its flesh, whose shapes are `basis`. */
export function positionsAt(
  shape: SurfaceView,
  { frames, layers, bones }: MotionView,
  phase: number,
  basis: Float32Array[],
  flesh?: Flesh,
): Float32Array {
  const positions = shape.positions.slice();
  const own: MorphLayer[] = flesh ? [{ first: 0, shapes: basis, weights: flesh.weights }] : [];
  for (const { first, shapes, weights } of [...layers, ...own]) {
    for (const [k, weight] of rowAt(weights, frames, phase).entries())
      for (let i = 0, values = shapes[k]; i < values.length; i++) positions[3 * first + i] += weight * values[i];
  }
  const matrices = rowAt(bones, frames, phase);
  if (flesh) addScaled(matrices, rowAt(flesh.bones, frames, phase), 1);
  skinProbes(shape.skin, { bones: matrices }, new Float64Array(3 * shape.bones.length), 1, positions);
  return positions;
}
