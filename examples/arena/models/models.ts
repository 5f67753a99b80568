import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { RecipeInput } from 'supple/baker';
import { CLIPS } from './clips.js';
import { crateSurfaces } from './crate.js';
import { toGlb } from './glb.js';
import { heroSurfaces } from './hero.js';
import { BONES } from './skeleton.js';

export interface Model {
  name: string;
  generate(): Promise<Uint8Array>;
  recipe: Omit<RecipeInput, 'model'>;
}

export const MODELS: Model[] = [
  {
    name: 'hero',
    generate: () => toGlb(heroSurfaces(), BONES, CLIPS),
    recipe: { mass: 70, clips: { cheer: { loop: true } }, otherClips: true },
  },
  // With no pins, it is free to tumble.
  {
    name: 'crate',
    generate: () => toGlb(crateSurfaces()),
    recipe: { material: { preset: 'jelly', frequency: 3.6 }, pins: [], mass: 12, cage: { resolution: 12 } },
  },
];

/** Writes a model and its recipe into a folder. Returns the recipe's path, for `bake` or `supple studio`. */
export async function writeModel({ name, generate, recipe }: Model, folder: string): Promise<string> {
  const path = join(folder, `${name}.json`);
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, `${name}.glb`), await generate());
  await writeFile(path, JSON.stringify({ model: `${name}.glb`, ...recipe }, null, 2));
  return path;
}
