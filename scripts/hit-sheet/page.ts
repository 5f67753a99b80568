// Runs in the browser: hits a character beside an untouched twin, and draws what follows.
import type { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { SuppleCharacter } from 'supple';
import { type Blow, boundsOf, type GivenPlace, givenBlows, spreadBlows } from './places.js';
import { Sheet } from './sheet.js';
import { FRAME_RATE, Stage, surfaceOf } from './stage.js';
import { viewsOf } from './view.js';

export interface SheetRequest {
  url: string;
  title: string;
  clip?: string;
  strength: number;
  /** How many level blows, unless `at` gives the blows. */
  places: number;
  at?: GivenPlace[];
}

/** Frames after the blow that are shown. */
const SHOWN = [0, 4, 8, 12, 21, 36];
const WAITS = SHOWN.map((frame, i) => frame - (SHOWN[i - 1] ?? 0));
/** Frames for which the clip plays before the blow. */
const RUN_IN = 30;

function defaultClip(clips: readonly string[]): string | undefined {
  const shortest = (word: RegExp) => clips.filter((name) => word.test(name)).sort((a, b) => a.length - b.length)[0];
  return shortest(/walk/i) ?? shortest(/run/i) ?? clips[0];
}

/** Bearings of the two cameras: square to the blow, which then goes to the right; and three-quarters from behind it. */
function bearingsOf({ direction: { x, z } }: Blow): number[] {
  const square = Math.hypot(x, z) < 1e-3 ? Math.PI / 2 : Math.atan2(-z, x);
  return [square, square - Math.PI / 3];
}

/** As `--at` takes it. */
function describe({ point, direction }: Blow, surface: Vector3[]): string {
  const { low, high } = boundsOf(surface);
  const shares = point.subtract(low).divide(high.subtract(low));
  return [shares, direction].map((vector) => vector.asArray().map((value) => Number(value.toFixed(2)))).join(':');
}

/** Returns a PNG, as a data URL. */
async function drawSheet({ url, title, strength, places, at, ...request }: SheetRequest): Promise<string> {
  const times = SHOWN.map((frame) => frame / FRAME_RATE);
  const sheet = new Sheet(at?.length ?? Math.ceil(places) + 1, times);
  const stage = new Stage(sheet.cell);
  try {
    // This one stays, so that the file is loaded only once.
    const first = await stage.world.load(url);
    await stage.whenLoaded();
    const { size } = first.asset;
    const clip = request.clip ?? defaultClip(first.clips);
    const runIn = (...characters: SuppleCharacter[]) => {
      if (clip !== undefined) for (const character of characters) character.play(clip);
      stage.advance(RUN_IN);
    };
    // Babylon's clock starts with its first frame of animation, which is therefore unlike the others.
    runIn(first);
    first.stop();

    const scout = await stage.world.load(url);
    runIn(scout);
    const surfaces = WAITS.map((frames) => {
      stage.advance(frames);
      return surfaceOf(scout);
    });
    scout.dispose();
    const floor = boundsOf(surfaces.flat()).low.y;
    const blows = at ? givenBlows(surfaces[0], at) : spreadBlows(surfaces[0], places);

    sheet.begin(
      `${title}, ${clip ?? 'at rest'}, strength ${strength}. Left: square to the blow. Right: three-quarters. Flat blue: not hit.`,
    );
    for (const [row, blow] of blows.entries()) {
      const sides = bearingsOf(blow).map((yaw) => viewsOf(surfaces, yaw, sheet.cell));
      const struck = await stage.world.load(url);
      const twin = await stage.world.load(url);
      runIn(struck, twin);
      struck.hit(blow.point, blow.direction, { strength });
      for (const [frame, wait] of WAITS.entries()) {
        stage.advance(wait);
        for (const [side, views] of sides.entries()) {
          const view = views[frame];
          sheet.enter(row, side, frame);
          sheet.floor(view, floor, size);
          sheet.silhouette(await stage.photograph(twin, view));
          sheet.figure(await stage.photograph(struck, view));
          if (frame === 0) sheet.arrow(view, blow);
          if (frame === 0 && side === 0) sheet.caption(describe(blow, surfaces[0]));
        }
      }
      struck.dispose();
      twin.dispose();
    }
    return sheet.toDataUrl();
  } finally {
    stage.dispose();
  }
}

Object.assign(window, { drawSheet });
