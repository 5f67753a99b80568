import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { serve } from '../../baker/cli/http/server.ts';
import { bundleArena } from '../../demo/arena.ts';
import { demoSite } from '../../demo/site.ts';
import { launch, open, settled } from '../../scripts/chromium.ts';
import { folderWith } from '../fixtures/files.js';

const SECONDS = 120;
/** Bytes in the last minute. A leak of 40 bytes in each frame at 144 a second would exceed it. */
const MOST_GROWTH = 300_000;
/** A share of size: 2 mm on an enemy. */
const CALM = 0.001;

let path, site;

beforeAll(async () => {
  path = folderWith();
  site = demoSite(path(), undefined, []);
  for (const name of ['hero.supple.glb', 'crate.supple.glb']) writeFileSync(path(name), await site.get(name)());
  writeFileSync(path('player.mjs'), await bundleArena('test/examples/arena-player.js'));
});

// Each in a process of its own, whose memory holds nothing else.
test.concurrent.for([30, 60, 144])(
  'two minutes of play at %i frames a second bring no error, NaN or growth in memory, and end calm',
  async (rate, { expect, signal }) => {
    const args = ['--expose-gc', path('player.mjs'), rate, SECONDS, path()].map(String);
    const { stdout } = await promisify(execFile)(process.execPath, args, { signal });
    const { complaints, counts, peaks, memory, finalDeviations, frameTime } = JSON.parse(stdout);

    expect(frameTime).toBeCloseTo(1000 / rate);
    expect(counts.hits).toBeGreaterThan(20);
    expect(counts.crateHits).toBeGreaterThan(2);
    expect(counts.bumps).toBeGreaterThan(20);
    expect(counts.jumps).toBeGreaterThan(10);
    // More than the pool holds, so enemies were used again.
    expect(counts.defeats).toBeGreaterThan(4);
    for (const kind of ['hero', 'enemy', 'crate']) {
      expect(peaks[kind], kind).toBeGreaterThan(0.03);
      expect(peaks[kind], kind).toBeLessThan(0.5);
    }

    expect(complaints).toEqual([]);
    expect(counts.framesWithNaN).toBe(0);
    expect(peaks.onlooker).toBeTypeOf('number');
    // The wall is 6 m from the middle, and a crate may fly high.
    expect(peaks.distance).toBeLessThan(8);
    const [halfway, end] = memory;
    expect(end.objects).toBe(halfway.objects);
    expect(end.bytes - halfway.bytes).toBeLessThan(MOST_GROWTH);
    expect(finalDeviations).toHaveLength(4);
    expect(Math.max(...finalDeviations.map((deviation) => deviation ?? Infinity))).toBeLessThan(CALM);
  },
);

test('the example pins the locked Babylon.js, or its types would clash with those of the linked package', () => {
  const { dependencies } = JSON.parse(readFileSync('examples/arena/package.json', 'utf8'));
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  for (const name of ['@babylonjs/core', '@babylonjs/loaders'])
    expect(dependencies[name]).toBe(packages[`node_modules/${name}`].version);
});

test('the demo links to the arena, where keys and touch move the hero', async () => {
  expect(await site.get('index.html')()).toContain('href="arena.html"');
  const [browser, { url, server }] = [await launch(), await serve(site, 0)];
  onTestFinished(() => browser.close().finally(() => server.close()));
  const { page, errors } = await open(browser, `${url}arena.html`, { width: 320, height: 240 });
  await settled(page);
  // From here on the test sets the pace, and spares the software renderer.
  await page.evaluate(() => {
    const { scene } = game;
    scene.getEngine().stopRenderLoop();
    scene.getEngine().getDeltaTime = () => 16;
    scene.useConstantAnimationDeltaTime = true;
    scene.render();
    scene.renderTargetsEnabled = false;
    scene.activeCamera.layerMask = 0;
  });
  const moveIn = (frames) =>
    page.evaluate((frames) => {
      const from = game.hero.position.clone();
      for (let frame = 0; frame < frames; frame++) game.scene.render();
      return game.hero.position.subtract(from).asArray();
    }, frames);

  await page.keyboard.down('KeyW');
  expect((await moveIn(30))[2]).toBeLessThan(-1);
  await page.keyboard.up('KeyW');
  await page.keyboard.press('Space');
  expect((await moveIn(20))[1]).toBeGreaterThan(0.8);
  await moveIn(40);
  expect(await page.evaluate(() => game.hero.position.y)).toBeLessThan(0.04);

  const devTools = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => devTools.send('Input.dispatchTouchEvent', { type, touchPoints });
  await devTools.send('Emulation.setTouchEmulationEnabled', { enabled: true });
  await touch('touchStart', { x: 100, y: 130 });
  await touch('touchMove', { x: 30, y: 130 });
  await page.evaluate(() => new Promise(requestAnimationFrame));
  expect((await moveIn(25))[0]).toBeLessThan(-0.8);
  await touch('touchEnd');
  const { x, y } = await page.getByRole('button', { name: 'Strike' }).boundingBox();
  await touch('touchStart', { x: x + 40, y: y + 40 });
  await moveIn(2);
  expect(
    await page.evaluate(() => game.hero.character.animationGroups.find(({ name }) => name === 'attack').isPlaying),
  ).toBe(true);
  expect(errors).toEqual([]);
});
