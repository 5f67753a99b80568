// Draws the README's picture from the demo, which `npm start` must have built.
import { serve, siteOf } from '../baker/cli/server.js';
import { launch, open, settled, takeOverClock } from './chromium.js';

const { url, server } = await serve(siteOf(process.argv[2] ?? 'demo/site'), 0);
const browser = await launch();
const { page } = await open(browser, `${url}pit.html`, { width: 1100, height: 480 });
await settled(page);
await takeOverClock(page);
await page.addStyleTag({ content: 'header, form { display: none }' });
await page.evaluate('step(30)');
await page.mouse.click(395, 165);
await page.mouse.click(725, 150);
await page.evaluate('step(20)');
await page.screenshot({ path: 'docs/picture.jpg', quality: 88 });
await browser.close();
server.close();
