import { readFileSync, writeFileSync } from 'node:fs';
import { vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { settled } from '../../scripts/chromium.ts';
import { COARSE, objText } from '../fixtures/models.js';
import { saved, square } from '../fixtures/sheets.js';
import { push, useStudio } from '../fixtures/studio.js';

const inStudio = useStudio();
const RECIPE = `{\n  "model": "column.obj", // coarse, for speed\n  "cage": ${JSON.stringify(COARSE.cage)},\n  "rank": 10\n}\n`;
const COLUMN = { 'column.json': RECIPE, 'column.obj': objText() };
const [HIGH, MIDDLE] = [0.875, 0.5].map((y) => [0.15, y, 0.1]);
const shows = (page, text) => page.locator('#notices p', { hasText: text }).waitFor();
const gapOf = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

test('a pose follows the pointer, holds points, and can be renamed, mirrored and undone', () =>
  inStudio(COLUMN, async ({ page, hand, recipe }) => {
    await hand.press('Pose');
    const [x, y] = await hand.pixelOf(HIGH);
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + 80, y + 10, { steps: 4 });
    await settled(page);
    // Live: nothing is in the recipe yet.
    expect((await recipe()).poses).toBeUndefined();
    expect(gapOf(await hand.pixelOf(HIGH), [x + 80, y + 10])).toBeLessThan(12);
    await page.mouse.up();
    await settled(page);
    await hand.press('Hold');
    const held = await hand.pixelOf(MIDDLE);
    await hand.drag(held);
    await hand.press('Pull');
    await hand.drag(await hand.pixelOf(HIGH), [[-60, 0]]);
    expect(gapOf(await hand.pixelOf(MIDDLE), held)).toBeLessThan(1);
    expect(gapOf(await hand.pixelOf(HIGH), [x + 20, y + 10])).toBeLessThan(15);

    const name = '<img src=x>';
    await hand.type('Name', name);
    await hand.press('Mirror');
    const { poses } = await recipe();
    expect(poses[`${name} mirrored`].steps[0].moves[0].by[0]).toBe(-poses[name].steps[0].moves[0].by[0]);
    await hand.press('Undo');
    await page.keyboard.press('Control+z');
    expect(Object.keys((await recipe()).poses)).toEqual(['pose 1']);
    await hand.press('Redo');
    expect([Object.keys((await recipe()).poses), await page.locator('img').count()]).toEqual([[name], 0]);

    // A name that is typed but not confirmed is the pose's before the next press acts.
    const names = async () => Object.keys((await recipe()).poses);
    const field = page.getByLabel('Name', { exact: true });
    await hand.choose('Pose', name);
    await field.fill('bow');
    await hand.drag(await hand.pixelOf(HIGH), [[20, 0]]);
    expect(await names()).toEqual(['bow']);
    await field.fill('nod');
    // Both in one task, as the quickest click is.
    await field.evaluate((input) => input.blur() ?? document.querySelector('[aria-label=Duplicate]').click());
    await settled(page);
    expect(await names()).toEqual(['nod', 'nod copy']);

    await hand.type('Name', 'shake');
    await page.keyboard.press('Control+z');
    await settled(page);
    expect([await names(), await field.inputValue()]).toEqual([['nod', 'nod copy'], 'nod copy']);
  }));

test('a bad model, a failed solve, a lost server and a change on disk each show a message, and lose no work', () =>
  inStudio({ ...COLUMN, 'column.obj': 'v 0 0 0\nf 1 2 3\n' }, async ({ at, page, hand, recipe, stop, restart }) => {
    await shows(page, 'column.obj:2');
    writeFileSync(at('column.obj'), objText());
    await page.waitForFunction(() => supple.studio.body);
    await hand.press('Soft');
    await hand.drag(await hand.pixelOf(MIDDLE), [[0, -60]]);
    const { regions } = await recipe();
    expect([regions[0].at.spheres.length > 1, await hand.notices()]).toEqual([true, []]);

    await hand.press('Recipe');
    const text = await page.inputValue('#text');
    const torn =
      '"poses": { "torn": { "forces": [{ "at": { "sphere": [0, 1, 0, 0.2] }, "force": [0, 1e9, 0] }] } }, "rank"';
    await page.fill('#text', text.replace('"rank"', torn));
    await hand.press('Pose');
    await hand.choose('Pose', 'torn');
    await shows(page, /column.json:4:\d+ +pose "torn" got/);

    await stop();
    await shows(page, 'The server is gone');
    await hand.press('Delete');
    await restart();
    await page.waitForFunction(() => supple.studio.isCurrent && !document.querySelector('#notices p'));
    await page.reload();
    await settled(page);
    expect([await recipe(), readFileSync(at('column.json'), 'utf8')]).toEqual([
      expect.objectContaining({ regions, poses: {} }),
      RECIPE,
    ]);

    const theirs = RECIPE.replace('"rank": 10', '// by a colleague\n  "rank": 8');
    writeFileSync(at('column.json'), theirs);
    await hand.press('Save');
    await shows(page, 'has changed on disk');
    expect(readFileSync(at('column.json'), 'utf8')).toBe(theirs);
    await hand.press('Merge both');
    await hand.press('Undo');
    await hand.press('Save');
    await shows(page, 'has changed on disk');
    expect(readFileSync(at('column.json'), 'utf8')).toBe(theirs);
    await hand.press('Merge both');
    await hand.press('Save');
    expect(await recipe()).toMatchObject({ regions, rank: 8 });
    expect(readFileSync(at('column.json'), 'utf8')).toMatch(/coarse, for speed.*by a colleague.*"spheres"/s);
  }));

