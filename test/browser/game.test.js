import * as core from 'supple/core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { launch, open, serveScript } from '../../scripts/chromium.ts';
import { bakedColumn, bakedCorpus, bakedRiggedColumn } from '../fixtures/baked.js';
import { describeCorpus } from '../fixtures/files.js';
import { soak } from '../fixtures/soak.js';
import { hasWebGpu, NO_WEBGPU, WEBGPU } from './webgpu.js';

let browser, server, page, errors;

/** Makes a baked file the page's `model.glb`. */
const offer = ({ bytes }) => page.route('**/model.glb', (route) => route.fulfill({ body: Buffer.from(bytes) }));

beforeAll(async () => {
  const served = await serveScript('test/browser/game.js', {
    'keyed.glb': (await bakedColumn()).bytes,
    'rigged.glb': (await bakedRiggedColumn()).bytes,
  });
  [browser, server] = [await launch(WEBGPU), served.server];
  ({ page, errors } = await open(browser, served.url));
});

afterEach(() => expect(errors.splice(0)).toEqual([]));

afterAll(async () => {
  await browser?.close();
  server?.close();
});

describe('what is drawn', () => {
  test.each([
    [false, 1],
    [false, -1],
    [true, 1],
    [true, -1],
  ])('gives along the push, right-handed %s, under a scale of %i in x', async (rightHanded, mirror) => {
    const shift = await page.evaluate(
      ([rightHanded, mirror]) =>
        game.inScene({ rightHanded }, async ({ world, frames, picture }) => {
          const character = await world.load('rigged.glb');
          character.root.scaling.x *= mirror;
          const before = game.middleOf(await picture());
          character.applyImpulse(game.v3(1), game.v3(0, 1));
          frames(5);
          return game.middleOf(await picture()) - before;
        }),
      [rightHanded, mirror],
    );
    // Looking along z, x runs to the left in a right-handed scene.
    expect(rightHanded ? -shift : shift).toBeGreaterThan(3);
  });

  test('is not culled when it bends out of its box, and a ray hits it there', async () => {
    const seen = await page.evaluate(() =>
      game.inScene({}, async ({ scene, camera, world, frames, picture }) => {
        const character = await world.load('keyed.glb');
        Object.assign(camera, { fov: 0.02, position: game.v3(0.28, 0.9, -2) }).setTarget(game.v3(0.28, 0.9, 0));
        const look = async () => ({
          drawn: (await picture()).some(Boolean),
          hit: scene.pick(100, 100).hit,
          own: character.pick(camera.getForwardRay()) !== undefined,
        });
        const atRest = await look();
        character.play('sway');
        frames(1);
        const bent = await look();
        character.stop();
        return [atRest, bent, await look()];
      }),
    );
    expect(seen).toEqual([false, true, false].map((there) => ({ drawn: there, hit: there, own: there })));
  });

  test('is the same without morph textures', async () => {
    const [withTextures, without] = await page.evaluate(async () => {
      const shoot = (textures) =>
        game.inScene({}, async ({ engine, world, frames, picture }) => {
          engine.getCaps().disableMorphTargetTexture = !textures;
          const character = await world.load('keyed.glb');
          character.play('sway');
          character.applyImpulse(game.v3(0.5), game.v3(0, 0.6));
          frames(4);
          return { pixels: await picture(), onGpu: character.meshes[0].morphTargetManager !== null };
        });
      return [await shoot(true), await shoot(false)];
    });
    expect([withTextures.onGpu, without.onGpu, withTextures.pixels.some(Boolean)]).toEqual([true, false, true]);
    const differing = withTextures.pixels.filter((value, i) => Math.abs(value - without.pixels[i]) > 3);
    expect(differing.length / withTextures.pixels.filter(Boolean).length).toBeLessThan(0.002);
  });
});

/** Draws two hit characters with shadows, separately and as a crowd. */
function compareCrowd(url, clips, options) {
  return page.evaluate(
    ([url, clips, options]) =>
      game.inScene({ ...options, floor: true }, async ({ engine, world, frames, picture, cast }) => {
        const { size = 1 } = options;
        const empty = await picture();
        const shoot = async (actors, force) => {
          for (const [i, actor] of actors.entries()) {
            const side = (0.7 * i - 0.35) * size;
            (actor.root ?? actor).position.x = side;
            actor.teleport();
            actor.play(clips[i], { time: 0.2 + 0.1 * i, speed: 0 });
            frames(1);
            actor.applyImpulse(game.v3(force * size, 0, 0), game.v3(side, 0.7 * size));
          }
          frames(4);
          return picture();
        };
        const characters = [await world.load(url), await world.load(url)];
        for (const { root } of characters) cast(root.getChildMeshes());
        const calm = await shoot(characters, 0);
        const separate = await shoot(characters, 1.5);
        for (const character of characters) character.dispose();
        const crowd = await game.loadCrowd(world, url);
        cast(crowd.meshes);
        const others = Array.from({ length: 20 }, () => crowd.add());
        const pair = [crowd.add(), crowd.add()];
        for (const member of others) member.dispose();
        const together = await shoot(pair, 1.5);
        const before = engine._drawCalls.current;
        frames(1);
        const drawCalls = (engine._drawCalls.current - before - 1) / crowd.meshes.length;
        return {
          hit: game.difference(separate, calm, empty),
          crowd: game.difference(separate, together, empty),
          drawCalls,
        };
      }),
    [url, clips, options],
  );
}

