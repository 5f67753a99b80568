import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import type { Cache } from '../base/cache/cache.js';
import type { ElasticBody } from '../physics/elastic/body.js';
import type { BodyTask, BodyTaskRunner } from '../physics/elastic/body-task.js';
import type { TangentSolver } from '../physics/elastic/tangent-solver.js';
import { runTask } from './tasks.js';

/** To a helper: the body of the chores to come, or some chores and the counter by which threads claim them. */
export type Order = { body: ElasticBody } | { name: string; inputs: unknown[]; counter: Int32Array };

/** The build puts it beside this code. */
const HELPER = new URL('helper.js', import.meta.url);
/** A smaller body is solved before a helper has started. */
const FEWEST_ELEMENTS = 3000;
/** Each helper holds a factorization of its own, and a bake rarely has work for more. */
const MOST_HELPERS = 3;

/** Shares the chores of one bake between threads. The results are the same for any number of them. */
export class TaskRunner implements BodyTaskRunner {
  private helpers: Worker[] | undefined;
  private body: ElasticBody | undefined;

  /** `between` is awaited before each chore that this thread takes. */
  constructor(
    private readonly threads: number,
    private readonly cache: Cache,
    private readonly between: () => Promise<void>,
  ) {}

  /** Lets the helpers order a body's unknowns while this thread does something else. */
  prepare(body: ElasticBody): Worker[] {
    if (body.mu.length < FEWEST_ELEMENTS) return [];
    const count = existsSync(HELPER) ? Math.min(MOST_HELPERS, this.threads - 1) : 0;
    this.helpers ??= Array.from({ length: count }, () => this.hire());
    if (this.body !== body) for (const helper of this.helpers) helper.postMessage({ body } satisfies Order);
    this.body = body;
    return this.helpers;
  }

  /** Does those of some chores that the cache does not hold. */
  async mapCached<Input, Result>(
    task: BodyTask<Input, Result>,
    solver: TangentSolver,
    inputs: Input[],
  ): Promise<Result[]> {
    const { cache } = this;
    const body = inputs.length > 0 && cache.keyOf('body', solver.body);
    const keys = inputs.map((input) => cache.keyOf(task.name, [body, input]));
    const kept = keys.map((key) => cache.get<Result>(key));
    const fresh = await this.map(
      task,
      solver,
      inputs.filter((_, i) => !kept[i]),
    );
    return kept.map((result, i) => result ?? cache.set(keys[i], fresh.shift() as Result));
  }

  async close(): Promise<void> {
    await Promise.all(this.helpers?.map((helper) => helper.terminate()) ?? []);
  }

  /** Does some chores, and keeps no result. */
  async map<Input, Result>(task: BodyTask<Input, Result>, solver: TangentSolver, inputs: Input[]) {
    const counter = new Int32Array(new SharedArrayBuffer(4));
    const replies = (inputs.length > 1 ? this.prepare(solver.body) : []).map((helper) => {
      helper.postMessage({ name: task.name, inputs, counter } satisfies Order);
      return once(helper, 'message').catch(() => [[]]);
    });
    const results = new Map<number, Result>();
    for (let i = Atomics.add(counter, 0, 1); i < inputs.length; i = Atomics.add(counter, 0, 1)) {
      await this.between();
      try {
        results.set(i, runTask(task, solver, inputs[i]));
      } catch {
        Atomics.store(counter, 0, inputs.length);
      }
    }
    for (const [done] of await Promise.all(replies)) for (const [i, result] of done) results.set(i, result);
    // What failed is done again, in order, so the error that is thrown does not depend on the threads either.
    const all = inputs.map((input, i) => results.get(i) ?? runTask(task, solver, input));
    solver.forget();
    return all;
  }

  private hire(): Worker {
    // Flags of the process, such as --input-type, may not suit a file.
    const helper = new Worker(HELPER, { execArgv: [] });
    return helper.on('error', () => {
      this.helpers = this.helpers?.filter((other) => other !== helper);
    });
  }
}
