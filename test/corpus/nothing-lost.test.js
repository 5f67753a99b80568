import { bake } from 'supple/baker';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { readModel } from '../../baker/model/readers/model.ts';
import { writeGlb } from '../../baker/stages/write/glb.ts';
import { bakedCorpus, bakedRiggedColumn } from '../fixtures/baked.js';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { COARSE } from '../fixtures/models.js';
import { validationErrors } from '../fixtures/player.js';
import { changesBetween, openGltf } from '../fixtures/raw-gltf.js';

/** Other tests bake these anyway. */
const BAKED = [
  'Fox.glb',
  'cesium_man.gltf',
  'Knight.glb',
  'robot.glb',
  'mannequin.glb',
  'gunman.glb',
  'field/own-morph.glb',
];
const ALL = process.env.SUPPLE_CORPUS ? globSync(['*.{glb,gltf,vrm}', 'field/*.glb'], { cwd: corpus('') }) : [];

describeCorpus('all that was in a file is still there, and means the same', () => {
  test.each(BAKED)('in the bake of %s', async (name) => {
    expect(changesBetween(openGltf(corpus(name)), openGltf((await bakedCorpus(name)).bytes))).toEqual([]);
  });

  test.each(ALL.filter((name) => !BAKED.includes(name)))('when %s is read and written', async (name) => {
    const { dynamics } = (await bakedRiggedColumn()).asset;
    const bytes = await writeGlb((await readModel(corpus(name))).document, dynamics, false);
    expect(changesBetween(openGltf(corpus(name)), openGltf(bytes))).toEqual([]);
  });

  test.each(['avatar.vrm', 'field/metadata.glb', 'field/pointer-clip.glb'])('in a coarse bake of %s', async (name) => {
    const { bytes, report } = await bake({ model: corpus(name), ...COARSE }, { threads: 1 });
    expect(changesBetween(openGltf(corpus(name)), openGltf(bytes))).toEqual([]);
    expect(report.warnings.join()).not.toMatch(/extension/);
    expect(await validationErrors(bytes)).toEqual([]);
  });
});

describeCorpus("an OBJ's materials keep their colours", () => {
  test.each(['field/hash.obj', 'field/halo.obj'])('in %s', async (name) => {
    const [mesh] = (await readModel(corpus(name))).document.getRoot().listMeshes();
    const colours = mesh.listPrimitives().map((primitive) => primitive.getMaterial().getBaseColorFactor().slice(0, 3));
    expect(colours).toEqual([
      [1, 0, 0],
      [0, 0, 1],
    ]);
  });
});
