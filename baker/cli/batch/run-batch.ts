import { describeFailure } from '../console/exit-codes.js';
import { type ProgressView, showProgress } from '../console/terminal.js';
import { type BatchRequest, type Outcome, runFromCache, runItem } from './run-item.js';

/** The build puts it beside this code. */
const WORKER = new URL('worker.js', import.meta.url).href;
/** In MB. A bake allocates in bursts, and a larger young generation spares it most collections. */
const YOUNG_GENERATION = 96;

async function runHere(order: BatchRequest, threads: number): Promise<Outcome> {
  const progress: ProgressView = showProgress(order.input);
  return runItem({ ...order, options: { ...order.options, threads, onProgress: progress.update } }).finally(
    progress.close,
  );
}

/**
 * Runs up to `jobs` bakes at once, and returns their outcomes in order. What the cache holds needs no thread, and a lone
 * bake gets them all. `announce` is called as each ends.
 */
export async function runBatch(
  orders: BatchRequest[],
  jobs: number,
  announce: (outcome: Outcome) => void,
): Promise<Outcome[]> {
  const outcomes = new Map<BatchRequest, Outcome>();
  const finish = (order: BatchRequest, outcome: Outcome | undefined) => {
    if (!outcome) return;
    outcomes.set(order, outcome);
    announce(outcome);
  };
  for (const order of orders) if (order.options.cache !== undefined) finish(order, await runFromCache(order));
  const left = orders.filter((order) => !outcomes.has(order));
  if (jobs === 1 || left.length < 2) {
    for (const order of left) finish(order, await runHere(order, jobs));
  } else {
    const { Piscina } = await import('piscina');
    const threads = Math.min(jobs, left.length);
    const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_GENERATION };
    const pool = new Piscina<BatchRequest, Outcome>({
      filename: WORKER,
      minThreads: threads,
      maxThreads: threads,
      resourceLimits,
    });
    const share = Math.floor(jobs / threads);
    await Promise.all(
      left.map(async (order) => {
        const { input, output } = order;
        const crashed = (error: unknown) => ({
          item: { input, output },
          failure: describeFailure(error, input),
          warnings: [],
          stamps: [],
        });
        finish(order, await pool.run({ ...order, options: { ...order.options, threads: share } }).catch(crashed));
      }),
    );
    await pool.destroy();
  }
  return orders.map((order) => outcomes.get(order) as Outcome);
}
