import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { bake } from 'supple/baker';
import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { planBatch } from '../../../baker/cli/batch/plan.ts';
import { cli } from '../../fixtures/cli.js';
import { dancer } from '../../fixtures/clip-files.js';
import { clipFile, hero, SMALL, take } from '../../fixtures/clip-library.js';
import { folderWith } from '../../fixtures/files.js';
import { draw, furthest, io, validationErrors } from '../../fixtures/player.js';

test('a bake with clips from other files is valid, and moves as one with the clips in the model', async () => {
  const path = folderWith({
    'hero.glb': hero,
    'sway.glb': await clipFile(8),
    'whole.glb': await io.writeBinary(dancer({ name: 'sway', degrees: 8, stride: 0 })),
  });
  const options = { folder: path(), threads: 1 };
  const joined = await bake({ ...SMALL, animations: 'sway.glb' }, options);
  const whole = await bake({ ...SMALL, model: 'whole.glb' }, options);
  expect(await validationErrors(joined.bytes)).toEqual([]);
  const [one, other] = await Promise.all([joined, whole].map(({ bytes }) => io.readBinary(bytes)));
  for (const time of [0.2, 0.7])
    expect(furthest(draw(one, 'sway', time), draw(other, 'sway', time))).toBeLessThan(
      0.001 * readAsset(whole.bytes).size,
    );
});

test('the cache sees a file of clips come, change and go, and moves with its folder', async () => {
  const path = folderWith({ 'a/hero.glb': hero, 'a/clips/idle.glb': await clipFile(4) });
  const recipe = { ...SMALL, animations: ['clips/*.glb'] };
  const run = (folder = 'a', cache = path('cache')) => bake(recipe, { folder: path(folder), cache, threads: 1 });
  const summaryOf = ({ report }) => [report.cached, ...report.clips.map(({ name }) => name)];
  expect(summaryOf(await run())).toEqual([false, 'idle']);
  cpSync(path('a'), path('b'), { recursive: true });
  expect(summaryOf(await run('b'))).toEqual([true, 'idle']);

  writeFileSync(path('a/clips/wave.glb'), await clipFile(6));
  const added = await run();
  expect(summaryOf(added)).toEqual([false, 'idle', 'wave']);
  expect(added.report.reused).toEqual(expect.arrayContaining(['clips', 'cage', 'material']));
  expect(Buffer.compare(added.bytes, (await bake(recipe, { folder: path('a'), threads: 1 })).bytes)).toBe(0);

  writeFileSync(path('a/clips/wave.glb'), await clipFile(7));
  expect(Buffer.compare((await run()).bytes, added.bytes)).not.toBe(0);
  rmSync(path('a/clips/wave.glb'));
  expect(summaryOf(await run())).toEqual([true, 'idle']);
});

test('in a folder, files of clips are not models, even with a mesh of their own', async () => {
  const path = folderWith({
    'hero.glb': hero,
    'hero.json': { ...SMALL, animations: 'hero/*.glb' },
    'hero/run.glb': await io.writeBinary(take(5)),
    'guard.glb': hero,
    'shared/wave.glb': await io.writeBinary(take(5)),
    'stray.glb': await clipFile(5),
  });
  const items = planBatch([path()], path('out'), {}, undefined, [path('shared')]);
  expect(items.map(({ input }) => input)).toEqual([path('guard.glb'), path('hero.json')]);
  expect(items[0].warning).toMatch(/passed over: stray\.glb\. .*"animations"/);
});

test('clips alone, given as the model, get a message that names "animations"', async () => {
  const { code, stderr } = await cli(['bake', 'run.glb', '-o', 'out'], folderWith({ 'run.glb': await clipFile(5) })());
  expect(code).toBe(1);
  expect(stderr).toMatch(/^run\.glb {2}this file has clips but no mesh\..*"animations".*--animations/m);
});

test('init writes the paths from its recipe, and lists the clips', async () => {
  const path = folderWith({ 'art/hero.glb': hero, 'clips/idle.glb': await clipFile(4) });
  expect((await cli(['init', 'art/hero.glb', '--animations', 'clips/*.glb'], path())).code).toBe(0);
  const text = readFileSync(path('art/hero.json'), 'utf8');
  for (const line of ['"animations": ["../clips/*.glb"]', '"idle": { "source": "idle"', '"otherClips": true'])
    expect(text).toContain(line);
});

test('a kept plan is not used for another body, or with another follow-through', async () => {
  const path = folderWith({ 'hero.glb': hero, 'sway.glb': await clipFile(8) });
  const run = (changes, cache) =>
    bake({ ...SMALL, animations: 'sway.glb', ...changes }, { folder: path(), cache, threads: 1 });
  await run({}, path('cache'));
  for (const changes of [{ followThrough: 2 }, { material: { preset: 'character', damping: 0.5 } }, { rank: 5 }])
    expect(Buffer.compare((await run(changes, path('cache'))).bytes, (await run(changes)).bytes)).toBe(0);
});
