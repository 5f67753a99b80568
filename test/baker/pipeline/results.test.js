import { Property } from '@gltf-transform/core';
import { expect, test } from 'vitest';
import { openJob } from '../../../baker/pipeline/job.ts';
import { basisStage } from '../../../baker/stages/basis/basis-stage.ts';
import { cageStage } from '../../../baker/stages/cage/cage-stage.ts';
import { cubicStage } from '../../../baker/stages/cubic/cubic-stage.ts';
import { optimizeStage } from '../../../baker/stages/optimize/optimize-stage.ts';
import { posesStage } from '../../../baker/stages/poses/poses-stage.ts';
import { readStage } from '../../../baker/stages/read/read-stage.ts';
import { trackStage } from '../../../baker/stages/track/track-stage.ts';
import { SHARED } from '../../fixtures/baked.js';
import { columnRecipe } from '../../fixtures/models.js';

/** The names of the classes in a value, apart from typed arrays and the parts of a glTF document. */
function classesIn(value, found = new Set()) {
  if (Object(value) !== value || ArrayBuffer.isView(value) || value instanceof Property) return found;
  found.add(value.constructor.name);
  if (value.constructor.name === 'Document') return found;
  for (const inner of Symbol.iterator in value ? value : Object.values(value)) classesIn(inner, found);
  return found;
}

test('the stages hand on plain data, apart from the glTF document', async () => {
  const job = openJob(columnRecipe(), SHARED);
  const source = await readStage(job);
  const caged = cageStage(job, source);
  const posed = await posesStage(job, source, caged);
  const reduced = await basisStage(job, source, caged, posed);
  const cubic = await cubicStage(job, caged, posed, reduced);
  const clips = await optimizeStage(job, source, caged, posed, reduced, cubic);
  const classes = classesIn([source, caged, posed, reduced, cubic, clips, trackStage(cubic, clips)]);
  expect([...classes].filter((name) => !['Array', 'Map', 'Object', 'Set'].includes(name))).toEqual(['Document']);
});
