import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Document, NodeIO } from '@gltf-transform/core';
import { expect, test } from 'vitest';
import { folderWith } from '../fixtures/files.js';
import { animate, boxesObj, COLUMN_CLIPS, objText } from '../fixtures/models.js';

/** A flat sheet of so many quads each way, which its animation lifts. `apart` gives each triangle vertices of its own. */
function sheet(quads, apart = false) {
  const document = new Document();
  const buffer = document.createBuffer();
  const accessor = (type, array) => document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
  const side = quads + 1;
  const steps = [0, 1, side, 1, side + 1, side];
  const cornerAt = (i) => Math.floor(i / 6) + Math.floor(i / 6 / quads) + steps[i % 6];
  const indices = new Uint32Array(6 * quads * quads).map((_, i) => cornerAt(i));
  const place = (vertex, axis) => [vertex % side, Math.floor(vertex / side), 0][axis];
  const primitive = document.createPrimitive();
  const positions = apart
    ? new Float32Array(3 * indices.length).map(
        (_, i) => place(indices[Math.floor(i / 3)], i % 3) + 1e-3 * Math.floor(i / 9),
      )
    : new Float32Array(3 * side * side).map((_, i) => place(Math.floor(i / 3), i % 3));
  primitive.setAttribute('POSITION', accessor('VEC3', positions));
  if (!apart) primitive.setIndices(accessor('SCALAR', indices));
  const node = document.createNode('sheet').setMesh(document.createMesh().addPrimitive(primitive));
  document.createScene().addChild(node);
  animate(document, document.createAnimation('lift'), node, 'translation', [0, 1], [0, 0, 0, 0, 1, 0]);
  return new NodeIO().writeBinary(document);
}

const openBox = () => boxesObj([0, 0, 0, 1, 1, 1]).replace(/f .*\n/, '');
const shell = (subdivide) => ({ clips: { lift: { method: 'shell', subdivide } } });
const cage = (resolution) => ({ cage: { resolution } });
const unreduced = { poses: COLUMN_CLIPS.poses, clips: { nod: { ...COLUMN_CLIPS.clips.nod, optimizer: 'unreduced' } } };
const TETRAHEDRA = /tetrahedra are past the limit of 300,000. Lower "cage.resolution"/;
const SHEET = /vertices in a sheet are past the limit of 60,000/;

test.each([
  ['a column at the finest resolution', 'obj', objText, cage(128), TETRAHEDRA],
  ['a cube just past the limit', 'obj', () => boxesObj([0, 0, 0, 1, 1, 1]), cage(67), TETRAHEDRA],
  ['a box with a side missing', 'obj', openBox, cage(128), TETRAHEDRA],
  ['a resolution past its own limit', 'obj', objText, cage(129), /past the limit of 128/],
  ['a fine cage for an unreduced clip', 'obj', objText, { ...cage(100), ...unreduced }, /at most 3000 tetrahedra/],
  ['a shell that is split too often', 'glb', () => sheet(40), shell(6), SHEET],
  ['a shell of loose triangles, just past the limit', 'glb', () => sheet(45, true), shell(2), SHEET],
  ['a count of subdivisions past its own limit', 'glb', () => sheet(1), shell(7), /past the limit of 6/],
  ['a sheet just past the limit', 'glb', () => sheet(245), { cage: { kind: 'sheet' } }, SHEET],
  ['a large simulated sheet', 'glb', () => sheet(600), { clips: { fall: { method: 'simulate', duration: 1 } } }, SHEET],
])('%s is refused within 5 s and 500 MB', async (_, type, model, recipe, message) => {
  const at = folderWith({ [`model.${type}`]: await model(), 'recipe.json': { model: `model.${type}`, ...recipe } });
  const cap = ['--import', pathToFileURL(resolve('test/fixtures/capped.js')).href];
  const bake = ['bake', at('recipe.json'), '-o', at('out.glb'), '--jobs', '1'];
  const { status, signal, stderr } = spawnSync(process.execPath, [...cap, 'dist/cli.js', ...bake], {
    encoding: 'utf8',
  });
  expect({ status, signal }).toEqual({ status: 1, signal: null });
  expect(stderr).toMatch(message);
});
