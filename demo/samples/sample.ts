import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Document, NodeIO } from '@gltf-transform/core';
import type { RecipeInput } from '../../baker/index.js';
import { print } from '../../studio/editor/recipe/json.js';
import type { Triple } from './blobs.js';

export interface Sample {
  name: string;
  /** What it shows. */
  note: string;
  /** An animation and its label, to show beside the clips for comparison. */
  beside?: { clip: string; label: string };
  model(): Document;
  recipe: Omit<RecipeInput, 'model'>;
}

export const box = (low: Triple, high: Triple) => ({ box: [low, high] as [Triple, Triple] });
export const ball = ([x, y, z]: Triple, radius: number) => ({
  sphere: [x, y, z, radius] as [number, number, number, number],
});
/** Keys at even times from 0. */
export const beats = (beat: number, ...poses: string[]) => poses.map((pose, i) => ({ time: i * beat, pose }));

export const stemOf = ({ name }: Sample) => name.toLowerCase();

/** Writes a sample's model and recipe into a folder, and returns the recipe's path. */
export async function writeSample(sample: Sample, folder: string): Promise<string> {
  const stem = stemOf(sample);
  mkdirSync(folder, { recursive: true });
  await new NodeIO().write(join(folder, `${stem}.glb`), sample.model());
  writeFileSync(join(folder, `${stem}.json`), `${print({ model: `${stem}.glb`, ...sample.recipe })}\n`);
  return join(folder, `${stem}.json`);
}
