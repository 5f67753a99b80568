// The two searches for an edit's path, on the same runs.
import { vec3 } from 'gl-matrix';
import type { EditRecipe } from '../baker/model/recipe/director-schema.js';
import { workingBodyOf } from '../baker/physics/cage/caged.js';
import type { FullSpaceState } from '../baker/physics/dynamics/stepper.js';
import { openJob } from '../baker/pipeline/job.js';
import { cageStage } from '../baker/stages/cage/cage-stage.js';
import { applyEdits } from '../baker/stages/direct/edits/apply-edits.js';
import { type Edit, editsOf, placeOf } from '../baker/stages/direct/edits/edit.js';
import { runOf } from '../baker/stages/direct/simulate.js';
import { readStage } from '../baker/stages/read/read-stage.js';
import { jelly } from '../demo/samples/jelly.js';
import { ball, box, type Sample, writeSample } from '../demo/samples/sample.js';
import { curtain } from '../demo/samples/sheets.js';
import { STEP } from '../shared/newmark.js';
import { inFolder, printTable } from './support.js';

const corner = ball([0.5, 0.2, 0], 0.01);
const swaying: Sample = {
  ...jelly,
  recipe: {
    ...jelly.recipe,
    poses: {},
    clips: { sway: { method: 'simulate', duration: 1, start: [{ velocity: [1.5, 0, 0] }] } },
  },
};
const CASES: Record<string, [Sample, EditRecipe]> = {
  'Curtain, corner lifted': [curtain, { at: corner, time: 1.5, by: [-0.3, 0.4, 0.55] }],
  'Curtain, corner nudged': [curtain, { at: corner, time: 1.5, by: [0, 0.05, -0.1], window: 1 }],
  'Jelly, swaying': [swaying, { at: box([-1, 0.42, -1], [1, 1, 1]), time: 0.8, by: [0.05, 0, 0.1], window: 0.7 }],
};

function stridesOf({ point, from, to }: Edit, states: FullSpaceState[]): vec3[] {
  const places = states.slice(from, to + 1).map(({ displacement }) => placeOf(point, displacement));
  return places.slice(1).map((place, n) => vec3.subtract([0, 0, 0], place, places[n]));
}

const meanOf = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

/** Pearson's. */
function correlation(...series: [number[], number[]]): number {
  const [a, b] = series.map((values) => values.map((value) => value - meanOf(values)));
  return a.reduce((sum, value, i) => sum + value * b[i], 0) / (Math.hypot(...a) * Math.hypot(...b));
}

async function compare(name: string, path: string, edit: EditRecipe) {
  const job = openJob(path, { threads: 1 });
  const source = await readStage(job);
  const caged = workingBodyOf(job, source, cageStage(job, source));
  const [clip] = source.clips;
  const run = runOf(job, source, caged, clip, STEP);
  const span = { first: 0, count: Math.round(edit.time / STEP) };
  const [window] = editsOf(caged, { ...clip, edits: [edit] }, run, 0);
  const unedited = stridesOf(window, (await applyEdits(job, caged, { ...clip, edits: [] }, run, span)).states);
  const rows = [];
  for (const search of ['blend', 'localized'] as const) {
    const { states, report } = await applyEdits(job, caged, { ...clip, edits: [{ ...edit, search }] }, run, span);
    const { editError = 0, effort = 0, peakForce = 0, iterations = 0 } = report;
    const strides = stridesOf(window, states);
    rows.push({
      Edit: name,
      Search: search,
      'Error, %': 100 * editError,
      Effort: effort,
      'Peak force, N': peakForce,
      Rhythm: correlation(strides.map(vec3.length), unedited.map(vec3.length)),
      'Turned, °': (180 / Math.PI) * meanOf(strides.map((stride, n) => vec3.angle(stride, unedited[n]))),
      Tries: iterations,
    });
  }
  return rows;
}

export async function edits(): Promise<void> {
  const rows = [];
  for (const [name, [sample, edit]] of Object.entries(CASES))
    rows.push(...(await inFolder(async (folder) => compare(name, await writeSample(sample, folder), edit))));
  printTable('Searches for an edit', rows);
}
