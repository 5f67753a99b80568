// A worker of one bake's `TaskRunner`.

import { serveTasks } from '../base/workers/serve-tasks.js';
import type { ElasticBody } from '../physics/elastic/body.js';
import { TangentSolver } from '../physics/elastic/tangent-solver.js';
import { runTask, taskNamed } from './tasks.js';

let solver: TangentSolver | undefined;

const BAKE_TASKS = {
  /** Takes the body of the tasks to come, and orders its unknowns. */
  load(body: ElasticBody): void {
    solver = new TangentSolver(body);
    solver.prepare();
  },

  /** Claims inputs by the counter that all threads share, and returns the result of each with its index. */
  map({ name, inputs, counter }: { name: string; inputs: unknown[]; counter: Int32Array }): [number, unknown][] {
    const done: [number, unknown][] = [];
    // A worker that replaces a crashed one has no body.
    if (!solver) return done;
    for (let i = Atomics.add(counter, 0, 1); i < inputs.length; i = Atomics.add(counter, 0, 1)) {
      try {
        done.push([i, runTask(taskNamed(name), solver, inputs[i])]);
      } catch {
        // The bake's own thread meets the same error, with its class and place intact.
        Atomics.store(counter, 0, inputs.length);
      }
    }
    return done;
  },
};

export type BakeTasks = typeof BAKE_TASKS;

serveTasks(BAKE_TASKS);
