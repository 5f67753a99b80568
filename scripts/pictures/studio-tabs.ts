// A picture of each tab of the studio, with the demo's jelly rabbit in it.
import sharp from 'sharp';
import { mochi } from '../../demo/samples/mochi.js';
import { writeSample } from '../../demo/samples/sample.js';
import { inStudio } from '../in-studio.js';
import { StudioHand } from '../studio-hand.js';

const VIEWPORT = { width: 1000, height: 680 };
/** A point of the rabbit's forehead. */
const FOREHEAD = [0, 0.7, 0.2];

export async function photographStudio(folder: string, scratch: string): Promise<void> {
  await inStudio(await writeSample(mochi, scratch), VIEWPORT, async (page) => {
    const hand = new StudioHand(page);
    const photograph = async (tab: string, prepare?: () => Promise<void>) => {
      await hand.press(tab);
      await prepare?.();
      // The software renderer needs some frames for a new size of the canvas, or for a pull.
      await page.waitForTimeout(2000);
      const png = await page.screenshot();
      await sharp(png).webp({ quality: 80 }).toFile(`${folder}/studio-${tab.toLowerCase()}.webp`);
    };
    await page.addStyleTag({ content: '#notices { display: none }' });
    await photograph('Body');
    await photograph('Pose', () => hand.choose('Pose', 'right'));
    await photograph('Motion', async () => hand.drag(await hand.timeAt(0.13)));
    await photograph('Play', async () => {
      const [x, y] = await hand.pixelOf(FOREHEAD);
      await page.mouse.move(x, y);
      await page.mouse.down();
      await page.mouse.move(x + 35, y, { steps: 5 });
    });
    await page.mouse.up();
    await photograph('Recipe');
  });
}
