import { readFileSync } from 'node:fs';
import { readAsset } from 'supple/core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { launch, open, serveScript } from '../../scripts/chromium.ts';
import { bake, bakedColumn } from '../fixtures/baked.js';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { COARSE, columnRecipe, riggedColumnRecipe } from '../fixtures/models.js';
import { columnOfBones, swellingColumn } from './columns.js';
import { hasWebGpu, NO_WEBGPU, WEBGPU } from './webgpu.js';

let browser, server, url, page, errors;

async function offer(name, recipe) {
  const { bytes } = await bake(recipe);
  await page.route(`**/${name}`, (route) => route.fulfill({ body: Buffer.from(bytes) }));
  return readAsset(bytes);
}

beforeAll(async () => {
  ({ server, url } = await serveScript('test/browser/rendering.js', { 'keyed.glb': (await bakedColumn()).bytes }));
  browser = await launch(WEBGPU);
  ({ page, errors } = await open(browser, url));
  await offer('swelling.glb', await riggedColumnRecipe({}, swellingColumn()));
});

afterEach(() => expect(errors.splice(0)).toEqual([]));

afterAll(async () => {
  await browser?.close();
  server?.close();
});

/** The characters changed over 1% of the picture, and the crowd differs from them in under 2% of that. */
function expectAlike({ drawn, differing }) {
  expect(drawn).toBeGreaterThan(0.01);
  expect(differing).toBeLessThan(0.02 * drawn);
}

