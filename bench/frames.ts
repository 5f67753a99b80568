import { readFileSync } from 'node:fs';
import { bake } from 'supple/baker';
import { launch, open, serveScript } from '../scripts/chromium.js';
import type { Kind } from './frames-page.js';
import { corpus, printTable } from './support.js';

export async function frames(): Promise<void> {
  const files = { 'plain.glb': readFileSync(corpus('Fox.glb')), 'baked.glb': (await bake(corpus('Fox.glb'))).bytes };
  const { url, server } = await serveScript('bench/frames-page.ts', files);
  const browser = await launch();
  const measure = async (kind: Kind, count: number, pushed: boolean) => {
    const { page, errors } = await open(browser, url);
    const milliseconds: number = await page.evaluate(`frameTime('${kind}', ${count}, ${pushed})`);
    await page.close();
    if (errors.length > 0) throw new Error(errors[0]);
    return milliseconds;
  };
  try {
    const rows = [];
    for (const [scene, kind, count] of [
      ['100 separate characters', 'separate', 100],
      ['A crowd of 1,000', 'crowd', 1000],
    ] as const) {
      rows.push({
        Scene: scene,
        'Babylon.js alone, ms': await measure('plain', count, false),
        'Undisturbed, ms': await measure(kind, count, false),
        'All being pushed, ms': await measure(kind, count, true),
      });
    }
    printTable(`A frame of running foxes in Chromium ${browser.version()}`, rows);
  } finally {
    await browser.close();
    server.close();
  }
}
