import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NodeIO } from '@gltf-transform/core';
import { build } from 'esbuild';
import { bake } from 'supple/baker';
import { buildFigure } from './samples/figure.js';
import { mochi, mochiRecipe } from './samples/mochi.js';
import { sprout, sproutling, sproutlingRecipe, sproutRecipe } from './samples/sprout.js';

const SAMPLES = [
  { figure: mochi, recipe: mochiRecipe, note: 'keyed poses' },
  { figure: sprout, recipe: sproutRecipe, note: 'rigged' },
  { figure: sproutling, recipe: sproutlingRecipe, note: 'for crowds' },
];
const PAGES = { index: 'Poke', pit: 'Ball pit', crowd: 'Crowd' };

async function buildPages(folder: string): Promise<void> {
  cpSync('dist/viewer', folder, { recursive: true });
  cpSync('node_modules/@babylonjs/havok/lib/esm/HavokPhysics.wasm', join(folder, 'HavokPhysics.wasm'));
  const entryPoints = ['pit', 'crowd'].flatMap((page) => [`demo/pages/${page}.ts`, `demo/pages/${page}.html`]);
  await build({
    entryPoints,
    outdir: folder,
    bundle: true,
    format: 'esm',
    minify: true,
    loader: { '.html': 'copy' },
    logLevel: 'warning',
  });
  for (const page of Object.keys(PAGES)) {
    const links = Object.entries(PAGES).map(
      ([other, title]) => `<a href="${other}.html"${other === page ? ' aria-current="page"' : ''}>${title}</a>`,
    );
    const path = join(folder, `${page}.html`);
    writeFileSync(path, readFileSync(path, 'utf8').replace('</header>', `<nav>${links.join('')}</nav></header>`));
  }
}

/** Writes the demo as a static site: the built viewer, the other pages, and each sample's model, recipe and baked file. */
export async function buildSite(folder: string, log: (line: string) => void = () => {}): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  await buildPages(folder);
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
