// These install from the npm registry, and take minutes.
import { execSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { NodeIO } from '@gltf-transform/core';
import { expect, test } from 'vitest';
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

async function gameWith(source) {
  const path = folderWith({
    'package.json': { name: 'game', private: true, type: 'module' },
    'column.glb': await new NodeIO().writeBinary(riggedColumn()),
    'column.json': { model: 'column.glb', ...COARSE },
    'other.json': { model: 'column.glb', ...COARSE, rank: 4 },
  });
  run(`${INSTALL} "${source}"`, path());
  expect(existsSync(path('node_modules/@babylonjs'))).toBe(false);
  run('npx --no supple bake column.json other.json -o baked --compress --jobs 2 --html bake.html', path());
  return { path, bytes: readFileSync(path('baked/column.supple.glb')) };
}

let packed;
function fromTarball() {
  const folder = folderWith();
  packed ??= gameWith(folder(run(`npm pack --silent --pack-destination "${folder()}"`, '.').trim().split('\n').at(-1)));
  return packed;
}

test('the tarball bakes a character without Babylon.js, and a game bundled against it plays that with no network', async () => {
  const { path, bytes } = await fromTarball();
  const peers = ['@babylonjs/core', '@babylonjs/loaders'].map((name) => `"${name}@${manifest.devDependencies[name]}"`);
  run(`${INSTALL} ${peers.join(' ')}`, path());
  cpSync('test/release/game.js', path('game.js'));
  const [browser, { url, server }] = [
    await launch(),
    await serveScript(path('game.js'), { 'column.supple.glb': bytes }),
  ];
  try {
    const { page, errors } = await open(browser, url);
    await page.waitForFunction(() => window.supple);
    await takeOverClock(page);
    const pictureAfter = (frames) =>
      page.evaluate((frames) => step(frames) ?? document.querySelector('canvas').toDataURL(), frames);
    const still = await pictureAfter(2);
    expect(await pictureAfter(2)).toBe(still);
    await page.evaluate(() => supple.character.applyImpulse({ x: 0.6, y: 0, z: 0 }, { x: 0, y: 1, z: 0 }));
    expect(await pictureAfter(5)).not.toBe(still);
    expect(await pictureAfter(240)).toBe(still);
    await page.evaluate(() => void supple.character.play('wave'));
    expect(await pictureAfter(15)).not.toBe(still);
    expect(errors).toEqual([]);
  } finally {
    await browser.close();
    server.close();
  }
}, 400_000);

test('the tarball has the studio, which opens a model', async () => {
  const { path } = await fromTarball();
  const [browser, { url, stop }] = [
    await launch(),
    await serving(['studio', path('column.json')], 0, path('node_modules/supple')),
  ];
  try {
    const { page, errors } = await open(browser, url);
    await settled(page);
    expect([await page.evaluate(() => supple.studio.clips.map(({ name }) => name)), errors]).toEqual([
      ['wave', 'bend'],
      [],
    ]);
  } finally {
    await browser.close();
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
