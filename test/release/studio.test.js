import { readFileSync } from 'node:fs';
import { vec2, vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { settled } from '../../scripts/chromium.ts';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { draw, io, meanOf } from '../fixtures/player.js';
import { expectSameBake, push, useStudio } from '../fixtures/studio.js';

describeCorpus('the studio, by mouse alone', () => {
  const inStudio = useStudio();
  const only = (name) => ({ [name]: readFileSync(corpus(name)) });

  test('takes spot.obj to a baked character, which the command line bakes to the same bytes', () =>
    inStudio(only('spot.obj'), async ({ at, page, hand, recipe }) => {
      const HEAD = [0.25, 0.5, -0.3];
      for (const foot of [
        [0.35, -0.68, 0.05],
        [0.35, -0.68, 0.8],
        [-0.2, -0.68, 0.85],
      ])
        await hand.drag(await hand.pixelOf(foot));
      await hand.press('Pose');
      await hand.drag(await hand.pixelOf(HEAD), [
        [10, 20],
        [25, 45],
      ]);
      await hand.press('New pose');
      await hand.drag(await hand.pixelOf(HEAD), [[-40, -10]]);
      await hand.press('Motion');
      await hand.addKey(0.25, 'pose 1');
      await hand.addKey(0.7, 'pose 2');
      await hand.drag(await hand.timeAt(0.25), [[40, 0]]);
      expect(await page.locator('#labels span').allInnerTexts()).toEqual(
        ['Optimized', 'PD', 'Spline'].map((name) => expect.stringMatching(`^${name}\neffort`)),
      );
      await hand.press('Play');
      const originOnScreen = () => page.evaluate(() => supple.studio.viewport.project([0, 0, 0]));
      const origin = await originOnScreen();
      await push(hand, await hand.pixelOf([0.3, 0.1, 0.4]));
      // Now the character is there at once, with no frame between the three figures and it.
      await hand.press('Motion');
      await hand.press('Play');
      expect(vec2.distance(await originOnScreen(), origin)).toBeLessThan(2);
      await hand.press('Export');
      expect(await hand.notices()).toEqual([expect.stringMatching(/^Saved spot.json, and wrote/)]);
      await expectSameBake(at, 'spot');

      const { pins, poses, clips } = await recipe();
      const { keys } = clips['clip 1'];
      expect([pins.length, keys.map(({ pose }) => pose)]).toEqual([3, ['rest', 'pose 1', 'pose 2']]);
      expect(keys[1].time).toBeGreaterThan(0.6);
      const document = await io.readBinary(readFileSync(at('spot.supple.glb')));
      const [
        {
          at: { sphere },
          by,
        },
      ] = poses['pose 1'].moves;
      const rest = draw(document);
      const gripOf = (points) => meanOf(points.filter((_, i) => vec3.distance(rest[i], sphere) <= sphere[3]));
      expect(by[1]).toBeLessThan(-0.1);
      expect(
        vec3.distance(gripOf(draw(document, 'clip 1', keys[1].time)), vec3.add([], gripOf(rest), by)),
      ).toBeLessThan(0.02);
    }));

  test('tunes Fox.glb, which the command line bakes to the same bytes', () =>
    inStudio(only('Fox.glb'), async ({ at, page, hand, recipe }) => {
      const [HEAD, FLANK] = [
        [8, 58, 45],
        [12, 45, -5],
      ];
      await hand.toggle('Whole bones');
      await hand.press('Rigid');
      await hand.drag(await hand.pixelOf(HEAD));
      await hand.press('Pose');
      await hand.drag(await hand.pixelOf(HEAD), [[0, 25]]);
      await hand.press('Motion');
      await hand.choose('Clip', 'Survey');
      await hand.addKey(0.5, 'pose 1');
      await settled(page);
      await hand.press('Play');
      await hand.choose('Clip', '(at rest)');
      await hand.slide('Frequency', 0.15);
      await hand.slide('Follow-through', 0.5);
      await push(hand, await hand.pixelOf(FLANK));
      await hand.press('Export');
      await expectSameBake(at, 'Fox');

      const { regions, material } = await recipe();
      const asset = readAsset(readFileSync(at('Fox.supple.glb')));
      expect(regions).toEqual([{ at: { bones: ['b_Head_05'] }, stiffness: 'rigid' }]);
      expect(material.frequency).toBeLessThan(2.5);
      // A character's frequency is that of its whole sway, which lies among its slowest modes.
      expect(material.preset).toBe('character');
      expect(asset.dynamics.frequencies[0] / (2 * Math.PI)).toBeLessThan(material.frequency);
      expect(asset.dynamics.frequencies[4] / (2 * Math.PI)).toBeGreaterThan(material.frequency);
      expect([asset.clips, asset.dynamics.followThrough, asset.motion('Survey').keys.length]).toEqual([
        ['Survey', 'Walk', 'Run'],
        2,
        1,
      ]);
      expect(readFileSync(at('Fox.json'), 'utf8')).toContain('// Presets:');
    }));
});
