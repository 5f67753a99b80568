import fs, { readdirSync, readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { afterEach, expect, test, vi } from 'vitest';
import { writeWhole } from '../../../baker/base/files/write.ts';
import { folderWith } from '../../fixtures/files.js';

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

/** The next renames fail as they do on Windows. Returns the pauses that are asked for, which take no time. */
function holdFile(code, times) {
  const renameSync = vi.spyOn(fs, 'renameSync');
  syncBuiltinESMExports();
  for (let i = 0; i < times; i++)
    renameSync.mockImplementationOnce(() => {
      throw Object.assign(new Error(`${code}: held, rename`), { code });
    });
  const wait = vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
  return () => wait.mock.calls.reduce((sum, call) => sum + call[3], 0);
}

test.each(['EPERM', 'EACCES', 'EBUSY'])('a rename that fails with %s for a moment is tried again', (code) => {
  const path = folderWith({ 'out.glb': 'old' });
  const waited = holdFile(code, 3);
  writeWhole(path('out.glb'), 'new');
  expect(waited()).toBeGreaterThan(0);
  expect(readFileSync(path('out.glb'), 'utf8')).toBe('new');
  expect(readdirSync(path())).toEqual(['out.glb']);
});

test.each([
  ['stays held fails after a few seconds', 'EBUSY', [2000, 10_000]],
  ['cannot be written for another reason fails at once', 'ENOSPC', [0, 0]],
])('a file that %s, and keeps what it had', (_, code, [least, most]) => {
  const path = folderWith({ 'out.glb': 'old' });
  const waited = holdFile(code, 100);
  expect(() => writeWhole(path('out.glb'), 'new')).toThrow(new RegExp(`cannot be written \\(${code}`));
  expect(waited()).toBeGreaterThanOrEqual(least);
  expect(waited()).toBeLessThanOrEqual(most);
  expect(readFileSync(path('out.glb'), 'utf8')).toBe('old');
  expect(readdirSync(path())).toEqual(['out.glb']);
});
