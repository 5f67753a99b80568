// The manual's moving pictures: copies of the arena's hero in a row, each struck by a ball.
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { bake, type RecipeInput } from 'supple/baker';
import { MODELS, writeModel } from '../../examples/arena/models/models.js';
import { launch, open, serveScript, takeOverClock } from '../chromium.js';
import type { Blow, Shot } from './film-page.js';

type Material = NonNullable<RecipeInput['material']>;

interface Film extends Omit<Shot, 'figures'> {
  /** A strength of 0 is no hit. */
  figures: { label: string; strength: number; preset?: Material['preset'] }[];
  /** Of 1/60 s. The film loops, so these span whole cycles of the clip. */
  frames: number;
}

/** Frames of the scene for each one that is kept. */
const STRIDE = 2;

const CHEST: Omit<Blow, 'frame'> = { point: [-0.15, 1.02, 0.08], direction: [1, 0, -0.15] };
const HEAD: Omit<Blow, 'frame'> = { point: [0.26, 1.38, 0], direction: [-1, -0.1, 0] };
const CROWN: Omit<Blow, 'frame'> = { point: [0, 1.68, 0], direction: [0.15, -1, 0] };

export const FILMS: Record<string, Film> = {
  hit: {
    size: [560, 280],
    spacing: 2,
    clip: 'walk',
    hasGear: true,
    frames: 200,
    figures: [
      { label: 'The clip alone', strength: 0 },
      { label: 'With Supple', strength: 2 },
    ],
    blows: [
      { ...CHEST, frame: 20 },
      { ...HEAD, frame: 85 },
      { ...CROWN, frame: 145 },
    ],
  },
  strengths: {
    size: [520, 210],
    spacing: 1.8,
    frames: 90,
    figures: [0.2, 1, 2].map((strength) => ({ label: `strength: ${strength}`, strength })),
    blows: [{ ...CHEST, frame: 20 }],
  },
  presets: {
    size: [720, 210],
    spacing: 1.55,
    frames: 140,
    figures: (['character', 'flesh', 'jelly', 'rubber', 'plant'] as const).map((preset) => ({
      label: preset,
      strength: 2,
      preset,
    })),
    blows: [{ ...CHEST, frame: 20 }],
  },
};

async function bakeHero(preset: Material['preset'] = 'character', scratch: string): Promise<Uint8Array> {
  const [hero] = MODELS;
  const folder = dirname(await writeModel(hero, scratch));
  const recipe = { model: `${hero.name}.glb`, material: { preset }, clips: { idle: {}, walk: {} } };
  return (await bake(recipe, { folder, cache: join(scratch, 'cache') })).bytes;
}

/** Writes an animated WebP. */
export async function recordFilm(film: Film, path: string, scratch: string): Promise<void> {
  const files: Record<string, Uint8Array> = {};
  const figures: Shot['figures'] = [];
  for (const { preset, ...figure } of film.figures) {
    const url = `${preset ?? 'hero'}.glb`;
    files[url] ??= await bakeHero(preset, scratch);
    figures.push({ ...figure, url });
  }

  const { url, server } = await serveScript('scripts/pictures/film-page.ts', files);
  const browser = await launch();
  const frames: Buffer[] = [];
  try {
    const { page, errors } = await open(browser, url);
    await page.evaluate(`setUp(${JSON.stringify({ ...film, figures })})`);
    await takeOverClock(page);
    await page.evaluate('runIn()');
    while (frames.length < film.frames / STRIDE) {
      const dataUrl = await page.evaluate<string>(`nextPicture(${STRIDE})`);
      frames.push(Buffer.from(dataUrl.split(',')[1], 'base64'));
    }
    if (errors.length > 0) throw new Error(errors.join('\n'));
  } finally {
    await browser.close();
    server.close();
  }
  const delay = frames.map(() => Math.round((1000 * STRIDE) / 60));
  await sharp(frames, { join: { animated: true } })
    .webp({ delay, loop: 0, quality: 60, minSize: true })
    .toFile(path);
}
