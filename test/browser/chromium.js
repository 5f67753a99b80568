import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'chrome.exe'];
const USUAL_PLACES = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];
const FLAGS = [
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-quic',
  '--disable-background-networking',
];

/** `SUPPLE_CHROMIUM`, else one on the PATH, else on Linux the one that npm installed. */
async function findBrowser() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const found = process.env.SUPPLE_CHROMIUM ?? [...onPath, ...USUAL_PLACES].find(existsSync);
  if (found) return found;
  if (process.platform !== 'linux') throw new Error('No Chrome or Chromium was found. Set SUPPLE_CHROMIUM to one.');
  return (await import('@sparticuz/chromium')).default.executablePath();
}

export async function launch() {
  return chromium.launch({ executablePath: await findBrowser(), args: FLAGS });
}

/** Opens a page and collects its errors, and any request that leaves its own server. */
export async function open(browser, url, viewport = { width: 640, height: 480 }) {
  const page = await browser.newPage({ viewport });
  const errors = [];
  page.setDefaultTimeout(120_000);
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.stack));
  await page.route(
    (target) => target.protocol.startsWith('http') && target.origin !== new URL(url).origin,
    (route) => errors.push(`request to ${route.request().url()}`) && route.abort(),
  );
  await page.goto(url);
  return { page, errors };
}

/** Waits for the viewer to finish a change. */
export async function settled(page) {
  await page.waitForSelector('body[aria-busy="false"]');
}

/** From now on the viewer draws only when `window.step(frames)` says so, each frame 1/60 s long. */
export function takeOverClock(page) {
  return page.evaluate(() => {
    const { scene } = window.supple;
    const engine = scene.getEngine();
    engine.stopRenderLoop();
    const animate = scene._animate.bind(scene);
    scene._animate = () => animate(1000 / 60);
    window.step = (frames = 1) => {
      // Only the last frame is drawn, which spares the software renderer.
      const drawn = scene.meshes.filter((mesh) => mesh.isVisible);
      for (let left = frames; left > 0; left--) {
        for (const mesh of drawn) mesh.isVisible = left === 1;
        engine.beginFrame();
        scene.render();
        engine.endFrame();
      }
    };
  });
}
