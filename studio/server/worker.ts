// A thread of a `Lane`. It writes no file.
import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { parentPort } from 'node:worker_threads';
import { memoryStore } from '../../baker/base/cache/memory-store.js';
import { QualityError } from '../../baker/base/errors.js';
import { FileLog } from '../../baker/base/files/file-log.js';
import { recipeTemplate } from '../../baker/cli/commands/recipe-template.js';
import { describeFailure } from '../../baker/cli/console/exit-codes.js';
import { type Job, locating, openJob } from '../../baker/pipeline/job.js';
import { readStage } from '../../baker/stages/read/read-stage.js';
import { bakeObserved } from './observed-bake.js';
import { posture } from './posing.js';
import { sketch } from './sketch.js';
import { view } from './view.js';
import type { StudioContext } from './workbench.js';

const TASKS = {
  view,
  pose: posture,
  sketch,
  bake: bakeObserved,
  template: async ({ job }: StudioContext, _: { text: string }) =>
    recipeTemplate(await readStage(job), job.recipe.model),
};

export type Task = keyof typeof TASKS;
export type TaskInput<Name extends Task> = Parameters<(typeof TASKS)[Name]>[1];
export type TaskResult<Name extends Task> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

export interface Order {
  task: Task;
  input: unknown;
  recipe: string;
  /** Becomes 1 when the result is no longer wanted. */
  stopped: Int32Array;
}

export type Reply = { event: unknown } | { stamps: [string, string][] } | { result: unknown } | { failure: string };

const cache = memoryStore(200_000_000);
const reply = (message: Reply) => parentPort?.postMessage(message);

async function perform({ task, input, recipe, stopped }: Order, log: FileLog): Promise<unknown> {
  const signal = {
    throwIfAborted() {
      if (Atomics.load(stopped, 0)) throw new DOMException('stopped', 'AbortError');
    },
  };
  const emit = (event: unknown) => reply({ event });
  const job: Job = openJob(recipe, {
    text: (input as { text: string }).text,
    cache,
    signal,
    // A core is left to the page, and to the other lane.
    threads: task === 'bake' ? Math.max(1, availableParallelism() - 1) : 1,
    onProgress: task === 'bake' ? (progress) => emit({ progress }) : undefined,
  });
  const work = TASKS[task] as (context: StudioContext, input: unknown) => Promise<unknown>;
  return locating(job, () => log.during(() => work({ job, log, signal, emit }, input)));
}

parentPort?.on('message', async (order: Order) => {
  const log = new FileLog();
  const outcome = await perform(order, log).then(
    (result) => ({ result }),
    (error) => {
      // A missed limit often has its cause among the warnings.
      const causes = error instanceof QualityError ? error.warnings : [];
      return { failure: [describeFailure(error, basename(order.recipe)).message, ...causes].join('\n') };
    },
  );
  reply({ stamps: [...log.uses.values()].map(({ path, stamp }) => [path, stamp]) });
  reply(outcome);
});
