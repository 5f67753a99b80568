// The frame benchmark, on the visitor's own processor and GPU.
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { byId } from '../../studio/viewer/dom.js';
import { CostMeter, type Effort, MEASURES } from './frame-cost.js';

const HERO = { name: 'the hero', plain: 'hero.glb', baked: 'hero.supple.glb', clip: 'run' };
/** With `?quick`: too little to trust, and enough to see that the page works. */
const QUICK: Effort = { characters: 2, members: 4, turns: 1 };

const [status, button] = [byId('status'), byId<HTMLButtonElement>('run')];

async function run(): Promise<void> {
  const engine = new Engine(byId<HTMLCanvasElement>('view'));
  try {
    // Reading a pixel waits until the GPU has drawn the frame, so that its time counts.
    const pixel = new Uint8Array(4);
    const finish = () => engine._gl.readPixels(0, 0, 1, 1, engine._gl.RGBA, engine._gl.UNSIGNED_BYTE, pixel);
    const effort = new URLSearchParams(location.search).has('quick') ? QUICK : undefined;
    const meter = await CostMeter.create(engine, HERO, effort, finish);
    const rows = byId<HTMLTableSectionElement>('rows');
    rows.replaceChildren();
    byId('renderer').textContent = engine.getGlInfo().renderer;
    byId('table').hidden = false;
    for (const measure of MEASURES) {
      status.textContent = `Timing ${measure}… Keep this tab in front.`;
      for (const { work, plain, supple } of await meter[measure]()) {
        const row = rows.insertRow();
        for (const cell of [work, plain.toFixed(2), supple.toFixed(2), (supple / plain).toFixed(2)])
          row.insertCell().textContent = cell;
      }
    }
    status.textContent = 'Medians. A frame is timed until the GPU has finished it.';
  } finally {
    engine.dispose();
  }
}

button.addEventListener('click', async () => {
  [button.disabled, document.body.ariaBusy, status.className] = [true, 'true', ''];
  status.textContent = 'Loading…';
  await run().catch((error) => {
    status.textContent = error instanceof Error ? error.message : String(error);
    status.className = 'failed';
  });
  [button.disabled, document.body.ariaBusy] = [false, 'false'];
});
document.body.ariaBusy = 'false';
