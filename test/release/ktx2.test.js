// The fixtures are 16 × 16 pixels, green above and magenta below, from `basisu -ktx2` with `-mipmap` or `-uastc`.
import { readFileSync } from 'node:fs';
import { KHRTextureBasisu } from '@gltf-transform/extensions';
import { decode } from 'fast-png';
import { bake } from 'supple/baker';
import { expect, onTestFinished, test } from 'vitest';
import { launch, open, settled, takeOverClock } from '../../scripts/chromium.ts';
import { serving } from '../fixtures/cli.js';
import { folderWith } from '../fixtures/files.js';
import { accessor, COARSE, columnMesh, riggedColumn } from '../fixtures/models.js';
import { io } from '../fixtures/player.js';
import { useStudio } from '../fixtures/studio.js';

function paintedColumn(encoding) {
  const document = riggedColumn();
  document.createExtension(KHRTextureBasisu).setRequired(true);
  const image = readFileSync(`test/fixtures/ktx2/${encoding}.ktx2`);
  const texture = document.createTexture().setImage(image).setMimeType('image/ktx2');
  const uvs = columnMesh().points.map(([, y]) => [0.5, 0.9 - 0.8 * y]);
  const [primitive] = document.getRoot().listMeshes()[0].listPrimitives();
  primitive.setMaterial(document.createMaterial().setMetallicFactor(0).setBaseColorTexture(texture));
  primitive.setAttribute('TEXCOORD_0', accessor(document, 'VEC2', uvs));
  return io.writeBinary(document);
}

async function expectGreenAboveMagenta(page) {
  await takeOverClock(page);
  await page.evaluate(() => step());
  const { data, width, channels } = decode(await page.screenshot({ clip: await page.locator('#view').boundingBox() }));
  const [green, magenta] = [[], []];
  for (let at = 0; at < data.length; at += channels) {
    const [r, g, b] = data.subarray(at, at + 3);
    if (g > 2 * Math.max(r, b, 20)) green.push(at / channels / width);
    if (Math.min(r, b) > 2 * Math.max(g, 20)) magenta.push(at / channels / width);
  }
  expect(Math.min(green.length, magenta.length)).toBeGreaterThan(200);
  expect(green[green.length >> 1]).toBeLessThan(magenta[magenta.length >> 1]);
}

test('supple preview shows a KTX2 texture on a compressed mesh, with no network', async () => {
  const model = folderWith({ 'in.glb': await paintedColumn('uastc-zstd') })('in.glb');
  const { bytes } = await bake({ model, ...COARSE }, { compress: true, threads: 1 });
  const { url, stop } = await serving(['preview', folderWith({ 'out.glb': bytes })('out.glb')]);
  const browser = await launch();
  onTestFinished(() => Promise.all([browser.close(), stop()]));
  const { page, errors } = await open(browser, url);
  await settled(page);
  expect(errors).toEqual([]);
  await expectGreenAboveMagenta(page);
});

const inStudio = useStudio();

test('the studio shows one while posing and while playing', async () =>
  inStudio(
    { 'in.json': { model: 'in.glb', ...COARSE }, 'in.glb': await paintedColumn('etc1s') },
    async ({ page, hand }) => {
      const colours = await page.evaluate(() => [...supple.studio.baseColours]);
      for (const [vertex, [, y]] of columnMesh().points.entries()) {
        if (y !== 0.5)
          expect(colours.slice(4 * vertex, 4 * vertex + 3).map(Math.round)).toEqual(y > 0.5 ? [0, 1, 0] : [1, 0, 1]);
      }
      await hand.press('Play');
      await expectGreenAboveMagenta(page);
    },
  ));