test('the optimizer shows its iterations and stops early; a drawn path carries the body; play is recorded', () => {
  const clip = { duration: 4, loop: true, optimizer: 'steepest', keys: [{ time: 0 }, { time: 0.3, pose: 'lean' }] };
  const poses = { lean: { moves: [{ at: { sphere: [0, 1, 0, 0.2] }, by: [0.3, 0, 0] }] } };
  const files = { ...COLUMN, 'column.json': { model: 'column.obj', ...COARSE, poses, clips: { slow: clip } } };
  return inStudio(files, async ({ at, page, hand, recipe }) => {
    await hand.press('Motion', false);
    await page.waitForFunction(
      () => supple.motion.sketch?.keyErrors.length > 3 && !document.querySelector('#stop').click(),
    );
    await settled(page);
    expect(await page.textContent('#iterations')).toMatch(/^Stopped at iteration/);
    expect(await page.evaluate(() => supple.motion.sketch.fleshes.has('pd'))).toBe(false);
    await hand.press('Delete the clip');

    await hand.press('New clip');
    await hand.press('Draw a path');
    await hand.drag(
      [150, 230],
      [
        [130, -70],
        [260, 0],
      ],
    );
    const { path } = (await recipe()).clips['clip 1'];
    await hand.drag(await hand.timeAt(path.at(-1).time / 2));
    await expect.poll(async () => gapOf(await hand.pixelOf(MIDDLE), [410, 230])).toBeLessThan(25);
    await hand.press('Clear the path');

    await hand.press('Play');
    await hand.press('Record');
    await push(hand, await hand.pixelOf(HIGH));
    await hand.press('Keep 1 recorded');
    const { basis, poses: recorded } = await recipe();
    expect(basis.recorded).toEqual(['recorded 1']);
    expect(recorded['recorded 1'].moves[0].at.sphere[1]).toBeGreaterThan(0.7);
    expect(await page.textContent('#progress')).toMatch(/^Baked/);

    const asksToLeave = () => page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })));
    await hand.press('Record');
    await hand.drag(await hand.pixelOf(HIGH));
    expect(await asksToLeave()).toBe(true);
    await hand.press('Save', false);
    await shows(page, 'Saved column.json');
    expect(JSON.parse(readFileSync(at('column.json'), 'utf8')).basis.recorded).toEqual(['recorded 1', 'recorded 2']);
    expect(await asksToLeave()).toBe(false);
  });
});

test('a dragged point edits a simulation, and strokes become the regions of a shell', async () => {
  const sheet = readFileSync(await saved(square({ quads: 8, move: (u) => [-0.1 * u, 0, 0], duration: 0.3 })));
  const pins = [
    {
      box: [
        [-1, 0.99, -1],
        [2, 2, 1],
      ],
    },
  ];
  const clips = { hang: { method: 'simulate', duration: 1, gravity: [0, -5, 0] } };
  await inStudio(
    { 'sheet.json': { model: 'sheet.glb', rank: 6, pins, clips, otherClips: false }, 'sheet.glb': sheet },
    async ({ page, hand, recipe }) => {
      const POINT = [0.875, 0.125, 0];
      await hand.press('Motion');
      await hand.drag(await hand.timeAt(0.8));
      const [x, y] = await hand.pixelOf(POINT);
      await hand.drag([x, y], [[25, -25]]);
      const [edit] = (await recipe()).clips.hang.edits;
      expect([edit.time, vec3.distance(edit.at.sphere, POINT)]).toEqual([0.8, 0]);
      await expect.poll(async () => gapOf(await hand.pixelOf(POINT), [x + 25, y - 25])).toBeLessThan(4);
      await hand.press('Delete the clip');

      await hand.choose('Clip', 'guide');
      await hand.choose('Made from', 'Cloth on it');
      await hand.press('Paint a region');
      for (const point of [
        [0.25, 0.3, 0],
        [0.75, 0.3, 0],
      ])
        await hand.drag(await hand.pixelOf(point), [[0, -30]], false);
      await settled(page);
      expect(await page.evaluate(() => supple.studio.report.clips)).toMatchObject([{ name: 'guide', regions: 2 }]);
    },
  );
});
