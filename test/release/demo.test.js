import { afterAll, beforeAll, expect, test } from 'vitest';
import { serve } from '../../baker/cli/http/server.ts';
import { mochi } from '../../demo/samples/mochi.ts';
import { sprout, sproutling } from '../../demo/samples/sprout.ts';
import { demoSite } from '../../demo/site.ts';
import { launch, open, settled, takeOverClock } from '../../scripts/chromium.ts';
import { bakedRiggedColumn } from '../fixtures/baked.js';
import { serving } from '../fixtures/cli.js';
import { folderWith } from '../fixtures/files.js';

const VIEWPORT = { width: 480, height: 400 };

let browser, site;

beforeAll(async () => {
  const coarse = [mochi, sprout, sproutling].map((sample) => ({
    ...sample,
    recipe: { ...sample.recipe, cage: { resolution: 16 }, rank: 12 },
  }));
  [browser, site] = [await launch(), await serve(demoSite(folderWith()(), undefined, coarse), 0)];
});

afterAll(async () => {
  await browser?.close();
  site?.server.close();
});

async function visit(url, look) {
  const { page, errors } = await open(browser, url, VIEWPORT);
  try {
    await settled(page);
    expect(await page.locator('.failed').allTextContents()).toEqual([]);
    await look(page);
    expect(errors).toEqual([]);
  } finally {
    await page.close();
  }
}

/** Steps, and returns the share of the canvas's pixels that differ from those at the first call. */
function changeAfter(page, frames) {
  return page.evaluate((frames) => {
    step(frames);
    const { _gl: gl } = supple.scene.getEngine();
    const pixels = new Uint8Array(4 * gl.drawingBufferWidth * gl.drawingBufferHeight);
    gl.readPixels(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    window.first ??= pixels;
    return pixels.filter((value, i) => Math.abs(value - window.first[i]) > 16).length / pixels.length;
  }, frames);
}

test('in the demo a click deforms the drawn mesh, a drag pulls it, and it recovers', () =>
  visit(site.url, async (page) => {
    await takeOverClock(page);
    await page.selectOption('#clip', '(at rest)');
    await changeAfter(page, 240);
    await page.mouse.click(240, 180);
    expect(await changeAfter(page, 5)).toBeGreaterThan(0.003);
    expect(await changeAfter(page, 240)).toBe(0);
    await page.mouse.down();
    await page.mouse.move(300, 180, { steps: 3 });
    expect(await changeAfter(page, 60)).toBeGreaterThan(0.01);
    await page.mouse.up();
    expect(await changeAfter(page, 240)).toBe(0);
  }));

test('the demo switches between spline, baked and live motion, and shows a rigged sample beside its authored self', () =>
  visit(site.url, async (page) => {
    const shown = () =>
      page.evaluate(() =>
        supple.scene.rootNodes
          .filter((node) => node.name === '__root__' && node.isEnabled())
          .map((node) => node === supple.world.characters[0].root),
      );
    for (const [kind, live] of [
      ['plain', false],
      ['baked', false],
      ['live', true],
    ]) {
      await page.check(`input[value=${kind}]`);
      await settled(page);
      expect(await shown()).toEqual([live]);
    }
    await page.getByRole('button', { name: 'Sprout', exact: true }).click();
    await settled(page);
    expect((await shown()).sort()).toEqual([false, true]);
    expect(await page.locator('#clip option').allTextContents()).toEqual(['run', 'walk', 'jump', '(at rest)']);
    await page.reload();
    await settled(page);
    expect(await page.getByRole('link', { name: 'recipe' }).getAttribute('href')).toBe('sprout.json');
  }));

test('in the ball pit a thrown ball deforms a character', () =>
  visit(`${site.url}pit.html`, async (page) => {
    await takeOverClock(page);
    const peakOver = (frames) =>
      page.evaluate((frames) => {
        let peak = 0;
        supple.scene.onAfterRenderObservable.add(() => {
          peak = Math.max(peak, supple.world.characters[0].deviation);
        });
        step(frames);
        return peak;
      }, frames);
    expect(await peakOver(5)).toBeLessThan(0.005);
    await page.mouse.click(150, 205);
    expect(await peakOver(30)).toBeGreaterThan(0.03);
  }));

test('in the crowd a blast wakes its members, and the frame time shows', () =>
  visit(`${site.url}crowd.html?count=50`, async (page) => {
    await takeOverClock(page);
    await page.mouse.click(240, 220);
    await page.evaluate(() => step(3));
    expect(
      await page.evaluate(() => supple.crowd.members.filter(({ deviation }) => deviation > 0.01).length),
    ).toBeGreaterThan(15);
    expect(await page.textContent('#readout')).toMatch(/[\d.]+ ms a frame/);
  }));

test('supple preview shows a baked file beside its authored motion', async () => {
  const { url, stop } = await serving(['preview', (await bakedRiggedColumn()).path]);
  await visit(url, async (page) => {
    expect(await page.locator('#labels span').allInnerTexts()).toEqual(['Authored', 'With Supple']);
    expect(await page.locator('#clip option').allTextContents()).toEqual(['wave', 'bend', '(at rest)']);
  }).finally(stop);
});

test('the benchmark page times every work beside plain Babylon.js, and prints the table', () =>
  visit(`${site.url}benchmark.html?quick`, async (page) => {
    await page.click('#run');
    await settled(page);
    expect(await page.locator('.failed').allTextContents()).toEqual([]);
    const cells = (column) => page.locator(`#rows td:nth-child(${column})`).allTextContents();
    expect((await cells(1)).join()).toMatch(/undisturbed.*a force.*crowd.*pick.*spawned/);
    for (const text of (await cells(3)).slice(0, 5)) expect(Number(text)).toBeGreaterThan(0);
  }));

test("the reference is among the demo's pages, and its contents lead to each class and its example", async () => {
  const { page, errors } = await open(browser, `${site.url}reference.html`, VIEWPORT);
  expect(await page.locator('nav [aria-current]').innerText()).toBe('API');
  await page.locator('aside').getByRole('link', { name: 'SuppleCrowd', exact: true }).click();
  expect(await page.locator(':target > .example').innerText()).toContain('await loadCrowd(');
  expect(errors).toEqual([]);
  await page.close();
});