function expectSameCrowd({ hit, crowd, drawCalls }) {
  expect(hit).toBeGreaterThan(0.1);
  expect(crowd).toBeLessThan(0.02);
  // One for the picture and one for the shadow map.
  expect(drawCalls).toBe(2);
}

describe('a crowd looks as separate characters do, shadows included, in one draw call for each mesh', () => {
  test.each([
    ['keyed.glb', ['sway', 'nod'], { api: 'webgl2' }],
    ['rigged.glb', ['wave', 'bend'], { api: 'webgl2', rightHanded: true }],
    ['rigged.glb', ['wave', 'bend'], { api: 'webgl1' }],
  ])('%s playing %j with %j', async (url, clips, options) => expectSameCrowd(await compareCrowd(url, clips, options)));

  test('in WebGPU', async ({ skip }) => {
    skip(!(await hasWebGpu(page)), NO_WEBGPU);
    expectSameCrowd(await compareCrowd('rigged.glb', ['wave', 'bend'], { api: 'webgpu' }));
  });
});

describeCorpus.each([
  ['Fox.glb', 'Run', 'Walk', { clip: 'Run', time: 0.3, bone: 'b_Tail03_014' }],
  ['Knight.glb', 'Running_A', 'Walking_A', { clip: 'Cheer', time: 0.6, bone: 'hand.r' }],
])('%s', (name, lively, other, raised) => {
  let size;

  beforeAll(async () => {
    const baked = await bakedCorpus(name);
    size = baked.asset.size;
    await offer(baked);
  });

  test('moves as its baked animation does within 0.2% of size, takes a hit on a raised limb, and blends without a pop', async () => {
    const result = await page.evaluate(
      ([size, lively, other, raised]) =>
        game.inScene({ size }, async ({ scene, camera, world, frames }) => {
          camera.layerMask = 0;
          const character = await world.load('model.glb');
          const limb = character.root.getDescendants().find(({ name }) => name === raised.bone);
          const plain = await game.ImportMeshAsync('model.glb', scene, {
            pluginOptions: { gltf: { animationStartMode: 0 } },
          });
          const twins = character.meshes.map((mesh) => plain.meshes.find(({ name }) => name === mesh.name));
          const drawn = () => game.drawnPoints(character.meshes);
          plain.animationGroups.find(({ name }) => name === lively).start(true);
          character.play(lively);
          const apart = Math.max(
            ...frames(80, (frame) => (frame % 8 === 0 ? game.furthest(drawn(), game.drawnPoints(twins)) : 0)),
          );

          const largestMove = (count) =>
            Math.max(...frames(count, drawn).map((points, i, all) => game.furthest(points, all[Math.max(0, i - 1)])));
          const usualMove = largestMove(45);
          const last = drawn();
          character.play(other, { fade: 0.3, time: 0.4 });
          const fadingMove = Math.max(game.furthest(frames(1, drawn)[0], last), largestMove(24));

          character.play(raised.clip, { time: raised.time, speed: 0 });
          const alongs = [game.v3(1), game.v3(0, -1), game.v3(0, 0, -1)].map((way) => {
            frames(200);
            const before = drawn();
            const gaps = before.map((point) =>
              game.Vector3.Distance(point, limb.computeWorldMatrix(true).getTranslation()),
            );
            const vertex = gaps.indexOf(Math.min(...gaps));
            character.applyImpulse(way.scale(0.05 * size), before[vertex]);
            frames(2);
            const moved = drawn()[vertex].subtract(before[vertex]);
            return { length: moved.length() / size, cosine: game.Vector3.Dot(moved.normalizeToNew(), way) };
          });
          return { apart: apart / size, usualMove, fadingMove, alongs };
        }),
      [size, lively, other, raised],
    );
    expect(result.apart).toBeLessThan(0.002);
    expect(result.fadingMove).toBeLessThan(1.3 * result.usualMove);
    for (const { length, cosine } of result.alongs) {
      expect(length).toBeGreaterThan(0.001);
      expect(cosine).toBeGreaterThan(0.5);
    }
  });

  test('looks the same in a crowd', async () =>
    expectSameCrowd(await compareCrowd('model.glb', [lively, raised.clip], { size })));
});

test('a million steps of random play stay finite and bounded, in steady memory, with the same hash in Node and Chromium', async () => {
  const inBrowser = page.evaluate(async () => {
    const files = await Promise.all(['keyed.glb', 'rigged.glb'].map(async (name) => (await fetch(name)).arrayBuffer()));
    return game.soak(game.core, files, 1e6);
  });
  const inNode = await soak(core, [(await bakedColumn()).bytes, (await bakedRiggedColumn()).bytes], 1e6);
  expect(inNode).toMatchObject({
    finite: true,
    bytes: new Array(Math.max(4, inNode.bytes.length)).fill(inNode.bytes[0]),
  });
  expect(inNode.largest).toBeLessThan(1);
  expect(await inBrowser).toEqual(inNode);
});
