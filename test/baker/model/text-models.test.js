import fc from 'fast-check';
import { encode } from 'fast-png';
import { expect, test } from 'vitest';
import { linesOf } from '../../../baker/model/readers/lines.ts';
import { readModel } from '../../../baker/model/readers/model.ts';
import { parseVeg } from '../../../baker/model/readers/veg.ts';
import { folderWith } from '../../fixtures/files.js';
import { vegText } from '../../fixtures/models.js';

const VERTICES = 'v 0 0 0#first\nv 1 0 0\nv 0 1 0 # last\n';
const [RED, BLUE] = [
  [1, 0, 0, 1],
  [0, 0, 1, 1],
];

async function read(files) {
  const warnings = [];
  const { document } = await readModel(folderWith(files)('in.obj'), (warning) => warnings.push(warning));
  const meshes = document.getRoot().listMeshes();
  const primitives = meshes.flatMap((mesh) => mesh.listPrimitives());
  const materials = primitives.map((primitive) => primitive.getMaterial());
  return { meshes, primitives, materials, colours: materials.map((one) => one.getBaseColorFactor()), warnings };
}

test.each([
  ['a hash inside', ['Material_#25', 'Material_#26'], ['Material_#25', 'Material_#26']],
  ['a hash after a space', ['Material #25', 'Material #26'], ['Material #25', 'Material #26']],
  ['a hash in front', ['#f00', '#00f'], ['#f00', '#00f']],
  ['comments in the library', ['a # red', 'b #blue'], ['a', 'b']],
  ['comments in the model', ['a', 'b'], ['a # red', 'b #blue']],
])('materials whose names have %s are told apart', async (_, defined, used) => {
  const { colours } = await read({
    'in.obj': `mtllib set#1.mtl #colours\n${VERTICES}${used.map((name) => `usemtl ${name}\nf 1 2 3\n`).join('')}`,
    'set#1.mtl': `newmtl ${defined[0]}\nKd 1 0 0\nnewmtl ${defined[1]}\nKd 0 0 1`,
  });
  expect(colours).toEqual([RED, BLUE]);
});

test('the names of objects, textures and Vega materials may hold a hash', async () => {
  const { meshes, materials } = await read({
    'in.obj': `mtllib in.mtl\nusemtl a\n${VERTICES}o arm#1\nf 1 2 3\ng arm#2\nf 1 2 3`,
    'in.mtl': 'newmtl a\nmap_Kd -s 1 1 1 map #1.png',
    'map #1.png': encode({ width: 1, height: 1, data: new Uint8Array(4) }),
  });
  expect(meshes.map((mesh) => mesh.getName())).toEqual(['arm#1', 'arm#2']);
  expect(materials[0].getBaseColorTexture()).not.toBeNull();
  const tail = '*MATERIAL m#1\nENU, 100, 1e6, 0.4\n*MATERIAL m#2\nENU, 900, 1e6, 0.4\n*REGION\nallElements, m#1 #light';
  expect(parseVeg(vegText({ tail }), 'bar.veg').materials[0].density).toBe(100);
});

test('a line of a material that cannot be read costs only that line', async () => {
  const { colours, warnings } = await read({
    'in.obj': `mtllib in.mtl\n${VERTICES}usemtl a\nf 1 2 3\nusemtl b\nf 1 2 3`,
    'in.mtl': 'newmtl a\nKd 1 0 0\nd -halo 0.5\nnewmtl b\nKd spectral sky.rfl\nKd 0 0 1',
  });
  expect(colours).toEqual([[1, 0, 0, 0.5], BLUE]);
  expect(warnings).toEqual([expect.stringMatching(/in\.mtl:5 .*"spectral".*passed over/)]);
});

test('faces may come before their vertices, and refer to normals that were stripped', async () => {
  const { primitives } = await read({ 'in.obj': `f 1//7  2//7\t3//7\n${VERTICES}v 1 1 0\nf 2/ -1/ 3/` });
  expect([...primitives[0].getIndices().getArray()]).toEqual([0, 1, 2, 1, 3, 2]);
  expect([...primitives[0].getAttribute('NORMAL').getArray()]).toEqual([0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1]);
});

test('a text gives the same lines wherever it is cut into pieces', () => {
  const piece = fc.string({ unit: fc.constantFrom('a', ' ', '\r', '\n', '#', '\\'), maxLength: 6 });
  const placed = (text) => [...linesOf(text, 'in')].map(({ place, words }) => [place, words]);
  fc.assert(
    fc.property(fc.array(piece), (pieces) => void expect(placed(pieces)).toEqual(placed(pieces.join('')))),
    { seed: 3, numRuns: 500 },
  );
});
