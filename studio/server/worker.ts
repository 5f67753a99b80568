// The worker of a `TaskQueue`. It writes no file.

import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { memoryStore } from '../../baker/base/cache/memory-store.js';
import { QualityError } from '../../baker/base/errors.js';
import { FileLog } from '../../baker/base/files/file-log.js';
import type { TaskChannel } from '../../baker/base/workers/messages.js';
import { serveTasks } from '../../baker/base/workers/serve-tasks.js';
import { recipeTemplate } from '../../baker/cli/commands/recipe-template.js';
import { describeFailure } from '../../baker/cli/console/exit-codes.js';
import { locating, openJob } from '../../baker/pipeline/job.js';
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

export type StudioTask = keyof typeof TASKS;
export type StudioInput<Name extends StudioTask> = Parameters<(typeof TASKS)[Name]>[1];
export type StudioResult<Name extends StudioTask> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

interface StudioRequest {
  task: StudioTask;
  input: { text: string };
  /** The path of the recipe's file. */
  recipe: string;
}

/** With the files that the task read, each with its stamp from before. */
type StudioReply = { stamps: [string, string][] } & ({ result: unknown } | { failure: string });

const cache = memoryStore(200_000_000);

async function runJob({ task, input, recipe }: StudioRequest, { signal, emit }: TaskChannel, log: FileLog) {
  const job = openJob(recipe, {
    text: input.text,
    cache,
    signal,
    // A core is left to the page, and to the other queue.
    threads: task === 'bake' ? Math.max(1, availableParallelism() - 1) : 1,
    onProgress: task === 'bake' ? (progress) => emit({ progress }) : undefined,
  });
  const work = TASKS[task] as (context: StudioContext, input: unknown) => Promise<unknown>;
  return locating(job, () => log.during(() => work({ job, log, signal, emit }, input)));
}

async function perform(request: StudioRequest, channel: TaskChannel): Promise<StudioReply> {
  const log = new FileLog();
  const outcome = await runJob(request, channel, log).then(
    (result) => ({ result }),
    (error) => {
      // A missed limit often has its cause among the warnings.
      const causes = error instanceof QualityError ? error.warnings : [];
      return { failure: [describeFailure(error, basename(request.recipe)).message, ...causes].join('\n') };
    },
  );
  return { ...outcome, stamps: [...log.uses.values()].map(({ path, stamp }) => [path, stamp]) };
}

export type StudioTasks = { perform: typeof perform };

serveTasks({ perform });
