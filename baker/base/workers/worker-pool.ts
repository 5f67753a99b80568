import { type ResourceLimits, Worker } from 'node:worker_threads';
import type { TaskRegistry, TaskReply, TaskRequest } from './messages.js';

/** Milliseconds that an aborted task may go on for, before its worker is replaced and loses what it held. */
const ABORT_TIMEOUT = 4000;

export interface RunOptions {
  signal?: AbortSignal;
  onEvent?(event: unknown): void;
}

type TaskResult<Tasks extends TaskRegistry, Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

/** One thread, which starts with its first task, and again with the next if it has ended. */
class PoolWorker {
  private thread: Worker | undefined;
  private lastId = 0;
  private readonly pending = new Map<number, (reply: TaskReply) => void>();

  constructor(private readonly start: () => Worker) {}

  async run(name: string, input: unknown, { signal, onEvent }: RunOptions = {}): Promise<unknown> {
    signal?.throwIfAborted();
    const id = ++this.lastId;
    const aborted = new Int32Array(new SharedArrayBuffer(4));
    let timer: NodeJS.Timeout | undefined;
    const abort = () => {
      Atomics.store(aborted, 0, 1);
      timer = setTimeout(() => this.end(), ABORT_TIMEOUT);
    };
    signal?.addEventListener('abort', abort);
    try {
      return await new Promise((resolve, reject) => {
        this.pending.set(id, (reply) => {
          if ('event' in reply) onEvent?.(reply.event);
          else if ('result' in reply) resolve(reply.result);
          else reject(reply.error);
        });
        this.thread ??= this.listenTo(this.start());
        this.thread.postMessage({ id, name, input, aborted } satisfies TaskRequest);
      });
    } finally {
      this.pending.delete(id);
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  /** Ends the thread, and fails the tasks that it has not finished. */
  async end(error: unknown = new Error('its thread ended')): Promise<void> {
    const { thread } = this;
    this.thread = undefined;
    for (const [id, receive] of this.pending) receive({ id, error });
    await thread?.terminate();
  }

  private listenTo(thread: Worker): Worker {
    const onEnd = (error?: unknown) => this.thread === thread && this.end(error);
    return thread
      .on('message', (reply: TaskReply) => this.pending.get(reply.id)?.(reply))
      .on('error', onEnd)
      .on('exit', () => onEnd());
  }
}

/**
 * Threads that run the tasks that `file` passes to `serveTasks`. A pool of one is a serial queue. A worker that crashes
 * fails only its own tasks. The pool keeps the process alive until it is closed.
 */
export class WorkerPool<Tasks extends TaskRegistry> {
  private readonly workers: PoolWorker[];
  private readonly idle: PoolWorker[];
  private readonly waiting: ((worker: PoolWorker) => void)[] = [];
  private isClosed = false;

  constructor(file: URL, size: number, resourceLimits?: ResourceLimits) {
    const start = () => {
      if (this.isClosed) throw new Error('the worker pool is closed');
      // Flags of the process, such as --input-type, may not suit a file.
      return new Worker(file, { execArgv: [], resourceLimits });
    };
    this.workers = Array.from({ length: size }, () => new PoolWorker(start));
    this.idle = [...this.workers];
  }

  /** Runs a task on the first worker that is free. */
  async run<Name extends keyof Tasks & string>(
    name: Name,
    input: Parameters<Tasks[Name]>[0],
    options?: RunOptions,
  ): Promise<TaskResult<Tasks, Name>> {
    const worker = this.idle.pop() ?? (await new Promise<PoolWorker>((resolve) => this.waiting.push(resolve)));
    try {
      return (await worker.run(name, input, options)) as TaskResult<Tasks, Name>;
    } finally {
      const next = this.waiting.shift();
      if (next) next(worker);
      else this.idle.push(worker);
    }
  }

  /** Sends a task to every worker at once, so the caller may go on to block. The result has those that succeeded. */
  async broadcast<Name extends keyof Tasks & string>(
    name: Name,
    input: Parameters<Tasks[Name]>[0],
  ): Promise<TaskResult<Tasks, Name>[]> {
    const outcomes = await Promise.allSettled(this.workers.map((worker) => worker.run(name, input)));
    return outcomes.flatMap((outcome) =>
      outcome.status === 'fulfilled' ? [outcome.value as TaskResult<Tasks, Name>] : [],
    );
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.workers.map((worker) => worker.end()));
  }
}
