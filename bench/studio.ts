// The studio in Chromium, worked by mouse.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { settled } from '../scripts/chromium.js';
import { inStudio } from '../scripts/in-studio.js';
import { StudioHand } from '../scripts/studio-hand.js';
import { corpus, inFolder, printTable } from './support.js';

const HEAD = [0.25, 0.5, -0.3];
const DRAG_SECONDS = 6;
/** In pixels and Hz: the circle that the pointer runs, about a tenth of the model's size in radius. */
const [RADIUS, PACE] = [45, 0.5];
const KEY_MOVES = 5;

/** From now on, keeps the longest wait for the page's main thread. */
const WATCH_STALLS = `{
  window.stall = 0;
  let last = performance.now();
  setInterval(() => { window.stall = Math.max(window.stall, performance.now() - last); last = performance.now(); }, 4);
}`;
const takeStall = (page: Page) => page.evaluate<number>('{ const most = window.stall; window.stall = 0; most }');

/** The page moves the pointer, since the driver would wait for each frame of the software renderer. */
async function drag(hand: StudioHand): Promise<Record<string, number>> {
  const { page } = hand;
  const [x, y] = await hand.pixelOf(HEAD);
  await page.mouse.move(x, y);
  await page.evaluate("addEventListener('pointerdown', ({ pointerId }) => { window.pointerId = pointerId }, true)");
  await page.mouse.down();
  await takeStall(page);
  const solves = await page.evaluate<number>(`new Promise((resolve) => {
    const start = performance.now();
    const timer = setInterval(() => {
      const seconds = (performance.now() - start) / 1000;
      const angle = 2 * Math.PI * ${PACE} * seconds;
      const [clientX, clientY] = [${x} + ${RADIUS} * Math.sin(angle), ${y} + ${RADIUS} * Math.sin(angle / 2) * Math.cos(angle)];
      dispatchEvent(new PointerEvent('pointermove', { pointerId, clientX, clientY }));
      if (seconds > ${DRAG_SECONDS + 0.5}) resolve(clearInterval(timer) ?? supple.pose.solves / seconds);
    }, 8);
  })`);
  const stall = await takeStall(page);
  await page.mouse.up();
  await settled(page);
  return { 'Solves a second': solves, 'Longest stall in a drag, ms': stall };
}

/** Each move interrupts the bake that the last began. */
async function moveKeys(hand: StudioHand): Promise<Record<string, number>> {
  const { page } = hand;
  await hand.addKey(0.3, 'pose 1');
  await settled(page);
  await takeStall(page);
  const [firsts, lasts]: number[][] = [[], []];
  for (let move = 0; move < KEY_MOVES; move++) {
    const time = await page.evaluate<number>("supple.studio.store.recipe.clips['clip 1'].keys[1].time");
    await page.evaluate(`void (window.timed = new Promise((resolve) => addEventListener('pointerup', () => {
      const [start, old] = [performance.now(), supple.motion.sketch];
      let first;
      const timer = setInterval(() => {
        const { sketch } = supple.motion;
        if (sketch !== old && sketch.keyErrors.length > 1) first ??= performance.now() - start;
        if (first && !supple.studio.work.isBusy('sketch')) resolve(clearInterval(timer) ?? [first, performance.now() - start]);
      }, 4);
    }, { once: true, capture: true })))`);
    await hand.drag(await hand.timeAt(time / 2), [[25, 0]], false);
    const [first, last] = await page.evaluate<number[]>('window.timed');
    firsts.push(first / 1000);
    lasts.push(last / 1000);
    await setTimeout(700);
  }
  await settled(page);
  return {
    'Key moved to first iteration, s': Math.max(...firsts),
    'To all three motions, s': Math.max(...lasts),
    'Longest stall then, ms': await takeStall(page),
  };
}

function measure(folder: string, draws: boolean) {
  const recipe = join(folder, 'spot.json');
  writeFileSync(recipe, JSON.stringify({ model: corpus('spot.obj') }));
  return inStudio(recipe, { width: 1100, height: 700 }, async (page) => {
    const hand = new StudioHand(page);
    await hand.press('Pose');
    if (!draws)
      await page.evaluate(
        'for (const name of ["drawElements", "clear"]) supple.scene.getEngine()._gl[name] = () => {}',
      );
    await page.evaluate(WATCH_STALLS);
    const tetrahedra = await page.evaluate<string>('String(supple.studio.body.tetrahedra)');
    const dragged = await drag(hand);
    await hand.press('Motion');
    return {
      Drawing: draws ? 'In software' : 'Stubbed',
      Tetrahedra: tetrahedra,
      ...dragged,
      ...(await moveKeys(hand)),
    };
  });
}

export async function studio(): Promise<void> {
  const rows = [];
  for (const draws of [false, true]) rows.push(await inFolder((folder) => measure(folder, draws)));
  printTable('The studio', rows);
}
