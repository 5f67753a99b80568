// Draws the README's picture: a sample in the studio, and the demo's ball pit.
import { serve } from '../baker/cli/http/server.js';
import { mochi } from '../demo/samples/mochi.js';
import { writeSample } from '../demo/samples/sample.js';
import { demoSite } from '../demo/site.js';
import { launch, open, settled, takeOverClock } from './chromium.js';
import { inStudio } from './in-studio.js';
import { StudioHand } from './studio-hand.js';

const FOLDER = 'demo/baked';
const HEIGHT = 640;
const [STUDIO_WIDTH, PIT_WIDTH] = [1000, 600];

const studio = await inStudio(
  await writeSample(mochi, FOLDER),
  { width: STUDIO_WIDTH, height: HEIGHT },
  async (page) => {
    const hand = new StudioHand(page);
    await hand.press('Motion');
    await hand.drag(await hand.timeAt(0.13));
    await page.addStyleTag({ content: '#notices { display: none }' });
    return page.screenshot();
  },
);

const { url, server } = await serve(demoSite(FOLDER), 0);
const browser = await launch();
const { page } = await open(browser, `${url}pit.html`, { width: PIT_WIDTH, height: HEIGHT });
await settled(page);
await takeOverClock(page);
await page.addStyleTag({ content: 'header, form { display: none }' });
await page.evaluate('supple.scene.activeCamera.radius *= 0.8; step(30)');
await page.mouse.click(160, 312);
await page.mouse.click(470, 305);
await page.evaluate('step(20)');
const pit = await page.screenshot();

const images = [studio, pit].map((png) => `<img src="data:image/png;base64,${png.toString('base64')}">`);
await page.setViewportSize({ width: STUDIO_WIDTH + PIT_WIDTH, height: HEIGHT });
await page.setContent(`<body style="display: flex; margin: 0">${images.join('')}`);
await page.screenshot({ path: 'docs/picture.jpg', quality: 85 });
await browser.close();
server.close();
