import { readFileSync } from 'node:fs';
import { bake } from 'supple/baker';
import type { CostRow } from '../demo/pages/frame-cost.js';
import { launch, open, serveScript } from '../scripts/chromium.js';
import type { Measure } from './frames-page.js';
import { corpus, printTable } from './support.js';

const CLIPS: Record<string, string> = { Fox: 'Run', Knight: 'Running_A' };
const MEASURES: [string, Measure][] = [
  ['Fox', 'frames'],
  ['Knight', 'frames'],
  ['Fox', 'crowds'],
  ['Knight', 'picks'],
  ['Knight', 'spawns'],
];

export async function frames(): Promise<void> {
  const files: Record<string, Uint8Array> = {};
  for (const name of Object.keys(CLIPS)) {
    files[`${name}.glb`] = readFileSync(corpus(`${name}.glb`));
    files[`${name}.supple.glb`] = (await bake(corpus(`${name}.glb`))).bytes;
  }
  const { url, server } = await serveScript('bench/frames-page.ts', files);
  const browser = await launch();
  try {
    const rows: CostRow[] = [];
    for (const [name, measure] of MEASURES) {
      const subject = { name, plain: `${name}.glb`, baked: `${name}.supple.glb`, clip: CLIPS[name] };
      const { page, errors } = await open(browser, url);
      rows.push(...(await page.evaluate<CostRow[]>(`measureCost(${JSON.stringify(subject)}, '${measure}')`)));
      await page.close();
      if (errors.length > 0) throw new Error(errors[0]);
    }
    printTable(
      `What a game calls, in Chromium ${browser.version()}`,
      rows.map(({ work, plain, supple }) => ({
        Work: work,
        'Plain Babylon.js, ms': plain,
        'Supple, ms': supple,
        Ratio: supple / plain,
      })),
    );
  } finally {
    await browser.close();
    server.close();
  }
}
