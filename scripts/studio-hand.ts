// Works the studio's page by mouse, for tests, benchmarks and the manual's pictures.
import type { Page } from 'playwright-core';
import { settled } from './chromium.js';

export type Pixel = [x: number, y: number];

export class StudioHand {
  constructor(readonly page: Page) {}

  /** A tab, a tool or any other button. */
  async press(name: string, wait = true): Promise<void> {
    const tab = this.page.getByRole('tab', { name, exact: true });
    await tab
      .or(this.page.getByRole('button', { name, exact: true }))
      .first()
      .click();
    if (wait) await settled(this.page);
  }

  async choose(field: string, label: string): Promise<void> {
    await this.page.getByLabel(field, { exact: true }).selectOption({ label });
    await settled(this.page);
  }

  async type(field: string, text: string): Promise<void> {
    await this.page.getByLabel(field, { exact: true }).fill(text);
    await this.page.keyboard.press('Enter');
    await settled(this.page);
  }

  /** A switch of the panel. Its own box is hidden behind a drawn one. */
  async toggle(field: string): Promise<void> {
    await this.page.getByLabel(field, { exact: true }).locator('..').click();
    await settled(this.page);
  }

  /** Clicks a slider of the panel at a share of its length. */
  async slide(field: string, share: number): Promise<void> {
    const track = this.page
      .locator('.tp-sldtxtv', { has: this.page.getByLabel(field, { exact: true }) })
      .locator('.tp-sldv_t');
    const width = (await track.boundingBox())?.width ?? 0;
    await track.click({ position: { x: share * width, y: 10 } });
    await settled(this.page);
  }

  /** Where the vertex that rests nearest to a point of the model's scene is drawn now. */
  pixelOf(point: number[]): Promise<Pixel> {
    return this.page.evaluate(`{
      const { viewport, places } = supple.studio;
      const at = 3 * places.nearest(places.toUnits(${JSON.stringify(point)}));
      const [x, y] = viewport.project([...viewport.figures[0].positions.slice(at, at + 3)]);
      const { left, top } = viewport.stage.canvas.getBoundingClientRect();
      [left + x, top + y];
    }`);
  }

  /** The place on the timeline at a share of its length. */
  async timeAt(share: number): Promise<Pixel> {
    const { x = 0, y = 0, width = 0 } = (await this.page.locator('#ruler').boundingBox()) ?? {};
    return [x + share * width, y + 27];
  }

  /** Presses, moves by each offset in turn, and lets go. With none it is a click. */
  async drag([x, y]: Pixel, offsets: Pixel[] = [], wait = true): Promise<void> {
    const { mouse } = this.page;
    await mouse.move(x, y);
    await mouse.down();
    for (const [across, down] of offsets) await mouse.move(x + across, y + down, { steps: 3 });
    await mouse.up();
    if (wait) await settled(this.page);
  }

  async addKey(share: number, pose: string): Promise<void> {
    await this.drag(await this.timeAt(share), [], false);
    await this.page.getByLabel('Pose to key').selectOption(pose);
    await this.press('Add key', false);
  }

  notices(): Promise<string[]> {
    return this.page.locator('#notices p').allTextContents();
  }
}
