import type { Call, EventOf, InputOf, ResultOf } from '../../protocol/calls.js';
import { decodeLine } from '../../protocol/wire.js';

export class LostServer extends Error {}

async function* linesOf(name: Call, input: unknown, signal?: AbortSignal): AsyncGenerator<string> {
  try {
    const response = await fetch(name, { method: 'POST', body: JSON.stringify(input), signal });
    const reader = response.ok ? response.body?.pipeThrough(new TextDecoderStream()).getReader() : undefined;
    for (let rest = '', chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
      const lines = chunk.value.split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop() ?? '';
      yield* lines;
    }
  } catch {
    // A reply that breaks off is as good as none, which the caller sees.
  }
}

/** Throws the server's message, a `LostServer`, or the signal's reason. Aborting stops the server's work too. */
export async function call<Name extends Call>(
  name: Name,
  input: InputOf<Name>,
  signal?: AbortSignal,
  onEvent?: (event: EventOf<Name>) => void | Promise<void>,
): Promise<ResultOf<Name>> {
  for await (const text of linesOf(name, input, signal)) {
    signal?.throwIfAborted();
    const line = decodeLine(text);
    if ('failure' in line) throw new Error(line.failure);
    if ('result' in line) return line.result as ResultOf<Name>;
    await onEvent?.(line.event as EventOf<Name>);
  }
  signal?.throwIfAborted();
  throw new LostServer();
}
