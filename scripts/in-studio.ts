import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Page } from 'playwright-core';
import { launch, open, settled } from './chromium.js';

/** Runs the built `supple studio` on a recipe, and works in its page. */
export async function inStudio<Result>(
  recipe: string,
  viewport: { width: number; height: number },
  work: (page: Page) => Promise<Result>,
): Promise<Result> {
  const browser = await launch();
  const server = spawn(process.execPath, ['dist/cli.js', 'studio', recipe, '--port', '0']);
  try {
    const [line] = await once(server.stderr, 'data');
    const { page } = await open(browser, /http:\S+/.exec(String(line))?.[0] ?? '', viewport);
    // Watching requests makes each wait for the driver.
    await page.unrouteAll();
    await settled(page);
    return await work(page);
  } finally {
    server.kill();
    await browser.close();
  }
}
