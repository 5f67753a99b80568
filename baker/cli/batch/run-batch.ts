import { WorkerPool } from '../../base/workers/worker-pool.js';
import { describeFailure } from '../console/exit-codes.js';
import { type ProgressView, showProgress } from '../console/terminal.js';
import { type BatchRequest, type Outcome, runFromCache, runItem } from './run-item.js';
import type { BatchTasks } from './worker.js';

/** The build puts it beside this code. */
const WORKER = new URL('batch-worker.js', import.meta.url);
/** In MB. A bake allocates in bursts, and a larger young generation spares it most collections. */
const YOUNG_GENERATION = 96;

async function runHere(request: BatchRequest, threads: number): Promise<Outcome> {
  const progress: ProgressView = showProgress(request.input);
  return runItem({ ...request, options: { ...request.options, threads, onProgress: progress.update } }).finally(
    progress.close,
  );
}

/**
 * Runs up to `jobs` bakes at once, and returns their outcomes in order. What the cache holds needs no thread, and a lone
 * bake gets them all. `announce` is called as each ends.
 */
export async function runBatch(
  requests: BatchRequest[],
  jobs: number,
  announce: (outcome: Outcome) => void,
): Promise<Outcome[]> {
  const outcomes = new Map<BatchRequest, Outcome>();
  const finish = (request: BatchRequest, outcome: Outcome | undefined) => {
    if (!outcome) return;
    outcomes.set(request, outcome);
    announce(outcome);
  };
  for (const request of requests) if (request.options.cache !== undefined) finish(request, await runFromCache(request));
  const left = requests.filter((request) => !outcomes.has(request));
  if (jobs === 1 || left.length < 2) {
    for (const request of left) finish(request, await runHere(request, jobs));
  } else {
    const threads = Math.min(jobs, left.length);
    const pool = new WorkerPool<BatchTasks>(WORKER, threads, { maxYoungGenerationSizeMb: YOUNG_GENERATION });
    const share = Math.floor(jobs / threads);
    await Promise.all(
      left.map(async (request) => {
        const { input, output } = request;
        const crashed = (error: unknown) => ({
          item: { input, output },
          failure: describeFailure(error, input),
          warnings: [],
          stamps: [],
        });
        finish(
          request,
          await pool.run('bake', { ...request, options: { ...request.options, threads: share } }).catch(crashed),
        );
      }),
    );
    await pool.close();
  }
  return requests.map((request) => outcomes.get(request) as Outcome);
}
