import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { InputError, messageOf } from '../../base/errors.js';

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
/** The transcoder of textures builds its bindings from strings. Its worker has no page, and reaches no other host. */
const TRANSCODER = { name: 'ktx2-worker.js', policy: "default-src 'self'; script-src 'self' 'unsafe-eval'" };
/** A page that can write files must not be laid under another's buttons. */
const UNFRAMED = "; frame-ancestors 'none'";

/** By name: how to get each file that may be served. */
export type Site = Map<string, () => Uint8Array | string | Promise<Uint8Array | string>>;

export function siteOf(folder: string): Site {
  return new Map(readdirSync(folder).map((name) => [name, () => readFileSync(join(folder, name))]));
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => server.once('error', reject).listen(port, LOOPBACK, resolve));
}

/** Another site's page could reach this server under its own name, by pointing that name here, or post to it. */
function isOwn({ method, headers: { host = '', origin } }: IncomingMessage): boolean {
  const isLocal = /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(host);
  return isLocal && (origin === undefined ? method !== 'POST' : origin === `http://${host}`);
}

export type PostHandler = (name: string, request: IncomingMessage, response: ServerResponse) => Promise<void>;

/** Serves a site on loopback. With `orAny`, a port that is taken gives way to a free one. */
export async function serve(
  site: Site,
  port: number,
  orAny = false,
  onPost?: PostHandler,
): Promise<{ url: string; server: Server }> {
  const server = createServer(async (request, response) => {
    const name = (request.url ?? '/').split('?')[0].slice(1) || 'index.html';
    if (!isOwn(request)) return void response.writeHead(403).end('Forbidden');
    try {
      if (onPost && request.method === 'POST') return await onPost(name, request, response);
      const body = await site.get(name)?.();
      if (body === undefined) return void response.writeHead(404).end('Not found');
      const type = TYPES[extname(name)] ?? 'application/octet-stream';
      response
        .writeHead(200, {
          'Content-Type': type,
          'Cache-Control': 'no-store',
          'Content-Security-Policy': name === TRANSCODER.name ? TRANSCODER.policy : POLICY + (onPost ? UNFRAMED : ''),
        })
        .end(body);
    } catch (error) {
      if (response.headersSent) return void response.destroy();
      response.writeHead(500, { 'Content-Type': 'text/plain; charset=utf-8' }).end(messageOf(error));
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
