import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bake } from 'supple/baker';
import { type Site, siteOf } from '../baker/cli/http/server.js';
import { portrait } from '../baker/cli/pictures/filmstrip.js';
import { MODELS, writeModel } from '../examples/arena/models/models.js';
import type { ModelEntry } from '../studio/viewer/exhibit.js';
import { arenaPage, arenaStyle, bundleArena } from './arena.js';
import { readApi } from './reference/read-api.js';
import { renderApi } from './reference/render.js';
import { SAMPLES } from './samples/index.js';
import { type Sample, stemOf, writeSample } from './samples/sample.js';

const PAGES = { index: 'Gallery', pit: 'Ball pit', crowd: 'Crowd', benchmark: 'Benchmark', reference: 'API' };

function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

async function scriptOf(page: string): Promise<Uint8Array> {
  const options = { bundle: true, format: 'esm', minify: true, write: false, logLevel: 'warning' } as const;
  return (await build({ ...options, entryPoints: [`demo/pages/${page}.ts`] })).outputFiles[0].contents;
}

function withLinks(page: string): string {
  const links = Object.entries({ ...PAGES, arena: 'Arena' }).map(
    ([other, title]) => `<a href="${other}.html"${other === page ? ' aria-current="page"' : ''}>${title}</a>`,
  );
  const html = readFileSync(page === 'index' ? 'dist/viewer/index.html' : `demo/pages/${page}.html`, 'utf8');
  return html.replace('</header>', `<nav>${links.join('')}</nav></header>`);
}

function addReference(site: Site): void {
  const page = once(async () => withLinks('reference').replace('<!-- reference -->', () => renderApi(readApi())));
  site.set('reference.html', page).set('reference.css', () => readFileSync('demo/pages/reference.css'));
}

function addArena(site: Site, folder: string, log: (line: string) => void): void {
  site.set('arena.html', arenaPage).set('arena.css', arenaStyle).set('arena.js', once(bundleArena));
  for (const model of MODELS) {
    const written = once(() => writeModel(model, folder));
    site.set(`${model.name}.glb`, () => written().then(() => readFileSync(join(folder, `${model.name}.glb`))));
    const baked = once(async () => {
      log(`Baking the arena's ${model.name}…`);
      return (await bake(await written(), { cache: join(folder, 'cache') })).bytes;
    });
    site.set(`${model.name}.supple.glb`, baked);
  }
}

/**
 * The demo's files: the built viewer, the other pages, and each sample's picture, model, recipe and baked file. Each is made when
 * it is first asked for, in `folder`, which also holds the baker's cache.
 */
export function demoSite(folder: string, log: (line: string) => void = () => {}, samples: Sample[] = SAMPLES): Site {
  const site = siteOf('dist/viewer');
  site.set('HavokPhysics.wasm', () => readFileSync('node_modules/@babylonjs/havok/lib/esm/HavokPhysics.wasm'));
  for (const page of Object.keys(PAGES)) site.set(`${page}.html`, () => withLinks(page));
  for (const page of ['pit', 'crowd', 'benchmark'])
    site.set(
      `${page}.js`,
      once(() => scriptOf(page)),
    );
  addReference(site);
  addArena(site, folder, log);
  for (const sample of samples) {
    const stem = stemOf(sample);
    const written = once(() => writeSample(sample, folder));
    for (const name of [`${stem}.glb`, `${stem}.json`])
      site.set(name, () => written().then(() => readFileSync(join(folder, name))));
    site.set(`${stem}.png`, () => written().then(() => portrait(readFileSync(join(folder, `${stem}.glb`)))));
    const baked = once(async () => {
      log(`Baking ${sample.name}…`);
      return (await bake(await written(), { cache: join(folder, 'cache') })).bytes;
    });
    site.set(`${stem}.supple.glb`, baked);
  }
  const models: ModelEntry[] = samples.map((sample) => ({
    name: sample.name,
    note: sample.note,
    picture: `${stemOf(sample)}.png`,
    files: { model: `${stemOf(sample)}.glb`, recipe: `${stemOf(sample)}.json`, baked: `${stemOf(sample)}.supple.glb` },
    url: `${stemOf(sample)}.supple.glb`,
    beside: sample.beside,
  }));
  return site.set('models.json', () => JSON.stringify(models));
}
