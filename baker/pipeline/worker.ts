// A thread of a `Crew`.

import { parentPort } from 'node:worker_threads';
import { TangentSolver } from '../physics/elastic/tangent-solver.js';
import type { Order } from './task-runner.js';
import { runTask, taskNamed } from './tasks.js';

let solver: TangentSolver;

parentPort?.on('message', (order: Order) => {
  if ('body' in order) {
    solver = new TangentSolver(order.body);
    solver.prepare();
    return;
  }
  const { name, inputs, counter } = order;
  const done: [number, unknown][] = [];
  for (let i = Atomics.add(counter, 0, 1); i < inputs.length; i = Atomics.add(counter, 0, 1)) {
    try {
      done.push([i, runTask(taskNamed(name), solver, inputs[i])]);
    } catch {
      // The crew's own thread meets the same error, with its class and place intact.
      Atomics.store(counter, 0, inputs.length);
    }
  }
  parentPort?.postMessage(done);
});
