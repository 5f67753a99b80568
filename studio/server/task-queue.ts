import { WorkerPool } from '../../baker/base/workers/worker-pool.js';
import type { StudioInput, StudioResult, StudioTask, StudioTasks } from './worker.js';

/** The build puts it beside this code. */
const WORKER = new URL('studio-worker.js', import.meta.url);

/** A failure whose message is ready for the page. */
export class TaskFailure extends Error {}

/** A serial queue: one worker, which keeps the model and its cage from one task to the next. */
export class TaskQueue {
  private readonly pool = new WorkerPool<StudioTasks>(WORKER, 1);

  /** `onFiles` hears of the files that a task read, each with its stamp from before. */
  constructor(
    private readonly recipe: string,
    private readonly onFiles: (stamps: [string, string][]) => void,
  ) {}

  async run<Name extends StudioTask>(
    task: Name,
    input: StudioInput<Name>,
    signal: AbortSignal,
    onEvent?: (event: unknown) => void,
  ): Promise<StudioResult<Name>> {
    const reply = await this.pool.run('perform', { task, input, recipe: this.recipe }, { signal, onEvent });
    this.onFiles(reply.stamps);
    if ('failure' in reply) throw new TaskFailure(reply.failure);
    return reply.result as StudioResult<Name>;
  }

  close(): void {
    void this.pool.close();
  }
}
