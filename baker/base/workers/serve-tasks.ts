import { parentPort } from 'node:worker_threads';
import type { TaskRegistry, TaskReply, TaskRequest } from './messages.js';

async function answer(tasks: TaskRegistry, { id, name, input, aborted }: TaskRequest): Promise<void> {
  const reply = (message: TaskReply) => parentPort?.postMessage(message);
  const signal = {
    throwIfAborted() {
      if (Atomics.load(aborted, 0)) throw new DOMException('stopped', 'AbortError');
    },
  };
  try {
    reply({ id, result: await tasks[name](input as never, { signal, emit: (event) => reply({ id, event }) }) });
  } catch (error) {
    reply({ id, error });
  }
}

/** Makes this thread a worker of a `WorkerPool`. It runs one task at a time, in the order in which they came. */
export function serveTasks(tasks: TaskRegistry): void {
  let queue = Promise.resolve();
  parentPort?.on('message', (request: TaskRequest) => {
    queue = queue.then(() => answer(tasks, request));
  });
}
