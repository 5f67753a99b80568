// Drives a headless browser, for tests, benchmarks and the manual's pictures.
import { build } from 'esbuild';
import { type Browser, chromium, type Page } from 'playwright-core';
import { serve } from '../baker/cli/http/server.js';
import { findBrowser } from './find-browser.js';

const FLAGS = [
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-quic',
  '--disable-background-networking',
];

export async function launch(flags: string[] = []): Promise<Browser> {
  return chromium.launch({ executablePath: findBrowser(), args: [...FLAGS, ...flags] });
}

/** Opens a page and collects its errors, and any request that leaves its own server. */
export async function open(browser: Browser, url: string, viewport = { width: 640, height: 480 }) {
  const page = await browser.newPage({ viewport });
  const errors: string[] = [];
  page.setDefaultTimeout(120_000);
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
  await page.route(
    (target) => target.protocol.startsWith('http') && target.origin !== new URL(url).origin,
    (route) => errors.push(`request to ${route.request().url()}`) && route.abort(),
  );
  await page.goto(url);
  return { page, errors };
}

/** Waits for a page of the demo to finish a change. */
export async function settled(page: Page): Promise<void> {
  await page.waitForSelector('body[aria-busy="false"]');
}

/** From now on the page draws only when `window.step(frames)` says so, each frame 1/60 s long. */
export async function takeOverClock(page: Page): Promise<void> {
  // As text, because it runs in the page. Only the last frame is drawn, which spares the software renderer.
  await page.evaluate(`{
    const { scene } = window.supple;
    const engine = scene.getEngine();
    const animate = scene._animate.bind(scene);
    engine.stopRenderLoop();
    engine.getDeltaTime = () => 1000 / 60;
    scene._animate = () => animate(1000 / 60);
    window.step = (frames = 1) => {
      const masks = scene.meshes.map((mesh) => [mesh, mesh.layerMask]);
      for (let left = frames; left > 0; left--) {
        for (const [mesh, mask] of masks) mesh.layerMask = left === 1 ? mask : 0;
        scene.renderTargetsEnabled = left === 1;
        scene.autoClear = scene.autoClearDepthAndStencil = left === 1;
        engine.beginFrame();
        scene.render();
        engine.endFrame();
      }
    };
  }`);
}

/** Serves a script, bundled against the built package, as a page with a canvas; and some files beside it. */
export async function serveScript(entry: string, files: Record<string, Uint8Array>) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    format: 'esm',
    write: false,
    tsconfigRaw: {},
    logLevel: 'error',
  });
  const page =
    '<!doctype html><link rel="icon" href="data:,"><canvas width="200" height="200"></canvas><script type="module" src="main.js"></script>';
  const contents = Object.entries({ ...files, 'index.html': page, 'main.js': outputFiles[0].contents });
  return serve(new Map(contents.map(([name, bytes]) => [name, () => bytes])), 0);
}
