import type { IncomingMessage } from 'node:http';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { InputError } from '../../baker/base/errors.js';
import { checkLimit, LIMITS } from '../../baker/base/limits.js';
import { describeFailure } from '../../baker/cli/console/exit-codes.js';
import { type PostHandler, serve, siteOf } from '../../baker/cli/http/server.js';
import type { Call, InputOf, ReplyLine } from '../protocol/calls.js';
import { encodeLine } from '../protocol/wire.js';
import type { Project } from './project.js';
import { Session } from './session.js';
import { TaskFailure } from './task-queue.js';

const text = z.string().max(LIMITS.recipeBytes);
const INPUTS: { [Name in Call]: z.ZodType<InputOf<Name>> } = {
  status: z.object({}),
  template: z.object({}),
  view: z.object({ text, known: z.array(z.string()) }),
  pose: z.object({ text, name: z.string(), dragging: z.boolean() }),
  sketch: z.object({ text, clip: z.string(), baselines: z.boolean() }),
  bake: z.object({ text }),
  save: z.object({ text, base: text.optional() }),
  export: z.object({ text }),
};

async function inputOf(name: Call, request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request) {
    length += chunk.length;
    // A save holds two recipes, and JSON's escapes.
    checkLimit(length, 4 * LIMITS.recipeBytes, 'bytes in a request', 'Make the recipe smaller.');
    chunks.push(chunk);
  }
  try {
    return INPUTS[name].parse(JSON.parse(Buffer.concat(chunks).toString()));
  } catch {
    throw new InputError(`this is no input of "${name}", or its recipe is past the limit. Reload the page.`);
  }
}

/** Serves the editor, which the build puts beside this code. Each call is a POST under its name. */
export async function serveStudio(project: Project, port: number, orAny: boolean) {
  const session = new Session(project);
  // The viewer's folder has the decoder of textures.
  const site = new Map(
    ['viewer', 'editor'].flatMap((page) => [...siteOf(fileURLToPath(new URL(page, import.meta.url)))]),
  );
  site.set('baked.glb', () => session.last?.bytes ?? Promise.reject(new Error('nothing is baked yet')));
  const onPost: PostHandler = async (name, request, response) => {
    if (!Object.hasOwn(INPUTS, name)) return void response.writeHead(404).end('Not found');
    const hangUp = new AbortController();
    response.on('close', () => hangUp.abort());
    response.writeHead(200, { 'Content-Type': 'application/x-ndjson', 'Cache-Control': 'no-store' });
    const say = (line: ReplyLine) => void (hangUp.signal.aborted || response.write(encodeLine(line)));
    const handle = session.handlers[name as Call] as (
      ...args: [unknown, AbortSignal, (event: unknown) => void]
    ) => unknown;
    try {
      say({ result: await handle(await inputOf(name as Call, request), hangUp.signal, (event) => say({ event })) });
    } catch (error) {
      say({ failure: error instanceof TaskFailure ? error.message : describeFailure(error, project.recipe).message });
    }
    response.end();
  };
  const served = await serve(site, port, orAny, onPost);
  served.server.on('close', () => session.close());
  return served;
}
