import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { mat4, vec3 } from 'gl-matrix';
import { MeshoptDecoder } from 'meshoptimizer';
import { bake } from 'supple/baker';
import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { parseRecipe } from '../../baker/model/recipe/parse-recipe.ts';
import { FORMAT_VERSION } from '../../shared/format/dynamics.ts';
import { unpackGlb } from '../../shared/format/glb.ts';
import { bakedColumn, bakedFigure, SHARED } from '../fixtures/baked.js';
import { columnRecipe } from '../fixtures/models.js';
import { lone } from '../fixtures/motion.js';
import { draw, furthest, io, poseOf, validationErrors, worldOf } from '../fixtures/player.js';
import { playFromThePage, turnFromThePage } from '../fixtures/second-runtime.js';

const VERSIONS = readdirSync('test/fixtures').filter((name) => name.startsWith('format-'));
const stored = (version, name) => readFileSync(`test/fixtures/${version}/${name}`);
const modelOf = (version) =>
  readdirSync(`test/fixtures/${version}`)
    .find((name) => name.endsWith('.glb'))
    .split('.')[0];
const storedBytes = (version) => stored(version, `${modelOf(version)}.supple.glb`);
const conforms = new Ajv().compile(JSON.parse(readFileSync('docs/SUPPLE_dynamics.schema.json', 'utf8')));

test('every format version has a stored file', () => {
  expect(VERSIONS).toEqual(Array.from({ length: FORMAT_VERSION }, (_, i) => `format-${i + 1}`));
});

test.each(VERSIONS)('the stored file of %s loads and moves as it did', async (version) => {
  const asset = readAsset(storedBytes(version));
  for (const { clip, impulse, point, frames } of JSON.parse(stored(version, 'motion.json'))) {
    const { body, run } = await lone(asset, clip);
    body.applyImpulse(impulse, point);
    for (const { weights, jointOffsets, pose = [] } of frames) {
      run(0.1);
      expect([...body.weights, ...body.jointOffsets, ...body.pose.subarray(0, pose.length)]).toEqual(
        [...weights, ...jointOffsets, ...pose].map((value) => expect.closeTo(value, 3)),
      );
    }
  }
  expect(parseRecipe(String(stored(version, `${modelOf(version)}.json`)), version).recipe.model).toBe(
    `${modelOf(version)}.glb`,
  );
});

test("a stored file and a new one follow the extension's schema, and a damaged one does not", async () => {
  for (const bytes of [...VERSIONS.map(storedBytes), (await bakedColumn()).bytes, (await bakedFigure()).bytes]) {
    const extension = unpackGlb(bytes).json.extensions.SUPPLE_dynamics;
    expect([conforms(extension), conforms.errors]).toEqual([true, null]);
    expect(conforms({ ...extension, forms: [1, 2] })).toBe(false);
    expect(conforms({ ...extension, version: 1 })).toBe(extension.version === 1);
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

test("a runtime written from the format's page alone turns a character's joints as the shipped one does", async () => {
  const { bytes, asset } = await bakedFigure();
  const document = await io.readBinary(bytes);
  const bonesAt = (time) => {
    const [pose, rest] = [poseOf(document, 'idle', time), poseOf(document)];
    return [...pose.keys()].map((node) => mat4.multiply([], worldOf(pose, node), mat4.invert([], worldOf(rest, node))));
  };
  // Downward, so that no leg runs out of reach.
  const impulse = [0.15, -0.5, 0.2];
  const [{ point, places }, undisturbed] = [impulse, [0, 0, 0]].map((push) =>
    turnFromThePage(bytes, 'idle', push, 12, bonesAt),
  );
  const { body, run } = await lone(asset, 'idle');
  const anchor = body.anchor(point);
  body.applyImpulse(impulse, anchor);
  const gaps = places.map((place) => run(1 / 60) && vec3.distance(place, body.locate(anchor, []).slice(12, 15)));
  expect(Math.max(...gaps) / furthest(places, undisturbed.places)).toBeLessThan(0.05);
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
