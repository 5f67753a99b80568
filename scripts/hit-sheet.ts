// Draws contact sheets of baked characters being hit, to judge reactions by eye. It uses the built package.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import { launch, open, serveScript } from './chromium.js';
import type { SheetRequest } from './hit-sheet/page.js';
import type { GivenPlace } from './hit-sheet/places.js';

function parsePositive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

function addPlace(text: string, earlier: GivenPlace[] = []): GivenPlace[] {
  const [shares, direction = []] = text.split(':').map((part) => part.split(',').map(Number));
  const isVector = (numbers: number[]) => numbers.length === 3 && numbers.every(Number.isFinite);
  if (!isVector(shares) || !isVector(direction) || !direction.some(Boolean))
    throw new InvalidArgumentError('Give a place and a direction, such as 0.5,0.9,1:0,0,-1.');
  return [...earlier, { shares, direction }];
}

const command = new Command('hit-sheet')
  .argument('<baked.glb...>')
  .requiredOption('--out <folder>', 'gets one PNG for each file')
  .option('--clip <name>', 'by default a walk, a run or the first')
  .option('--strength <n>', 'of each hit', parsePositive, 1)
  .option('--places <n>', 'level hits, besides one from above', parsePositive, 6)
  .option('--at <x,y,z:dx,dy,dz>', 'a place as shares of the bounding box, and a direction; repeatable', addPlace)
  .parse();
const { out, ...options } = command.opts<{ out: string } & Omit<SheetRequest, 'url' | 'title'>>();

const files = await Promise.all(command.args.map(async (path, i) => [`${i}.glb`, await readFile(path)] as const));
const entry = fileURLToPath(new URL('hit-sheet/page.ts', import.meta.url));
const { url, server } = await serveScript(entry, Object.fromEntries(files));
const browser = await launch();
try {
  const { page, errors } = await open(browser, url);
  await mkdir(out, { recursive: true });
  for (const [i, path] of command.args.entries()) {
    const title = basename(path).replace(/(\.supple)?\.glb$/, '');
    const request: SheetRequest = { ...options, url: files[i][0], title };
    try {
      const dataUrl = await page.evaluate<string>(`drawSheet(${JSON.stringify(request)})`);
      const picture = join(out, `${title}.png`);
      await writeFile(picture, Buffer.from(dataUrl.split(',')[1], 'base64'));
      console.log(picture);
    } catch (error) {
      errors.push((error as Error).message.split('\n')[0]);
    }
    for (const message of errors.splice(0)) {
      console.error(`${path}: ${message}`);
      process.exitCode = 1;
    }
  }
} finally {
  await browser.close();
  server.close();
}
