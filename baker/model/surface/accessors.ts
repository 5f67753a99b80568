import type { Accessor, AnimationSampler } from '@gltf-transform/core';
import type { Track } from '../../../shared/rig/track.js';

/** All of an accessor's numbers, with normalized integers decoded. */
export function numbersOf(accessor: Accessor | null | undefined): Float64Array {
  if (!accessor) return new Float64Array(0);
  if (!accessor.getNormalized()) return new Float64Array(accessor.getArray() ?? []);
  const width = accessor.getElementSize();
  const values = new Float64Array(accessor.getCount() * width);
  const element = new Array<number>(width).fill(0);
  for (let i = 0; i < accessor.getCount(); i++) values.set(accessor.getElement(i, element), i * width);
  return values;
}

export function trackOf(sampler: AnimationSampler, isRotation = false): Track {
  const times = numbersOf(sampler.getInput());
  const values = numbersOf(sampler.getOutput());
  const interpolation = sampler.getInterpolation();
  const width = values.length / times.length / (interpolation === 'CUBICSPLINE' ? 3 : 1);
  return { times, values, width, interpolation, isRotation };
}
