import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { InputError, messageOf } from '../errors.js';

const LOOPBACK = '127.0.0.1';
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json',
  '.wasm': 'application/wasm',
  '.glb': 'model/gltf-binary',
};
/** Pages load nothing from another host. */
const POLICY =
  "default-src 'self' blob: data:; script-src 'self' blob: 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'";

/** By name: how to get each file that may be served. */
export type Site = Map<string, () => Uint8Array | string>;

export function siteOf(folder: string): Site {
  return new Map(readdirSync(folder).map((name) => [name, () => readFileSync(join(folder, name))]));
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => server.once('error', reject).listen(port, LOOPBACK, resolve));
}

/** Serves a site on loopback. With `orAny`, a port that is taken gives way to a free one. */
export async function serve(site: Site, port: number, orAny = false): Promise<{ url: string; server: Server }> {
  const server = createServer((request, response) => {
    const name = (request.url ?? '/').split('?')[0].slice(1) || 'index.html';
    // Another site's page could reach this server under its own name, by pointing that name here.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(request.headers.host ?? ''))
      return void response.writeHead(403).end('Forbidden');
    try {
      const body = site.get(name)?.();
      if (body === undefined) return void response.writeHead(404).end('Not found');
      const type = TYPES[extname(name)] ?? 'application/octet-stream';
      response
        .writeHead(200, { 'Content-Type': type, 'Cache-Control': 'no-store', 'Content-Security-Policy': POLICY })
        .end(body);
    } catch {
      response.writeHead(404).end('Not found');
    }
  });
  try {
    await listen(server, port).catch((error) => (orAny ? listen(server, 0) : Promise.reject(error)));
  } catch (error) {
    throw new InputError(`it cannot be used (${messageOf(error)}). Choose another with --port.`, {
      place: `port ${port}`,
    });
  }
  return { url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`, server };
}
