import { AuthoredMotion } from '../baker/model/animation/authored.js';
import { SurfacePlayer } from '../baker/model/animation/surface-player.js';
import type { RecipeInput } from '../baker/model/recipe/schema.js';
import { sheetOf } from '../baker/physics/cage/sheet.js';
import { openJob } from '../baker/pipeline/job.js';
import { cluster } from '../baker/stages/direct/shell/clusters.js';
import { readStage } from '../baker/stages/read/read-stage.js';
import { jelly } from '../demo/samples/jelly.js';
import { type Sample, writeSample } from '../demo/samples/sample.js';
import { bag, carton, curtain, curtainOf, flag, flagOf } from '../demo/samples/sheets.js';
import { inFolder, measureSample, printTable, secondsOf } from './support.js';

type Clip = NonNullable<RecipeInput['clips']>[string];

const clipOf = ({ recipe }: Sample) => Object.values(recipe.clips ?? {})[0];
const withClip = (sample: Sample, clip: Clip, model = sample.model): Sample => ({
  ...sample,
  model,
  recipe: { ...sample.recipe, clips: { clip } },
});

async function printRuns(title: string, samples: Record<string, Sample>): Promise<void> {
  const rows = [];
  for (const [name, sample] of Object.entries(samples)) {
    const { cage, clips, stages, seconds, megabytes, bytes } = await measureSample(sample);
    rows.push({
      Run: name,
      Nodes: String(cage.vertices),
      Elements: String(cage.tetrahedra),
      'Clip, s': clips[0].duration,
      'Direct, s': stages.direct,
      'Whole, s': seconds,
      'Memory, MB': megabytes,
      'File, MB': bytes / 1e6,
      'Stored within, %': 100 * (clips[0].motionError ?? 0),
    });
  }
  printTable(title, rows);
}

export function directors(): Promise<void> {
  const thrown: Clip = {
    method: 'simulate',
    duration: 5,
    gravity: [0, -4, 0],
    ground: 0,
    start: [{ velocity: [0.5, 2, 0], spin: [0, 0, -60] }],
  };
  const edit = { ...clipOf(curtain), duration: 1.5 };
  return printRuns('Directors', {
    'Jelly, thrown': withClip({ ...jelly, recipe: { ...jelly.recipe, pins: [], poses: {} } }, thrown),
    'Jelly, by rest shapes': withClip(jelly, { ...clipOf(jelly), duration: 5, loop: false }),
    'Curtain, one edit': withClip(curtain, edit),
    'Fine curtain, one edit': withClip(curtain, edit, () => curtainOf(45)),
  });
}

async function timeClusters(folder: string, count: number) {
  const sample = withClip(flag, clipOf(flag), () => flagOf(8, 6));
  const { surface, clips } = await readStage(openJob(await writeSample(sample, folder)));
  const sheet = sheetOf(surface, surface.parts);
  const [player, motion] = [new SurfacePlayer(surface), new AuthoredMotion(surface, clips[0].source)];
  const frames = Array.from({ length: 8 }, (_, n) => {
    const positions = player.positionsAt(motion, (n * clips[0].duration) / 8);
    return sheet.positions.map((_, i) => positions[3 * sheet.sources[Math.floor(i / 3)] + (i % 3)]);
  });
  const seconds = secondsOf(() => cluster(sheet, frames, count));
  return { Clusters: count, Vertices: String(sheet.areas.length), Seconds: seconds };
}

export async function shells(): Promise<void> {
  printTable('Clustering', [await inFolder((folder) => timeClusters(folder, 200))]);
  const fine = withClip(flag, { ...clipOf(flag), subdivide: 5 }, () => flagOf(5, 3));
  await printRuns('Shells', { Flag: flag, Carton: carton, Bag: bag, 'Flag, 10 × vertices': fine });
}
