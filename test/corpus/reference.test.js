import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { signedVolumes } from '../../baker/base/geometry/tetrahedra.ts';
import { parseVeg } from '../../baker/model/readers/veg.ts';
import { createElasticBody } from '../../baker/physics/elastic/body.ts';
import { evaluateStvk } from '../../baker/physics/elastic/stvk.ts';
import { openJob } from '../../baker/pipeline/job.ts';
import { cageStage } from '../../baker/stages/cage/cage-stage.ts';
import { posesStage } from '../../baker/stages/poses/poses-stage.ts';
import { readStage } from '../../baker/stages/read/read-stage.ts';
import { bakedCorpus } from '../fixtures/baked.js';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { meanOf } from '../fixtures/player.js';

const reference = (name) => JSON.parse(readFileSync(corpus('reference.json'), 'utf8'))[name];
const readMesh = (name) => parseVeg(readFileSync(corpus(name), 'utf8'), corpus(name));
const relativeError = (value, expected) => Math.abs(value / expected - 1);

describeCorpus.each([
  ['beam3_tet.veg', 'beam.json'],
  ['bridge.veg', 'bridge.json'],
])('%s, beside Vega FEM and SciPy', (model, recipe) => {
  test('has the same energy and force', () => {
    const { positions, tetrahedra, materials } = readMesh(model);
    const [young, poisson] = ['young', 'poisson'].map((field) =>
      Float64Array.from(materials, (material) => material[field]),
    );
    const masses = new Float64Array(positions.length / 3);
    const body = createElasticBody({ positions, tetrahedra, young, poisson, masses }, new Uint8Array(masses.length));
    const displacement = positions.map((_, i) => {
      const [x, y, z] = positions.subarray(i - (i % 3));
      return [0.05 * y * y, 0.1 * x * z - 0.02 * y, 0.1 * Math.sin(x + y)][i % 3];
    });
    const force = new Float64Array(positions.length);
    const energy = evaluateStvk(body, displacement, { force });
    const mass = signedVolumes(positions, tetrahedra).reduce(
      (sum, volume, t) => sum + Math.abs(volume) * materials[t].density,
      0,
    );
    expect(relativeError(energy, reference(model).energy)).toBeLessThan(1e-6);
    expect(relativeError(Math.hypot(...force), reference(model).forceNorm)).toBeLessThan(1e-6);
    expect(relativeError(mass, reference(model).mass)).toBeLessThan(1e-6);
  });

  test('has the same mass and frequencies when baked', async () => {
    const { report, asset } = await bakedCorpus(recipe);
    expect(relativeError(asset.mass, reference(model).mass)).toBeLessThan(1e-6);
    for (const [i, hertz] of reference(model).pinnedLumped.entries()) {
      expect(relativeError(report.frequencies[i], hertz)).toBeLessThan(1e-6);
    }
  });
});

describeCorpus('the loaded beam', () => {
  test('has the four static tips of an independent solver', async () => {
    const job = openJob(corpus('beam.json'), { threads: 1 });
    const source = await readStage(job);
    const { poses } = await posesStage(job, source, cageStage(job, source));
    const { positions } = readMesh('beam3_tet.veg');
    const tip = Array.from({ length: positions.length / 3 }, (_, vertex) => vertex).filter(
      (vertex) => Math.abs(positions[3 * vertex + 1]) < 0.01,
    );
    for (const [i, name] of ['front', 'right', 'back', 'left'].entries()) {
      const moved = meanOf(tip.map((vertex) => poses.get(name).shape.subarray(3 * vertex)));
      for (const [axis, expected] of reference('beam3_tet.veg').statics[i].tip.entries()) {
        expect(Math.abs(moved[axis] * source.surface.frame.size - expected)).toBeLessThan(1e-4);
      }
    }
  });
});
