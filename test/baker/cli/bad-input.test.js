import { NodeIO } from '@gltf-transform/core';
import { bake, InputError, QualityError } from 'supple/baker';
import { expect, test } from 'vitest';
import { folderWith } from '../../fixtures/files.js';
import { animate, COARSE, columnRecipe, objText, riggedColumn, TOP, vegText } from '../../fixtures/models.js';

async function glb(change = () => {}) {
  const document = riggedColumn();
  change(document, document.getRoot());
  return new NodeIO().writeBinary(document);
}

const recipe = (fields) => ({ 'in.json': { model: 'column.glb', ...COARSE, ...fields } });
const move = (at, by = [0.1, 0, 0]) => ({ poses: { sit: { moves: [{ at, by }] } } });

test.each([
  ['a cut-off GLB', { 'in.glb': (await glb()).slice(0, 900) }, /cut off.*export it again/],
  ['a cut-off Vega mesh', { 'in.veg': vegText().slice(0, 200) }, /announced.*cut off/],
  ['half of a TetGen mesh', { 'in.node': '1 3 0 0\n1 0 0 0' }, /in\.ele.*no such file.*put it beside/],
  ['an empty file', { 'in.obj': '' }, /empty\. Export/],
  [
    'a Git LFS pointer',
    { 'in.glb': 'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n' },
    /Git LFS pointer.*git lfs pull/,
  ],
  ['FBX', { 'in.fbx': 'Kaydara FBX Binary  \0' }, /FBX cannot be read\. Convert/],
  ['a Blender file', { 'in.blend': 'BLENDER-v400' }, /Blender file.*Export/],
  [
    'a missing buffer',
    { 'in.gltf': { asset: { version: '2.0' }, buffers: [{ uri: 'gone.bin', byteLength: 4 }] } },
    /gone\.bin.*no such file.*put it there/,
  ],
  [
    'NaN positions',
    {
      'in.glb': await glb((_, root) =>
        root.listMeshes()[0].listPrimitives()[0].getAttribute('POSITION').getArray().fill(Number.NaN, 4, 5),
      ),
    },
    /"column".*NaN.*export it again/,
  ],
  ['no triangles', { 'in.obj': 'v 0 0 0\nv 1 0 0\n' }, /no triangles\. Export/],
  ['decimal commas', { 'in.obj': objText().replaceAll('.', ',') }, /decimal points/],
  ['an unknown field', recipe({ tolerence: 0.1 }), /in\.json:1:\d+ .*no field "tolerence"\. Did you mean "tolerance"/],
  [
    'an unknown pose',
    recipe({ ...move(TOP), clips: { wave: { keys: [{ time: 0, pose: 'sat' }] } } }),
    /unknown pose "sat"\. Did you mean "sit"/,
  ],
  ['an unknown bone', recipe({ pins: [{ bones: ['lowr'] }] }), /bone "lowr".*Did you mean "lower"/],
  ['a key outside its clip', recipe({ clips: { wave: { keys: [{ time: 2 }] } } }), /key at 2 s, outside.*Move the key/],
  [
    'a selection of nothing',
    recipe(move({ sphere: [9, 0, 0, 1] })),
    /pose "sit" selects nothing.*7\.85 units.*Move it/,
  ],
  ['a rank past the limit', recipe({ rank: 65 }), /"rank" is past the limit of 64/],
  [
    'too many vertices',
    { 'in.veg': '*VERTICES\n2000000 3 0 0\n' },
    /2,000,000 vertices are past the limit of 1,000,000\. Use a coarser/,
  ],
  [
    'a clip past the limit',
    {
      'in.glb': await glb((document, root) =>
        animate(
          document,
          document.createAnimation('long'),
          root.listNodes()[0],
          'scale',
          [0, 1e6],
          [
            [1, 1, 1],
            [1, 2, 1],
          ],
        ),
      ),
    },
    /clip "long" are past the limit of 300\. Split/,
  ],
  [
    'a cage past the limit',
    {
      'in.json': { model: 'cube.obj', cage: { resolution: 128 } },
      'cube.obj': objText().replace(/-?0\.15?\b(?![.\d])/g, (side) => (side[0] === '-' ? '-0.5' : '0.5')),
    },
    /tetrahedra.*past the limit.*Lower "cage.resolution"/,
  ],
])('%s is refused with the file, the cause and the remedy', async (_, files, message) => {
  const [name] = Object.keys(files);
  const error = await bake(folderWith({ 'column.glb': await glb(), ...files })(name)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(error.message).toMatch(/(in|cube)\.\w+/);
});

test('a pose that the body cannot take says how far it got', async () => {
  const poses = { crush: { forces: [{ at: TOP, force: [1e9, 0, 0] }] } };
  const error = await bake(
    columnRecipe({ poses, clips: { a: { duration: 1, keys: [{ time: 1, pose: 'crush' }] } } }),
  ).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(QualityError);
  expect(error.message).toMatch(/pose "crush" got .*% of the way.*Pull less far/);
});
