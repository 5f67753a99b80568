import { expect, onTestFinished, test, vi } from 'vitest';
import { WorkerPool } from '../../../baker/base/workers/worker-pool.ts';

function poolOf(size) {
  const pool = new WorkerPool(new URL('../../fixtures/pool-worker.js', import.meta.url), size);
  onTestFinished(() => pool.close());
  return pool;
}

/** Starts a task that never ends by itself, and aborts it. */
function abortedSpin(pool, isListening) {
  const controller = new AbortController();
  return pool.run('spin', isListening, { signal: controller.signal, onEvent: () => controller.abort() });
}

test('more tasks than workers share those workers, and a broadcast reaches each once', async () => {
  const pool = poolOf(2);
  const threads = new Set(await Promise.all(Array.from({ length: 7 }, () => pool.run('thread'))));
  expect(threads.size).toBe(2);
  expect((await pool.broadcast('thread')).sort()).toEqual([...threads].sort());
});

test('events arrive in order, and before the result', async () => {
  const seen = [];
  seen.push(await poolOf(1).run('count', 3, { onEvent: (event) => seen.push(event) }));
  expect(seen).toEqual([1, 2, 3, 'done']);
});

test('a task that throws or is aborted leaves its worker to the next', async () => {
  const pool = poolOf(1);
  const thread = await pool.run('thread');
  await expect(pool.run('fail')).rejects.toThrow('it failed');
  await expect(abortedSpin(pool, true)).rejects.toBeDefined();
  expect(await pool.run('thread')).toBe(thread);
});

test('a worker that crashes, or ignores an abort, fails only its own task', async () => {
  const pool = poolOf(1);
  // The pool waits for seconds before it gives up on a worker.
  const { setTimeout: realTimeout } = globalThis;
  const hurry = vi.spyOn(globalThis, 'setTimeout').mockImplementation((callback) => realTimeout(callback, 20));
  onTestFinished(() => hurry.mockRestore());
  const tasks = [pool.run('crash'), abortedSpin(pool, false), pool.run('count', 0)];
  expect((await Promise.allSettled(tasks)).map(({ status }) => status)).toEqual(['rejected', 'rejected', 'fulfilled']);
});

test('a closed pool starts no thread for the tasks that were waiting', async () => {
  const pool = poolOf(1);
  const outcomes = Promise.allSettled([pool.run('spin', false), pool.run('thread')]);
  await pool.close();
  expect((await outcomes).map(({ status }) => status)).toEqual(['rejected', 'rejected']);
});