describe.each(['webgl2', 'webgpu'])('in %s, a crowd that is hit as it plays matches separate characters', (api) => {
  let passes;

  beforeAll(async () => {
    if (api === 'webgpu' && !(await hasWebGpu(page))) return;
    passes = await page.evaluate(
      (api) =>
        game.inScene({ api }, async (stage) => {
          const { scene, camera, holdUntil, picture } = stage;
          const { Color3, compare } = game;
          const twins = await game.loadTwins(stage, 'swelling.glb');
          const results = {};
          const setAll = (properties) => twins.meshes.map((mesh) => Object.assign(mesh, properties));
          const material = new game.StandardMaterial('plain', scene);
          Object.assign(material, { diffuseColor: Color3.Gray(), emissiveColor: new Color3(0.3, 0.3, 0.3) });
          setAll({ material });
          twins.pose('wave', 0.2);
          results['with a standard material'] = compare(await twins.both(picture));
          material.disableLighting = true;
          twins.show(twins.separate);
          const plain = await picture();

          setAll({ renderOutline: true, outlineWidth: 0.03, outlineColor: Color3.White() });
          results['with an outline'] = compare(await twins.both(picture), plain);
          setAll({ renderOutline: false });

          const glow = new game.GlowLayer('glow', scene, { mainTextureFixedSize: 64, blurKernelSize: 8 });
          results['in a glow layer'] = compare(await twins.both(picture), plain);
          glow.dispose();

          const highlight = new game.HighlightLayer('highlight', scene, { mainTextureFixedSize: 64 });
          for (const mesh of twins.meshes) highlight.addMesh(mesh, Color3.White());
          results['in a highlight layer'] = compare(await twins.both(picture), plain);
          highlight.dispose();

          /** The pixels of a target that holds floats, scaled so that a clear difference is `step`. */
          const read = async (texture, step) =>
            twins.both(async () => {
              await picture();
              return Array.from(await texture.readPixels(), (value) => (12 * value) / step);
            });
          const depth = scene.enableDepthRenderer(camera, false, true, undefined, true);
          results['in the depth renderer'] = compare(await read(depth.getDepthMap(), 0.002), undefined, 4);
          scene.disableDepthRenderer(camera);

          let buffer = scene.enableGeometryBufferRenderer();
          buffer.enablePosition = true;
          const textureOf = (type) => buffer.getGBuffer().textures[buffer.getTextureIndex(type)];
          const { NORMAL_TEXTURE_TYPE, POSITION_TEXTURE_TYPE } = game.GeometryBufferRenderer;
          results["in the geometry buffer's normals"] = compare(
            await read(textureOf(NORMAL_TEXTURE_TYPE), 0.05),
            undefined,
            4,
          );
          results["in the geometry buffer's positions"] = compare(
            await read(textureOf(POSITION_TEXTURE_TYPE), 0.002),
            undefined,
            4,
          );
          scene.disableGeometryBufferRenderer();

          const picker = new game.GPUPicker();
          // In WebGPU, Babylon reads a rectangle back only if its width is a multiple of 64.
          const grid = Array.from({ length: 192 * 20 }, (_, i) => ({ x: i % 192, y: 10 * Math.floor(i / 192) }));
          const picks = await twins.both(async (shown) => {
            picker.setPickingList([...shown]);
            const pick = async () =>
              (await Promise.all([picker.multiPickAsync(grid), holdUntil(() => !picker.pickingInProgress)]))[0];
            // In WebGPU, Babylon's first pick misses one of the separate characters.
            await pick();
            const { meshes, thinInstanceIndexes } = await pick();
            const indexOf = (mesh, i) => (shown === twins.separate ? shown.indexOf(mesh) : thinInstanceIndexes[i]);
            return meshes.map((mesh, i) => (mesh ? 100 * (1 + indexOf(mesh, i)) : 0));
          });
          results['for a GPUPicker, whose thin instance index is that of the member'] = compare(picks);
          picker.dispose();

          // Babylon leaves morph targets out of a separate character's motion vectors, so this clip has none.
          twins.move('bend', 0, 0);
          for (const mesh of twins.separate) mesh.morphTargetManager.getTarget(0).influence = 0;
          const readMotion = (textureAt, clip, seconds) =>
            twins.both(async () => {
              await picture();
              twins.move(clip, 0.03, seconds);
              const pixels = await textureAt().readPixels();
              // Red and green hold the cube root of the share of the picture; a clear difference is a pixel, two steps of a byte.
              const range = pixels instanceof Float32Array ? 1 : 255;
              const decode = (value) => 12 * 200 * ((2 * value) / range - 1) ** 3;
              return Array.from(pixels, (value, i) => (i % 4 < 2 && pixels[i | 3] ? decode(value) : 0));
            });
          buffer = scene.enableGeometryBufferRenderer();
          buffer.enableVelocity = true;
          results["in the geometry buffer's motion vectors"] = compare(
            await readMotion(() => textureOf(game.GeometryBufferRenderer.VELOCITY_TEXTURE_TYPE), 'bend', 0.1),
            undefined,
            4,
          );
          scene.disableGeometryBufferRenderer();

          // Here Babylon takes a separate character's motion from its rest shape, so the pose is still, and near that.
          const blur = new game.MotionBlurPostProcess('blur', scene, 1, camera);
          const prepass = scene.prePassRenderer;
          const targetOf = () => camera.outputRenderTarget._prePassRenderTarget ?? prepass.getRenderTarget();
          results["in the prepass's motion vectors"] = compare(
            await readMotion(() => targetOf().textures[prepass.getIndex(2)], 'wave', 0),
            undefined,
            4,
          );
          blur.dispose(camera);
          scene.disablePrePassRenderer();

          // Babylon gives meshes that share a node material the morph weights of the first.
          for (const mesh of twins.meshes) mesh.material = game.skinnedNodeMaterial(scene);
          results['with a node material'] = compare(await twins.both(picture));
          return results;
        }),
      api,
    );
  });

  test.for([
    'with a standard material',
    'with a node material',
    'with an outline',
    'in a glow layer',
    'in a highlight layer',
    'in the depth renderer',
    "in the geometry buffer's normals",
    "in the geometry buffer's positions",
    "in the geometry buffer's motion vectors",
    "in the prepass's motion vectors",
    'for a GPUPicker, whose thin instance index is that of the member',
  ])('%s', (name, { skip }) => {
    skip(!passes, NO_WEBGPU);
    expectAlike(passes[name]);
  });
});

