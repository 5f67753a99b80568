// A thread of the pool that bakes a batch.
export { runItem as default } from './run-item.js';
