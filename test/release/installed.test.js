// These install from the npm registry, and take minutes.
import { execSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { NodeIO } from '@gltf-transform/core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { serve } from '../../baker/cli/http/server.ts';
import manifest from '../../package.json' with { type: 'json' };
import { launch, open, serveScript, settled, takeOverClock } from '../../scripts/chromium.ts';
import { serving } from '../fixtures/cli.js';
import { folderWith } from '../fixtures/files.js';
import { COARSE, riggedColumn } from '../fixtures/models.js';
import { followTutorial } from './tutorial.js';

/** As in a user's shell, without the settings that `npm run` passes down. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_prefix|loglevel))/.test(name)),
);
const run = (command, cwd) => execSync(command, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
const INSTALL = 'npm install --prefer-offline --no-audit --no-fund';
/** Of the packages for script tags. */
const GLOBAL_BABYLON = '9.28.0';

async function gameWith(source) {
  const path = folderWith({
    'package.json': { name: 'game', private: true, type: 'module' },
    'column.glb': await new NodeIO().writeBinary(riggedColumn()),
    'column.json': { model: 'column.glb', ...COARSE },
    'other.json': { model: 'column.glb', ...COARSE, rank: 4 },
  });
  run(`${INSTALL} "${source}"`, path());
  expect(existsSync(path('node_modules/@babylonjs'))).toBe(false);
  run('npx --no-install supple bake column.json other.json -o baked --compress --jobs 2 --html bake.html', path());
  // With `npx --no`, npm would take this flag for its own.
  expect(run('npx --no-install supple --version', path()).trim()).toBe(manifest.version);
  return { path, bytes: readFileSync(path('baked/column.supple.glb')) };
}

let packed;
function fromTarball() {
  const folder = folderWith();
  packed ??= gameWith(folder(run(`npm pack --silent --pack-destination "${folder()}"`, '.').trim().split('\n').at(-1)));
  return packed;
}

/** The lowest version in each part of a peer's range. */
const lowestOf = (peer) => manifest.peerDependencies[peer].match(/\d+\.\d+\.\d+/g);

let browser;
beforeAll(async () => {
  browser = await launch();
});
afterAll(() => browser?.close());

/** Opens a game that has a character and an empty crowd of the column, checks both, and then lets `more` go on. */
async function playColumn({ url, server }, more) {
  const { page, errors } = await open(browser, url);
  try {
    const hasStarted = async () => errors.length > 0 || page.evaluate(() => Boolean(window.supple));
    await expect.poll(hasStarted, { timeout: 120_000 }).toBe(true);
    expect(errors).toEqual([]);
    await takeOverClock(page);
    const pixelsAfter = (frames) =>
      page.evaluate((frames) => {
        step(frames);
        const context = new OffscreenCanvas(100, 100).getContext('2d');
        context.drawImage(document.querySelector('canvas'), 0, 0, 100, 100);
        return context.getImageData(0, 0, 100, 100).data.join();
      }, frames);
    const still = await pixelsAfter(2);
    const isStillAfter = async (frames) => (await pixelsAfter(frames)) === still;
    const push = () => page.evaluate(() => supple.character.applyImpulse({ x: 0.6, y: 0, z: 0 }, { x: 0, y: 1, z: 0 }));
    expect(await isStillAfter(2)).toBe(true);
    await push();
    const pushed = await pixelsAfter(5);
    expect(await isStillAfter(240)).toBe(true);
    await page.evaluate(() => void supple.character.play('wave'));
    expect(await isStillAfter(15)).toBe(false);

    await page.evaluate(() => {
      supple.character.dispose();
      supple.character = supple.crowd.add();
    });
    const unlike = (first, second) => {
      const others = second.split(',');
      return first.split(',').filter((value, i) => Math.abs(value - others[i]) > 12).length;
    };
    const moved = unlike(still, pushed);
    expect(moved).toBeGreaterThan(100);
    // Its shader is compiled in the background.
    await expect.poll(async () => unlike(still, await pixelsAfter(1)), { timeout: 60_000 }).toBeLessThan(0.1 * moved);
    await push();
    expect(unlike(pushed, await pixelsAfter(5))).toBeLessThan(0.1 * moved);
    await more?.(page);
    expect(errors).toEqual([]);
  } finally {
    await page.close();
    server.close();
  }
}

test.each(lowestOf('@babylonjs/core'))(
  'the tarball bakes a character without Babylon.js, and a game bundled against %s plays it and a crowd with no network',
  async (version) => {
    const { path, bytes } = await fromTarball();
    run(`${INSTALL} @babylonjs/core@${version} @babylonjs/loaders@${version}`, path());
    cpSync('test/release/game.js', path('game.js'));
    await playColumn(await serveScript(path('game.js'), { 'column.supple.glb': bytes }));
  },
  400_000,
);

test('script tags alone give a page characters, crowds and Havok', async () => {
  const { path, bytes } = await fromTarball();
  run(`${INSTALL} --ignore-scripts babylonjs@${GLOBAL_BABYLON} babylonjs-loaders@${GLOBAL_BABYLON}`, path());
  const scripts = [
    path('node_modules/babylonjs/babylon.js'),
    path('node_modules/babylonjs-loaders/babylonjs.loaders.min.js'),
    'node_modules/@babylonjs/havok/lib/umd/HavokPhysics_umd.js',
    path('node_modules/supple/dist/supple.global.js'),
    'test/release/script-game.js',
  ];
  const pageOf = (files) =>
    `<!doctype html><link rel="icon" href="data:,"><canvas width="200" height="200"></canvas>${files.map((file) => `<script src="${basename(file)}"></script>`).join('')}`;
  const site = new Map([
    ...[...scripts, 'node_modules/@babylonjs/havok/lib/umd/HavokPhysics.wasm'].map((file) => [
      basename(file),
      () => readFileSync(file),
    ]),
    ['column.supple.glb', () => bytes],
    ['index.html', () => pageOf(scripts)],
    ['alone.html', () => pageOf([scripts[3]])],
  ]);
  const served = await serve(site, 0);
  await playColumn(served, async (page) => {
    const { deviation, bounced } = await page.evaluate(() => supple.throwBall());
    expect(deviation).toBeGreaterThan(0.01);
    expect(bounced).toBe(true);
    const alone = await open(browser, `${served.url}alone.html`);
    expect(alone.errors).toEqual([
      expect.stringContaining('Put the scripts of babylonjs and babylonjs-loaders before'),
    ]);
  });
}, 400_000);

test('the lowest three.js plays a compressed file from the tarball', async () => {
  const { path } = await fromTarball();
  run(`${INSTALL} three@${lowestOf('three')[0]}`, path());
  cpSync('test/release/three-game.js', path('three-game.js'));
  const [waved, pushed, settled] = JSON.parse(run('node three-game.js', path()));
  // The upper half of the column, which is 0.5 long, leans by 30°.
  expect(Math.abs(Math.abs(waved) - 0.25)).toBeLessThan(0.03);
  expect(pushed - waved).toBeGreaterThan(0.02);
  expect(Math.abs(settled - waved)).toBeLessThan(0.001);
}, 400_000);

test('the tarball has the studio, which opens a model', async () => {
  const { path } = await fromTarball();
  const { url, stop } = await serving(['studio', path('column.json')], 0, path('node_modules/supple'));
  try {
    const { page, errors } = await open(browser, url);
    await settled(page);
    expect([await page.evaluate(() => supple.studio.clips.map(({ name }) => name)), errors]).toEqual([
      ['wave', 'bend'],
      [],
    ]);
    await page.close();
  } finally {
    await stop();
  }
}, 400_000);

test("the tutorial's steps end with a character that plays its clips, and flinches when it is clicked", async () => {
  const { printed, url, stop } = await followTutorial((await fromTarball()).path(), env);
  let browser;
  try {
    expect(printed).toMatch(/Idle: 1 s, loops\s+Walking: 1 s, loops/);
    expect(printed).not.toMatch(/warning/);
    browser = await launch();
    const { page, errors } = await open(browser, url, { width: 200, height: 200 });
    await page.waitForFunction(() => window.hero?.root.getScene().isReady());
    await page.evaluate(() => void Object.assign(window, { supple: { scene: hero.root.getScene() } }));
    await takeOverClock(page);
    const deviationAfter = (frames) => page.evaluate((frames) => step(frames) ?? hero.deviation, frames);
    await deviationAfter(60);
    await page.mouse.click(10, 10);
    expect(await deviationAfter(8)).toBeLessThan(0.005);
    await page.mouse.click(100, 60);
    expect(await deviationAfter(8)).toBeGreaterThan(0.04);
    expect(await deviationAfter(180)).toBeLessThan(0.005);
    expect(await page.evaluate(() => hero.clip)).toBe('Idle');
    await page.keyboard.press('Space');
    expect([await page.evaluate(() => hero.clip), errors]).toEqual(['Walking', []]);
  } finally {
    await browser?.close();
    await stop();
  }
}, 400_000);

test('installed from a git URL, it builds itself and bakes the same bytes', async () => {
  const repository = folderWith();
  const ignored = [
    '.git',
    ...readFileSync('.gitignore', 'utf8')
      .split('\n')
      .map((line) => line.replace(/\/$/, '')),
  ];
  for (const name of readdirSync('.').filter((entry) => !ignored.includes(entry)))
    cpSync(name, repository(name), { recursive: true });
  run(
    'git init -q && git add -A && git -c user.name=Test -c user.email=test@example.com commit -qm Copy',
    repository(),
  );
  const { bytes } = await gameWith(`git+${pathToFileURL(repository())}`);
  expect(Buffer.compare(bytes, (await fromTarball()).bytes)).toBe(0);
}, 500_000);
