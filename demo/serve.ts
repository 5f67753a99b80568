// Serves the demo or, given a folder, writes it there as a static site.
import { join } from 'node:path';
import { writeWhole } from '../baker/base/files/write.js';
import { serve } from '../baker/cli/http/server.js';
import { demoSite } from './site.js';

const DEFAULT_PORT = 5173;

const site = demoSite('demo/baked', console.log);
const [folder] = process.argv.slice(2);
if (folder) {
  for (const [name, contents] of site) writeWhole(join(folder, name), await contents());
  console.log(`Wrote the site to ${folder}`);
} else {
  await site.get('mochi.supple.glb')?.();
  const { url } = await serve(site, Number(process.env.PORT ?? DEFAULT_PORT), process.env.PORT === undefined);
  console.log(`The demo is at ${url} (Ctrl+C stops). Each sample is baked when it is first opened.`);
}
