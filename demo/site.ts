import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NodeIO } from '@gltf-transform/core';
import { bake } from '../baker/index.js';
import { buildFigure } from './samples/figure.js';
import { mochi, mochiRecipe } from './samples/mochi.js';
import { sprout, sproutRecipe } from './samples/sprout.js';

const SAMPLES = [
  { figure: mochi, recipe: mochiRecipe, note: 'keyed poses' },
  { figure: sprout, recipe: sproutRecipe, note: 'rigged' },
];

/** Writes the demo as a static site: the built viewer, and each sample's model, recipe and baked file. */
export async function buildSite(folder: string, log: (line: string) => void = () => {}): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  cpSync('dist/viewer', folder, { recursive: true });
  const models = [];
  for (const { figure, recipe, note } of SAMPLES) {
    const stem = figure.name.toLowerCase();
    log(`Baking ${figure.name}…`);
    await new NodeIO().write(join(folder, `${stem}.glb`), buildFigure(figure));
    writeFileSync(join(folder, `${stem}.json`), JSON.stringify({ model: `${stem}.glb`, ...recipe }, null, 2));
    writeFileSync(join(folder, `${stem}.supple.glb`), (await bake(join(folder, `${stem}.json`))).bytes);
    models.push({ name: `${figure.name} (${note})`, url: `${stem}.supple.glb` });
  }
  writeFileSync(join(folder, 'models.json'), JSON.stringify(models));
}
