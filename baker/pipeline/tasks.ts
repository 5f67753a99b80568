// The registry of the tasks that a bake may give to its workers.
import type { BodyTask } from '../physics/elastic/body-task.js';
import type { TangentSolver } from '../physics/elastic/tangent-solver.js';
import { KEY_SHAPES_TASK } from '../physics/reduced/candidates.js';
import { GRAM_TASK } from '../physics/reduced/coefficients.js';
import { BENDS_TASK } from '../physics/statics/curve.js';
import { POSE_TASK } from '../physics/statics/solve-pose.js';

const TASKS: BodyTask<never, unknown>[] = [POSE_TASK, BENDS_TASK, KEY_SHAPES_TASK, GRAM_TASK];

export function taskNamed(name: string): BodyTask<unknown, unknown> {
  const task = TASKS.find((other) => other.name === name);
  if (!task) throw new Error(`the task "${name}" is not in the registry`);
  return task;
}

/** The result depends on the input alone, not on the thread or on what the solver did before. */
export function runTask<Input, Result>(task: BodyTask<Input, Result>, solver: TangentSolver, input: Input): Result {
  solver.forget();
  return task.run(solver, input);
}
