// A worker of the pool that bakes a batch.
import { serveTasks } from '../../base/workers/serve-tasks.js';
import { runItem } from './run-item.js';

const BATCH_TASKS = { bake: runItem };

export type BatchTasks = typeof BATCH_TASKS;

serveTasks(BATCH_TASKS);
