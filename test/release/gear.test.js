// What a game puts on a character, and what it keeps as its own, in Babylon.js.
import { readFileSync } from 'node:fs';
import { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import { AnimationGroupMask, AnimationGroupMaskMode } from '@babylonjs/core/Animations/animationGroupMask.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { expect, test } from 'vitest';
import { bakedCorpus } from '../fixtures/baked.js';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { peak } from '../fixtures/motion.js';
import { nullScene, v3 } from '../fixtures/null-scene.js';
import { io } from '../fixtures/player.js';

async function loadUnbaked(name, scene) {
  const options = { pluginExtension: '.glb', pluginOptions: { gltf: { animationStartMode: 0 } } };
  const container = await LoadAssetContainerAsync(new Uint8Array(readFileSync(corpus(name))), scene, options);
  container.addAllToScene();
  return container;
}

/** A skinned mesh has the name of the empty node that it came from, so the mesh is preferred. */
const named = (root, name) => [...root.getChildMeshes(), ...root.getDescendants()].find((node) => node.name === name);

/** Every twentieth vertex as it is drawn. */
function drawn(mesh) {
  const positions = mesh.getPositionData(true, true);
  return Array.from({ length: Math.floor(positions.length / 60) }, (_, n) =>
    Vector3.TransformCoordinates(Vector3.FromArray(positions, 60 * n), mesh.getWorldMatrix()),
  );
}

describeCorpus("unbaked copies of Knight's gear", () => {
  test('stay within 1% of size of its own in a run and under a hard blow, however they are put on', async () => {
    const { scene, world, frames } = nullScene();
    const knight = await world.load((await bakedCorpus('Knight.glb')).bytes);
    const [spares] = (await loadUnbaked('Knight.glb', scene)).meshes;
    const own = (name) => named(knight.root, name);
    const [skeleton] = knight.skeletons;
    const ways = {
      onNode: (copy, original) => Object.assign(copy, { parent: original.parent }),
      onBone(copy, original) {
        copy.attachToBone(
          skeleton.bones.find(({ name }) => name === original.parent.name),
          own('Knight_Body'),
        );
      },
      attached(copy, original) {
        copy.parent = original.parent;
        copy.setParent(null);
        knight.attach(copy);
      },
      onSkeleton: (copy, original) => Object.assign(copy, { skeleton, parent: original.parent }),
    };
    knight.play('Running_A');
    frames(5);
    const pairs = [
      ...['Knight_Helmet', '1H_Sword'].flatMap((name) => ['onNode', 'onBone', 'attached'].map((way) => [name, way])),
      ['Knight_Body', 'onSkeleton'],
    ].map(([name, way]) => {
      const copy = named(spares, name).clone(`${name} ${way}`, null);
      ways[way](copy, own(name));
      return [copy, own(name)];
    });
    const gapOf = ([copy, original]) => {
      const wanted = drawn(original);
      return peak(drawn(copy).map((point, i) => Vector3.Distance(point, wanted[i]))) / knight.asset.size;
    };
    const seen = frames(50, (frame) => {
      if (frame === 20)
        knight.hit(own('Knight_Helmet').absolutePosition.add(v3(0, 0.5, 0)), v3(1, 0, 1), { strength: 2 });
      return { gaps: pairs.map(gapOf), deviation: knight.deviation };
    });
    expect(peak(seen.map(({ deviation }) => deviation))).toBeGreaterThan(0.1);
    expect(pairs.filter((_, i) => !(peak(seen.map(({ gaps }) => gaps[i])) < 0.01)).map(([{ name }]) => name)).toEqual(
      [],
    );
  });
});

describeCorpus('a clip drives only what it drove', () => {
  test.each(['field/head-only-clip.glb', 'field/own-morph.glb', 'Knight.glb', 'robot.glb'])('in %s', async (name) => {
    const channelsOf = (document) =>
      document
        .getRoot()
        .listAnimations()
        .map((animation) =>
          animation
            .listChannels()
            .map((channel) => `${channel.getTargetNode().getName()} ${channel.getTargetPath()}`)
            .toSorted(),
        );
    expect(channelsOf(await io.readBinary((await bakedCorpus(name)).bytes))).toEqual(
      channelsOf(await io.read(corpus(name))),
    );
  });

  test('so a blend shape stays as the game sets it', async () => {
    const { world, frames } = nullScene();
    const fox = await world.load((await bakedCorpus('field/own-morph.glb')).bytes);
    const mouth = fox.meshes[0].morphTargetManager.getTargetByName('mouthOpen');
    fox.play('Walk');
    mouth.influence = 0.7;
    fox.hit(v3(0, 55, 40), v3(1, 0, 0));
    expect(new Set(frames(20, () => mouth.influence))).toEqual(new Set([0.7]));
  });

  test.each([
    ['as a layer', (run, nod) => [run, nod].map((group) => group.start(true))],
    [
      'as an additive group',
      (run, nod) => [run, AnimationGroup.MakeAnimationAdditive(nod)].map((group) => group.start(true)),
    ],
    [
      'under a mask',
      (run, nod) => {
        run.mask = new AnimationGroupMask(
          nod.targetedAnimations.map(({ target }) => target.name),
          AnimationGroupMaskMode.Exclude,
        );
        for (const group of [run, nod]) group.start(true);
      },
    ],
  ])('so Nod over Run, %s, leaves the hips as authored', async (_, start) => {
    const { scene, world, frames } = nullScene();
    const fox = await world.load((await bakedCorpus('field/head-only-clip.glb')).bytes);
    const plain = await loadUnbaked('field/head-only-clip.glb', scene);
    for (const { animationGroups } of [fox, plain])
      start(...['Run', 'Nod'].map((clip) => animationGroups.find(({ name }) => name === clip)));
    const heights = frames(150, () =>
      [fox.root, plain.meshes[0]].map((root) => named(root, 'b_Hip_01').computeWorldMatrix(true).getTranslation().y),
    );
    expect(peak(heights.map(([, y]) => y)) - Math.min(...heights.map(([, y]) => y))).toBeCloseTo(10.9, 0);
    expect(peak(heights.map(([baked, authored]) => Math.abs(baked - authored)))).toBeLessThan(0.5);
  });
});
