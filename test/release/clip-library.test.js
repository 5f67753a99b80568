import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { bake } from 'supple/baker';
import { readAsset } from 'supple/core';
import { expect, test, vi } from 'vitest';
import { startCli } from '../fixtures/cli.js';
import { sped } from '../fixtures/clip-files.js';
import { clipFile, hero, SMALL, take } from '../fixtures/clip-library.js';
import { folderWith } from '../fixtures/files.js';
import { io } from '../fixtures/player.js';

const clipsIn = (path) => readAsset(readFileSync(path)).clips;

test('--animations counts from the working folder, and --watch sees a new file of clips', async () => {
  const path = folderWith({ 'art/hero.glb': hero, 'art/hero.json': SMALL, 'art/clips/idle.glb': await clipFile(4) });
  const child = startCli(['bake', 'art', '--animations', 'art/clips/*.glb', '-o', 'out', '--watch'], path());
  const closed = once(child, 'close');
  const output = path('out/hero.supple.glb');
  const holds = (names) => vi.waitFor(() => expect(existsSync(output) && clipsIn(output)).toEqual(names), 60_000);
  try {
    await holds(['idle']);
    writeFileSync(path('art/clips/wave.glb'), await io.writeBinary(take(6)));
    await holds(['idle', 'wave']);
    expect(readdirSync(path('out'))).toEqual(['hero.supple.glb']);
  } finally {
    child.kill();
    await closed;
  }
});

test('one more clip in a large library is planned alone, and gives the bytes and the report of a fresh bake', async () => {
  const path = folderWith({ 'hero.glb': hero });
  const add = async (n) => writeFileSync(path(`take ${n}.glb`), await clipFile(1 + n / 10, sped(5)));
  const run = (cache) => bake({ ...SMALL, animations: 'take *.glb' }, { folder: path(), cache, threads: 1 });
  const plans = () => readdirSync(path('cache')).filter((name) => name.startsWith('plan-')).length;
  for (let n = 0; n < 24; n++) await add(n);
  await run(path('cache'));
  expect(plans()).toBe(24);
  await add(24);
  const [added, fresh] = [await run(path('cache')), await run()];
  expect(plans()).toBe(25);
  expect(added.report.reused).toEqual(expect.arrayContaining(['joints', 'plan', 'replay']));
  expect(Buffer.compare(added.bytes, fresh.bytes)).toBe(0);
  expect([added.report.clips, added.traces]).toEqual([fresh.report.clips, fresh.traces]);
});
