import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { MeshoptDecoder } from 'meshoptimizer';
import { bake } from 'supple/baker';
import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { parseRecipe } from '../../baker/model/recipe/parse-recipe.ts';
import { FORMAT_VERSION } from '../../shared/format/dynamics.ts';
import { unpackGlb } from '../../shared/format/glb.ts';
import { bakedColumn, SHARED } from '../fixtures/baked.js';
import { columnRecipe } from '../fixtures/models.js';
import { lone } from '../fixtures/motion.js';
import { draw, furthest, io, validationErrors } from '../fixtures/player.js';
import { playFromThePage } from '../fixtures/second-runtime.js';

const VERSIONS = readdirSync('test/fixtures').filter((name) => name.startsWith('format-'));
const stored = (version, name) => readFileSync(`test/fixtures/${version}/${name}`);
const conforms = new Ajv().compile(JSON.parse(readFileSync('docs/SUPPLE_dynamics.schema.json', 'utf8')));

test('every format version has a stored file', () => {
  expect(VERSIONS).toEqual(Array.from({ length: FORMAT_VERSION }, (_, i) => `format-${i + 1}`));
});

test.each(VERSIONS)('the stored file of %s loads and moves as it did', async (version) => {
  const asset = readAsset(stored(version, 'column.supple.glb'));
  for (const { clip, impulse, point, frames } of JSON.parse(stored(version, 'motion.json'))) {
    const { body, run } = await lone(asset, clip);
    body.applyImpulse(impulse, point);
    for (const { weights, jointOffsets } of frames) {
      run(0.1);
      expect([...body.weights, ...body.jointOffsets]).toEqual(
        [...weights, ...jointOffsets].map((value) => expect.closeTo(value, 3)),
      );
    }
  }
  expect(parseRecipe(String(stored(version, 'column.json')), version).recipe.model).toBe('column.glb');
});

test("a stored file and a new one follow the extension's schema, and a damaged one does not", async () => {
  for (const bytes of [stored(VERSIONS.at(-1), 'column.supple.glb'), (await bakedColumn()).bytes]) {
    const extension = unpackGlb(bytes).json.extensions.SUPPLE_dynamics;
    expect([conforms(extension), conforms.errors]).toEqual([true, null]);
    expect(conforms({ ...extension, forms: [1, 2] })).toBe(false);
  }
});

test("a runtime written from the format's page alone answers a blow as the shipped one does", async () => {
  const { bytes, asset } = await bakedColumn();
  const { body, run } = await lone(asset, 'sway');
  const { point, frames } = playFromThePage(bytes, 'sway', [0.2, 0, 0.1], 40);
  body.applyImpulse([0.2, 0, 0.1], point);
  const undisturbed = playFromThePage(bytes, 'sway', [0, 0, 0], 40).frames;
  const distance = (a, b) => Math.hypot(...a.map((weight, k) => weight - b[k]));
  const gaps = frames.map((weights) => run(1 / 60) && distance(weights, body.weights));
  const swing = Math.max(...frames.map((weights, n) => distance(weights, undisturbed[n])));
  expect(Math.max(...gaps) / swing).toBeLessThan(0.05);
});

test('a compressed file is valid and much smaller, shows the same, and needs no decoder in the core', async () => {
  const [plain, packed] = [await bakedColumn(), await bake(columnRecipe(), { ...SHARED, compress: true })];
  expect(await validationErrors(packed.bytes)).toEqual([]);
  const meshBytes = ({ json }) =>
    json.bufferViews.reduce(
      (sum, { target, byteLength, extensions }) =>
        sum + (target ? (extensions?.EXT_meshopt_compression.byteLength ?? byteLength) : 0),
      0,
    );
  expect(meshBytes(unpackGlb(packed.bytes))).toBeLessThan(0.6 * meshBytes(unpackGlb(plain.bytes)));
  await MeshoptDecoder.ready;
  io.registerDependencies({ 'meshopt.decoder': MeshoptDecoder });
  const [a, b] = await Promise.all(
    [plain, packed].map(async ({ bytes }) => draw(await io.readBinary(bytes), 'sway', 0.3)),
  );
  expect(furthest(a, b) / plain.asset.size).toBeLessThan(1e-4);
  expect(readAsset(packed.bytes).clips).toEqual(['sway', 'nod']);
});
