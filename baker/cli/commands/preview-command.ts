import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { say } from '../console/terminal.js';
import { serve, siteOf } from '../http/server.js';
import { openBaked } from './inspect-command.js';

const DEFAULT_PORT = 5180;

/** Serves the viewer, which the build puts beside this code, and the file as it is at each reload. */
export async function previewCommand(path: string, { port }: { port?: number }): Promise<void> {
  openBaked(path);
  const site = siteOf(fileURLToPath(new URL('viewer', import.meta.url)));
  site.set('models.json', () => JSON.stringify([{ name: basename(path), url: 'model.glb' }]));
  site.set('model.glb', () => readFileSync(path));
  const { url } = await serve(site, port ?? DEFAULT_PORT, port === undefined);
  say(`Previewing ${path} at ${url} (Ctrl+C stops)`);
}
