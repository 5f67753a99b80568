import { readFileSync } from 'node:fs';
import { readAsset, Simulation } from 'supple/core';
import { expect, test } from 'vitest';
import { bake, bakedColumn, bakedCorpus, bakedFigure } from '../../../fixtures/baked.js';
import { cli } from '../../../fixtures/cli.js';
import { describeCorpus, folderWith } from '../../../fixtures/files.js';
import { distortionOf } from '../../../fixtures/hit-sweep.js';
import { box, boxesObj, COARSE, columnRecipe, riggedColumn, riggedColumnRecipe } from '../../../fixtures/models.js';
import { drawParts, drawPose, furthest, io, poseOf, poseOfBody } from '../../../fixtures/player.js';
import { addBox } from '../../../fixtures/scenery.js';

const bare = (changes) => columnRecipe({ poses: {}, clips: {}, ...changes });
const STIFF = { material: { young: 2e11, density: 8000 } };
const NEARLY_ALL = { pins: [box([-1, -1, -1], [1, 0.76, 1])] };

test('the figures are near those of a hit that the independent player draws', async () => {
  const { bytes, report } = await bakedColumn();
  const [asset, document, simulation] = [readAsset(bytes), await io.readBinary(bytes), await Simulation.create()];
  const body = simulation.add(asset);
  const rest = poseOf(document);
  body.hit([0, 0.6, 0.1], [0, 0, -1]);
  let [longest, stretch] = [0, 0];
  for (let frame = 0; frame < 20; frame++) {
    simulation.advance(1 / 60);
    const pose = poseOfBody(document, body);
    longest = Math.max(longest, furthest(drawPose(pose), drawPose(rest)) / asset.size);
    stretch = Math.max(stretch, distortionOf(drawParts(rest), drawParts(pose)).distortion - 1);
  }
  // The report has the worst of several hits, of which this is a typical one.
  for (const ratio of [report.hits.furthest / longest, report.hits.stretch / stretch]) {
    expect(ratio).toBeGreaterThan(0.8);
    expect(ratio).toBeLessThan(2);
  }
  expect(report.hits.give).toBeGreaterThan(0.04);
  expect(report.hits.give).toBeLessThan(0.1);
});

test("inspect gives the report's figures", async () => {
  const { path, report } = await bakedFigure();
  const { hits } = JSON.parse((await cli(['inspect', path, '--json'])).stdout);
  expect(hits.give).toBeGreaterThan(0.04);
  for (const name of Object.keys(report.hits)) expect(hits[name]).toBeCloseTo(report.hits[name], 6);
});

function withFloor() {
  const document = riggedColumn();
  addBox(document, 'floor', [-5, -0.01, -5], [5, 0, 5]);
  return riggedColumnRecipe({ include: { meshes: ['floor'] }, clips: {}, otherClips: false }, document);
}

function onOwnFloor() {
  const text = boxesObj([-9, -0.1, -9, 9, 0, 9], [-0.2, 0, -0.2, 0.2, 1, 0.2]);
  return { model: folderWith({ 'scene.obj': text })('scene.obj'), ...COARSE };
}

test.each([
  ['a stiff material', () => bare(STIFF), /hardly moves.* Hz: lower "material.young"/],
  ['pins nearly all over', () => bare(NEARLY_ALL), /hardly moves.* select less in "pins"/],
  ['a floor that the recipe includes', withFloor, /whole scene.* "exclude.meshes"/],
  ['a floor in the same mesh', onOwnFloor, /baked with its floor/],
])('%s gets a warning with that cause', async (_, recipe, warning) => {
  expect((await bake(await recipe())).report.warnings.join('\n')).toMatch(warning);
});

test('a surface that stretches gets a warning that names its mesh', async () => {
  const { report } = await bake(await withFloor());
  expect(report.warnings.join('\n')).toMatch(/stretches "floor" by \d+%/);
});

test('limits gate on both figures with exit code 3, and take the place of the warnings', async () => {
  const at = folderWith({ 'dead.json': bare({ ...STIFF, limits: { hitGive: 0.02, hitStretch: 1e-9 } }) });
  const { code, stderr } = await cli(
    ['bake', 'dead.json', '-o', 'dead.glb', '--junit', 'dead.xml', '--jobs', '1'],
    at(),
  );
  expect(code).toBe(3);
  expect(stderr).toMatch(/dead.json:1:\d+ .*"limits.hitGive" asks for 2%. It is too stiff/);
  expect(stderr).toMatch(/"limits.hitStretch" allows/);
  expect(readFileSync(at('dead.xml'), 'utf8')).toMatch(/name="hitGive"[^>]*><failure/);
  const { report } = await bake(bare({ ...STIFF, limits: { hitGive: 0, hitStretch: 0.1 } }));
  expect(report.warnings).toEqual([]);
  expect(report.hitLimits.map(({ name }) => name)).toEqual(['hitGive', 'hitStretch']);
});

describeCorpus('a good model', () => {
  test.each(['Fox.glb', 'Knight.glb', 'beam.json', 'spot.json'])('%s gets no warning', async (name) => {
    expect((await bakedCorpus(name)).report.warnings.join()).not.toMatch(/a hit/);
  });
});