test('a GPUPicker finds a member that was added just before its list was set', async () => {
  const index = await page.evaluate(() =>
    game.inScene({}, async ({ scene, world, frames, holdUntil }) => {
      const crowd = await game.loadCrowd(world, 'keyed.glb');
      for (const mesh of crowd.meshes) mesh.material = new game.StandardMaterial('plain', scene);
      crowd.add(game.v3(0.6));
      frames(1);
      crowd.add();
      const picker = new game.GPUPicker();
      picker.setPickingList([...crowd.meshes]);
      const [hit] = await Promise.all([picker.pickAsync(100, 100), holdUntil(() => !picker.pickingInProgress)]);
      return hit?.thinInstanceIndex;
    }),
  );
  expect(index).toBe(1);
});

/** Compares a crowd with separate characters in a clip. `drawn` is what has changed since they were at rest. */
function comparePosed(file, clip, time, { force = 0, api } = {}) {
  return page.evaluate(
    ([file, clip, time, force, api]) =>
      game.inScene({ api }, async (stage) => {
        const twins = await game.loadTwins(stage, file);
        twins.show(twins.separate);
        const atRest = await stage.picture();
        twins.pose(clip, time, force);
        return game.compare(await twins.both(stage.picture), atRest);
      }),
    [file, clip, time, force, api],
  );
}

describe('a crowd plays as separate characters do', () => {
  test("a clip of the model's own morph target", async () =>
    expectAlike(await comparePosed('swelling.glb', 'swell', 0.3)));

  test('a directed clip', async () => {
    const sag = { method: 'simulate', duration: 0.5, gravity: [40, 0, 0] };
    await offer('directed.glb', columnRecipe({ poses: {}, clips: { sag } }));
    expectAlike(await comparePosed('directed.glb', 'sag', 0.2));
  });

  // The limit of 1,024 takes several times as long to bake.
  test('on 700 bones, more than one row of its texture holds', async () => {
    const asset = await offer(
      'bones.glb',
      await riggedColumnRecipe({ rank: 4, cage: { resolution: 6 } }, columnOfBones(700)),
    );
    expect(asset.dynamics.rig.bones.length).toBe(700);
    expectAlike(await comparePosed('bones.glb', 'wave', 0.2, { force: 1.5 }));
  });
});

describeCorpus('a mesh with nine attributes', () => {
  test.for(['bones', 'morphs'])(
    'is drawn in WebGPU, alone and in a crowd, deformed by %s',
    async (deform, { skip }) => {
      skip(!(await hasWebGpu(page)), NO_WEBGPU);
      await offer(`${deform}.many.glb`, { model: corpus('field/many-attributes.glb'), ...COARSE, deform });
      expectAlike(await comparePosed(`${deform}.many.glb`, 'wave', 0.2, { force: 1.5, api: 'webgpu' }));
    },
  );
});

test('copies share their morph targets, move apart, and outlive each other', async () => {
  const result = await page.evaluate(() =>
    game.inScene({}, async ({ engine, world, frames, picture }) => {
      const copies = [await world.load('keyed.glb'), await world.load('keyed.glb'), await world.load('keyed.glb')];
      const arrayTextures = () => engine.getLoadedTexturesCache().filter(({ is2DArray }) => is2DArray).length;
      const arrays = new Set(copies.map(({ meshes }) => meshes[0].morphTargetManager.getTarget(0).getPositions()));
      const textures = [arrayTextures()];
      copies.pop().dispose();
      for (const [i, copy] of copies.entries()) {
        copy.root.position.x = i - 0.5;
        copy.teleport();
      }
      const half = (pixels, side) => pixels.filter((_, i) => Math.floor((i % 200) / 100) === side);
      const atRest = await picture();
      copies[1].play('sway', { speed: 0 });
      frames(1);
      const bent = await picture();
      copies[0].dispose();
      const alone = await picture();
      textures.push(arrayTextures());
      copies[1].dispose();
      textures.push(arrayTextures());
      const changed = (a, b, side) => game.compare([half(a, side), half(b, side)]).differing;
      return {
        arrays: arrays.size,
        textures,
        byPlaying: [changed(atRest, bent, 0), changed(atRest, bent, 1)],
        byDisposal: [changed(bent, alone, 0), changed(bent, alone, 1)],
      };
    }),
  );
  expect(result).toMatchObject({ arrays: 1, textures: [1, 1, 0] });
  expect([result.byPlaying[0], result.byDisposal[1]]).toEqual([0, 0]);
  expect(Math.min(result.byPlaying[1], result.byDisposal[0])).toBeGreaterThan(0.01);
});

