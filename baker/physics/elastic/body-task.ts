import type { TangentSolver } from './tangent-solver.js';

/**
 * Work on one body that any thread can do. Its input and result are plain data, and the result depends on nothing but
 * the body and the input. Workers find it by name, so it must be listed in `pipeline/tasks.ts`.
 */
export interface BodyTask<Input, Result> {
  /** Also the kind of its entries in the cache. */
  name: string;
  run(solver: TangentSolver, input: Input): Result;
}

/** Runs a task on each of some inputs, and returns the results in order. They are the same on any number of threads. */
export interface BodyTaskRunner {
  map<Input, Result>(task: BodyTask<Input, Result>, solver: TangentSolver, inputs: Input[]): Promise<Result[]>;
  /** The same, but it takes what the cache holds, and adds the rest to it. */
  mapCached<Input, Result>(task: BodyTask<Input, Result>, solver: TangentSolver, inputs: Input[]): Promise<Result[]>;
}
