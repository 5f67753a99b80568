// A thread of the pool that bakes a batch.
export { runTask as default } from './run-item.js';