test("under a frame graph characters step, and distances are from the graph's camera", async () => {
  const [near, far] = await page.evaluate(() =>
    game.inScene({}, async ({ scene, camera, world, frames }) => {
      const characters = [await world.load('keyed.glb'), await world.load('keyed.glb')];
      // The scene's own camera stays by the second.
      const main = Object.assign(new camera.constructor('main', camera.position.clone(), scene), {
        outputRenderTarget: camera.outputRenderTarget,
      });
      main.position.x = characters[0].root.position.x = 50;
      await game.useFrameGraph(scene, main);
      world.setEconomy({ cutoffDistance: 20 });
      characters[0].teleport();
      frames(2);
      for (const character of characters)
        character.applyImpulse(game.v3(1), character.root.position.add(game.v3(0, 1)));
      frames(5);
      return characters.map(({ deviation }) => deviation);
    }),
  );
  expect(near).toBeGreaterThan(0.01);
  expect(far).toBe(0);
});

test('a page whose policy forbids WebAssembly takes the plain step, with one warning', async () => {
  const warnings = [];
  page.on('console', (message) => message.type() === 'warning' && warnings.push(message.text()));
  await page.route(url, async (route) =>
    route.fulfill({
      response: await route.fetch(),
      headers: { 'Content-Type': 'text/html', 'Content-Security-Policy': "script-src 'self'" },
    }),
  );
  await page.reload();
  const hit = () =>
    page.evaluate(() =>
      game.inScene({}, async ({ camera, world, frames }) => {
        camera.layerMask = 0;
        const character = await world.load('keyed.glb');
        character.applyImpulse(game.v3(1), game.v3(0, 1));
        frames(5);
        return character.deviation;
      }),
    );
  expect(Math.min(await hit(), await hit())).toBeGreaterThan(0.01);
  expect(warnings).toEqual([expect.stringContaining("'wasm-unsafe-eval'")]);
});

const frozen = (name) => () => readFileSync(`test/fixtures/${name}.supple.glb`);

test.each([
  ['a rig of format 2', frozen('format-2/figure'), { first: 'idle', point: [0, 1.4, 0.1] }],
  ['that rig in a fade', frozen('format-2/figure'), { first: 'kick', next: 'idle', point: [0, 1.4, 0.1] }],
  ['a rig of format 1', frozen('format-1/column'), { first: 'wave' }],
  ['a keyed asset in a fade', async () => (await bakedColumn()).bytes, { first: 'sway', next: 'nod' }],
])('%s that is hit is drawn in three.js as in Babylon.js, within 0.002 of size', async (_, read, clips) => {
  const body = Buffer.from(await read());
  const name = `${clips.first}.glb`;
  await page.route(`**/${name}`, (route) => route.fulfill({ body }));
  const script = { url: name, size: readAsset(body).size, point: [0, 0.9, 0.1], direction: [1, 0, -1], ...clips };
  const result = await page.evaluate((script) => game.compareEngines(script, 0.002), script);
  expect(result.drawn).toBeGreaterThan(2000);
  expect(result.deviation).toBeGreaterThan(0.02);
  expect(result.furthest).toBeLessThan(0.002);
  // A pixel on an edge may fall to either side.
  expect(result.unlike).toBeLessThan(0.01);
});
