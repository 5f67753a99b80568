import { existsSync } from 'node:fs';
import type { Cache } from '../base/cache/cache.js';
import { WorkerPool } from '../base/workers/worker-pool.js';
import type { ElasticBody } from '../physics/elastic/body.js';
import type { BodyTask, BodyTaskRunner } from '../physics/elastic/body-task.js';
import type { TangentSolver } from '../physics/elastic/tangent-solver.js';
import { runTask } from './tasks.js';
import type { BakeTasks } from './worker.js';

/** The build puts it beside this code. */
const WORKER = new URL('bake-worker.js', import.meta.url);
/** A smaller body is solved before a worker has started. */
const FEWEST_ELEMENTS = 3000;
/** Each worker holds a factorization of its own, and a bake rarely has work for more. */
const MOST_WORKERS = 3;

/** Shares the tasks of one bake between its own thread and a pool of workers. */
export class TaskRunner implements BodyTaskRunner {
  private readonly pool: WorkerPool<BakeTasks>;
  /** The body that the workers hold. */
  private body: ElasticBody | undefined;

  /** `between` is awaited before each input that this thread takes. */
  constructor(
    threads: number,
    private readonly cache: Cache,
    private readonly between: () => Promise<void>,
  ) {
    this.pool = new WorkerPool(WORKER, existsSync(WORKER) ? Math.min(MOST_WORKERS, threads - 1) : 0);
  }

  /** Lets the workers order a body's unknowns while this thread does something else. False if it is too small for them. */
  prepare(body: ElasticBody): boolean {
    if (body.mu.length < FEWEST_ELEMENTS) return false;
    if (this.body !== body) void this.pool.broadcast('load', body);
    this.body = body;
    return true;
  }

  async map<Input, Result>(task: BodyTask<Input, Result>, solver: TangentSolver, inputs: Input[]): Promise<Result[]> {
    const counter = new Int32Array(new SharedArrayBuffer(4));
    const isShared = inputs.length > 1 && this.prepare(solver.body);
    const replies = isShared ? this.pool.broadcast('map', { name: task.name, inputs, counter }) : [];
    const results = new Map<number, Result>();
    for (let i = Atomics.add(counter, 0, 1); i < inputs.length; i = Atomics.add(counter, 0, 1)) {
      await this.between();
      try {
        results.set(i, runTask(task, solver, inputs[i]));
      } catch {
        Atomics.store(counter, 0, inputs.length);
      }
    }
    for (const [i, result] of (await replies).flat()) results.set(i, result as Result);
    // What failed is done again, in order, so the error that is thrown does not depend on the threads either.
    const all = inputs.map((input, i) => results.get(i) ?? runTask(task, solver, input));
    solver.forget();
    return all;
  }

  async mapCached<Input, Result>(
    task: BodyTask<Input, Result>,
    solver: TangentSolver,
    inputs: Input[],
  ): Promise<Result[]> {
    const { cache } = this;
    const body = inputs.length > 0 && cache.keyOf('body', solver.body);
    const keys = inputs.map((input) => cache.keyOf(task.name, [body, input]));
    const kept = keys.map((key) => cache.get<Result>(key));
    const missing = inputs.filter((_, i) => !kept[i]);
    const fresh = await this.map(task, solver, missing);
    return kept.map((result, i) => result ?? cache.set(keys[i], fresh.shift() as Result));
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
