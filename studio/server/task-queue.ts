import { Worker } from 'node:worker_threads';
import type { Order, Reply, Task, TaskInput, TaskResult } from './worker.js';

/** The build puts it beside this code. */
const WORKER = new URL('studio-worker.js', import.meta.url);
/** Milliseconds that a stopped task may go on for, before its thread is replaced and loses what it knew. */
const PATIENCE = 4000;

/** A failure whose message is ready for the page. */
export class TaskFailure extends Error {}

/** A thread that does tasks one after another. */
export class Lane {
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  /** `onFiles` hears of the files that a task read, each with its stamp from before. */
  constructor(
    private readonly recipe: string,
    private readonly onFiles: (stamps: [string, string][]) => void,
  ) {}

  run<Name extends Task>(
    task: Name,
    input: TaskInput<Name>,
    signal: AbortSignal,
    onEvent: (event: unknown) => void = () => {},
  ): Promise<TaskResult<Name>> {
    const result = this.queue.then(() => this.start(task, input, signal, onEvent));
    this.queue = result.catch(() => {});
    return result as Promise<TaskResult<Name>>;
  }

  close(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }

  private start(task: Task, input: unknown, signal: AbortSignal, onEvent: (event: unknown) => void): Promise<unknown> {
    signal.throwIfAborted();
    // Flags of the process, such as --input-type, may not suit a file.
    this.worker ??= new Worker(WORKER, { execArgv: [] });
    const { worker } = this;
    // A solve does not yield, so it could not hear a message.
    const stopped = new Int32Array(new SharedArrayBuffer(4));
    let timer: NodeJS.Timeout | undefined;
    const stop = () => {
      Atomics.store(stopped, 0, 1);
      timer = setTimeout(() => this.close(), PATIENCE);
    };
    signal.addEventListener('abort', stop);
    return new Promise((resolve, reject) => {
      worker.on('error', reject).on('exit', () => reject(new Error('its thread ended')));
      worker.on('message', (reply: Reply) => {
        if ('event' in reply) onEvent(reply.event);
        else if ('stamps' in reply) this.onFiles(reply.stamps);
        else if ('result' in reply) resolve(reply.result);
        else reject(new TaskFailure(reply.failure));
      });
      worker.postMessage({ task, input, recipe: this.recipe, stopped } satisfies Order);
    })
      .catch((error) => {
        if (!(error instanceof TaskFailure)) this.close();
        throw error;
      })
      .finally(() => {
        clearTimeout(timer);
        signal.removeEventListener('abort', stop);
        for (const kind of ['error', 'exit', 'message']) worker.removeAllListeners(kind);
      });
  }
}
