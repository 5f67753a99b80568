import fc from 'fast-check';
import { mat4, quat, vec3 } from 'gl-matrix';
import { describe, expect, test } from 'vitest';
import { saysNothing } from '../../../baker/model/clip-files/clip-names.ts';
import { checkRecipe, parseRecipe } from '../../../baker/model/recipe/parse-recipe.ts';
import { readStage } from '../../../baker/stages/read/read-stage.ts';
import {
  changed,
  dancer,
  inOtherRest,
  inUnits,
  nodeNamed,
  renamed,
  restingAt,
  underArmature,
  withAxes,
  withOtherAxes,
  withOtherRolls,
  withoutClips,
  withoutMesh,
  worldsAt,
} from '../../fixtures/clip-files.js';
import { BONES } from '../../fixtures/figure.js';
import { corpus, describeCorpus, folderWith } from '../../fixtures/files.js';
import { accessor, animate } from '../../fixtures/models.js';
import { draw, furthest, io } from '../../fixtures/player.js';

const SHARES = [0, 0.21, 0.5, 0.83, 1];

/** Reads a model, without its own clips, with some files of clips. */
async function read(model, files, animations = Object.keys(files)) {
  const entries = Object.entries({ 'model.glb': changed(model, withoutClips), ...files });
  const bytes = await Promise.all(entries.map(async ([name, document]) => [name, await io.writeBinary(document)]));
  const warnings = [];
  const recipe = checkRecipe({ model: 'model.glb', animations });
  const resolve = folderWith(Object.fromEntries(bytes));
  const source = await readStage({ recipe, resolve, warn: (line) => warnings.push(line) });
  return { ...source, document: source.model.document, names: source.clips.map(({ name }) => name), warnings };
}

/** How far a model, with the clips of a file, is drawn from `truth`, as a share of size. */
async function missOf(truth, file, model = truth) {
  const { document, surface, clips } = await read(model, { 'clips.glb': file });
  expect(clips.length).toBe(truth.getRoot().listAnimations().length);
  const misses = clips.flatMap(({ name, duration }) =>
    SHARES.map((share) => furthest(draw(document, name, share * duration), draw(truth, name, share * duration))),
  );
  return Math.max(...misses) / surface.frame.size;
}

const prefixed = renamed((name) => `mixamorig:${name.toUpperCase()}`);
const deliveries = (clip) => ({
  'as they are': [],
  'with a namespace, in capitals': [prefixed],
  'with a prefix that has no colon': [renamed((name) => `Bip01 ${name.replace('.', '_')}`)],
  'in centimetres': [inUnits(100)],
  'under an armature that scales them by 100': [underArmature(100)],
  'with Z up': [underArmature(1, 90)],
  'facing backward': [underArmature(1, 0, 180)],
  'in another rest pose': [inOtherRest(35)],
  'in a slightly other rest pose': [inOtherRest(6)],
  'resting in a frame of the clip': [restingAt(clip, 0.4)],
  'with other axes on every bone': [withOtherAxes],
  'with rolled bones': [withOtherRolls],
  'renamed, scaled and in another rest pose': [prefixed, inUnits(100), inOtherRest(35)],
  'renamed, scaled and with other axes': [prefixed, inUnits(100), underArmature(0.01), withOtherAxes],
});

describe('a generated figure moves as with its own clip, to 0.1% of size', () => {
  const truth = dancer();

  test.each(Object.entries(deliveries('dance')))('from bones alone, %s', async (_, changes) => {
    expect(await missOf(truth, changed(truth, withoutMesh, ...changes))).toBeLessThan(0.001);
  });

  test('from a file with a skin of its own, other axes, and a frame of the clip for a rest pose', async () => {
    expect(await missOf(truth, changed(truth, withOtherAxes, restingAt('dance', 0.4)))).toBeLessThan(0.001);
  });

  test.each([
    ['has the prefix', [prefixed]],
    ['has another prefix', [renamed((name) => `DEF-${name}`)]],
    ['is turned and scaled by its armature', [underArmature(0.01, 0, 180)]],
    ['is mirrored', [underArmature(-1)]],
    ['stands away from the origin', [(model) => nodeNamed(model, 'rig').setTranslation([5, 1, -3])]],
  ])('if the model %s', async (_, changes) => {
    const file = changed(
      truth,
      withoutMesh,
      renamed((name) => `Bip01_${name}`),
    );
    expect(await missOf(changed(truth, ...changes), file)).toBeLessThan(0.001);
  });

  test('from a file that rests with its arms out, along other axes', async () => {
    const raiseArms = (file) => {
      for (const [name, side] of Object.entries({ 'arm.L': 1, 'arm.R': -1 }))
        nodeNamed(file, name).setRotation(quat.fromEuler([], 0, 0, 80 * side));
    };
    for (const axes of [withOtherAxes, withOtherRolls])
      expect(await missOf(truth, changed(truth, withoutMesh, raiseArms, axes))).toBeLessThan(0.001);
  });

  test('if no bone has a name', async () => {
    const nameless = changed(
      truth,
      renamed(() => ''),
    );
    expect(await missOf(nameless, changed(nameless, withoutMesh, inUnits(100)))).toBeLessThan(0.001);
  });

  test('if no bone has a name, and the file lists branches of other shapes in another order', async () => {
    const nameless = renamed(() => '');
    const tailLast = (document) => {
      const tail = nodeNamed(document, 'tail');
      const last = document.createNode().setTranslation(tail.getTranslation());
      nodeNamed(document, 'hips').addChild(last);
      for (const channel of document.getRoot().listAnimations()[0].listChannels())
        if (channel.getTargetNode() === tail) channel.setTargetNode(last);
      tail.dispose();
    };
    expect(await missOf(changed(truth, nameless), changed(truth, tailLast, nameless, withoutMesh))).toBeLessThan(0.001);
  });

  test('if its body turns about a root on the ground, and the file rests in a frame of the clip', async () => {
    const toy = dancer({
      bones: [['root', undefined, [0, 0, 0], [0, 0, 0], 0], BONES[0].with(1, 'root'), ...BONES.slice(1)],
    });
    for (const channel of toy.getRoot().listAnimations()[0].listChannels())
      if (channel.getTargetPath() === 'translation' && channel.getTargetNode().getName() !== 'root') channel.dispose();
    expect(await missOf(toy, changed(toy, withoutMesh, restingAt('dance', 0.4)))).toBeLessThan(0.001);
  });

  test('if its limbs are of one piece, and the file rests in a frame of the clip', async () => {
    const toy = dancer({ bones: BONES.filter(([, parent = 'hips']) => parent === 'hips') });
    expect(await missOf(toy, changed(toy, withoutMesh, restingAt('dance', 0.4)))).toBeLessThan(0.001);
  });

  test('whatever the units and the axes', async () => {
    const angles = fc.array(fc.integer({ min: -180, max: 180 }), { minLength: 48, maxLength: 48 });
    const property = fc.asyncProperty(angles, fc.integer({ min: -3, max: 3 }), async (degrees, power) => {
      const axes = withAxes((_, j) => quat.fromEuler([], ...degrees.slice(3 * j, 3 * j + 3)));
      expect(await missOf(truth, changed(truth, withoutMesh, axes, inUnits(10 ** power)))).toBeLessThan(0.001);
    });
    await fc.assert(property, { seed: 16, numRuns: 12 });
  });

  test('when an armature that the model lacks carries the root motion', async () => {
    const travel = (name) => (document) => {
      const [clip] = document.getRoot().listAnimations();
      const turns = [0, 70].map((yaw) => quat.fromEuler([], 0, yaw, 0));
      animate(document, clip, nodeNamed(document, name), 'rotation', [0, 1], turns);
      animate(
        document,
        clip,
        nodeNamed(document, name),
        'translation',
        [0, 1],
        [vec3.create(), [1, 0, 2]].map((v) => [...v]),
      );
    };
    const file = changed(truth, withoutMesh, underArmature(1), travel('Armature'));
    expect(await missOf(changed(truth, travel('rig')), file, truth)).toBeLessThan(0.001);
  });

  test.each(['STEP', 'CUBICSPLINE'])('with %s keys', async (interpolation) => {
    const keyed = changed(truth, (document) => {
      for (const sampler of document.getRoot().listAnimations()[0].listSamplers()) {
        sampler.setInterpolation(interpolation);
        if (interpolation === 'STEP') continue;
        const output = sampler.getOutput();
        const keys = Array.from({ length: output.getCount() }, (_, key) => output.getElement(key, []));
        const flat = keys.flatMap((key) => [key.map(() => 0), key, key.map(() => 0)]);
        sampler.setOutput(accessor(document, output.getType(), flat));
      }
    });
    expect(await missOf(keyed, changed(keyed, withoutMesh))).toBeLessThan(0.001);
  });
});

describeCorpus('the fox without clips moves as the fox, to 1% of size', () => {
  const load = (...names) => Promise.all(names.map((name) => io.read(corpus(name))));

  test.each(Object.entries(deliveries('Run')))('with its clips %s', async (_, changes) => {
    const [fox, mesh, clips] = await load('Fox.glb', 'field/mesh-only.glb', 'field/clips-only.glb');
    expect(await missOf(fox, changed(clips, ...changes), mesh)).toBeLessThan(0.01);
  });
});

describe('a rig of another build', () => {
  const placeOf = (world) => mat4.getTranslation([], world);

  test('keeps its own bones, turns them as the clip does, and strides by the length of its legs', async () => {
    // Legs half as long again, and the same body on top.
    const lift = ([x, y, z]) => [x, y + 0.5 * Math.min(y, 0.98), z];
    const tall = dancer({ bones: BONES.map(([name, up, from, to, half]) => [name, up, lift(from), lift(to), half]) });
    const [model, file] = [dancer(), changed(tall, withoutMesh, inUnits(100))];
    const truth = dancer({ stride: 1 / 1.5 });
    expect(await missOf(truth, file, model)).toBeLessThan(0.001);
  });

  test('keeps its feet on the ground where its hips lie lower in its body, and the file rests in a crouch', async () => {
    const crouch = (document) => {
      // Thigh and shin swing about x by opposite angles, and the hips drop by what the leg loses.
      const [clip, hips] = [document.createAnimation('crouch'), nodeNamed(document, 'hips')];
      for (const side of 'LR') {
        for (const [bone, degrees] of Object.entries({ thigh: -50, shin: 100, foot: -50 })) {
          const turn = quat.fromEuler([], degrees, 0, 0);
          animate(document, clip, nodeNamed(document, `${bone}.${side}`), 'rotation', [0, 1], [turn, turn]);
        }
      }
      const place = hips.getTranslation().with(1, 0.98 + 0.1 - worldsAt(document, 'crouch', 0)['foot.L'][13]);
      animate(document, clip, hips, 'translation', [0, 1], [place, place]);
    };
    const lower = (name, [x, y, z]) => [x, name === 'hips' ? 0.4 : y < 0.95 ? 0.1 + (y - 0.1) / 2 : y - 0.4, z / 2];
    const dwarf = dancer({ bones: BONES.map((bone) => bone.with(2, lower(bone[0], bone[2]))) });
    for (const rest of [[], [restingAt('crouch', 0)]]) {
      const file = changed(dancer(), withoutClips, crouch, withoutMesh, ...rest);
      const { document } = await read(dwarf, { 'crouch.glb': file });
      expect(Math.abs(worldsAt(document, 'crouch', 0.5)['foot.L'][13] - 0.1)).toBeLessThan(0.005);
    }
  });

  test('takes the turn of a bone that it lacks in the next one, and both rigs are told apart in a line', async () => {
    const neck = ['neck', 'chest', [0, 1.45, 0], [0, 1.5, 0], 0.05];
    const bones = BONES.filter(([name]) => name !== 'tail').flatMap((bone) =>
      bone[0] === 'head' ? [neck, bone.with(1, 'neck')] : [bone],
    );
    const file = changed(dancer({ bones }), withoutMesh);
    const { document, warnings } = await read(dancer(), { 'a.glb': file, 'b.glb': file });
    const [own, other] = [worldsAt(document, 'a', 0.3), worldsAt(file, 'dance', 0.3)];
    expect(vec3.distance(placeOf(own.head), placeOf(other.head))).toBeLessThan(0.002);
    expect(Math.max(...own.head.map((value, i) => Math.abs(value - other.head[i])))).toBeLessThan(0.002);
    expect(warnings).toEqual([
      'in a.glb, b.glb, the model has no match for the bones "neck".',
      `in a.glb, b.glb, there is no match for the model's bones "tail", which follow their parents.`,
    ]);
  });

  test('is refused if its names differ, with the nearest ones', async () => {
    const file = changed(
      dancer(),
      withoutMesh,
      renamed((name) => name.replace(/(.*)\.(.)/, '$1_bone_$2')),
    );
    await expect(read(dancer(), { 'odd.glb': file })).rejects.toThrow(
      /odd\.glb {2}the clip "dance" does not fit the model: 10 of the 14 .*"forearm_bone_L" \(nearest: "forearm\.L"\)/,
    );
  });

  test('is refused by a model without a skeleton', async () => {
    const statue = changed(dancer(), (model) => {
      for (const node of model.getRoot().listNodes()) if (!node.getMesh()) node.dispose();
      model.getRoot().listSkins()[0].dispose();
    });
    await expect(read(statue, { 'run.glb': changed(dancer(), withoutMesh) })).rejects.toThrow(/has no skeleton/);
  });

  test('is refused if the same names hang together in another way', async () => {
    const names = BONES.map(([name]) => name);
    const file = changed(
      dancer(),
      withoutMesh,
      renamed((name) => names.toReversed()[names.indexOf(name)] ?? name),
    );
    await expect(read(dancer(), { 'odd.glb': file })).rejects.toThrow(/hang from other parents/);
  });
});

describe('a clip from another file', () => {
  test('drives only what it drove, without the tracks that hold a bone at its length', async () => {
    const nod = changed(dancer({ name: 'nod' }), withoutMesh, inOtherRest(20), (file) => {
      for (const channel of file.getRoot().listAnimations()[0].listChannels())
        if (channel.getTargetNode().getName() !== 'head') channel.dispose();
    });
    const { clips } = await read(dancer(), { 'nod.glb': nod });
    const targets = clips[0].source
      .listChannels()
      .map((one) => `${one.getTargetNode().getName()} ${one.getTargetPath()}`);
    expect(targets).toEqual(['head rotation']);
  });

  test('sets morph targets by their names', async () => {
    const withTargets = (names) => (document) => {
      const [primitive] = nodeNamed(document, 'body').getMesh().listPrimitives();
      for (const name of names)
        primitive.addTarget(
          document.createPrimitiveTarget(name).setAttribute('POSITION', primitive.getAttribute('POSITION')),
        );
    };
    const file = changed(dancer(), withTargets(['blink', 'Smile']), (document) => {
      const [clip] = document.getRoot().listAnimations();
      animate(document, clip, nodeNamed(document, 'body'), 'weights', [0, 1], [0, 0, 0.25, 0.5]);
    });
    const { clips } = await read(changed(dancer(), withTargets(['smile', 'frown', 'blink'])), { 'face.glb': file });
    const channel = clips[0].source.listChannels().find((one) => one.getTargetPath() === 'weights');
    expect([...channel.getSampler().getOutput().getArray()]).toEqual([0, 0, 0, 0.5, 0, 0.25]);
  });

  test('has a name that says something only if somebody gave it one', () => {
    const unnamed = ['', 'mixamo.com', 'Take 001', 'Armature|mixamo.com|Layer0', 'Armature.001|Take 001|BaseLayer'];
    const exporters = ['Unreal Take', 'ArmatureAction.002', 'Animation', 'clip 1', 'mixamo.com (2)', 'Hero|Action'];
    const named = ['Run', 'Armature|Walk', 'Take cover', 'Armature|Jump|Layer0', '走る', 'Idle 2'];
    expect([...unnamed, ...exporters, ...named].filter((name) => !saysNothing(name))).toEqual(named);
  });

  test('is named after its file where its own name says nothing, or where every file has that name', async () => {
    const file = (name) => changed(dancer({ name }), withoutMesh);
    const withRestTake = (document) =>
      animate(
        document,
        document.createAnimation('Take 001'),
        nodeNamed(document, 'hips'),
        'rotation',
        [0],
        [[0, 0, 0, 1]],
      );
    const files = {
      'clips/Fast Run.glb': changed(file('mixamo.com'), withRestTake),
      'clips/a.glb': file('Export'),
      'clips/b.GLB': file('Export'),
      'clips/c.glb': file('Wave'),
      'clips/more/a.glb': file(''),
      'clips/old.supple.glb': file('Old'),
    };
    const { names, warnings } = await read(dancer(), files, 'clips');
    expect(names).toEqual(['Fast Run', 'a', 'b', 'Wave', 'a (2)']);
    expect(warnings).toEqual(['there is a clip "a" already, so that of a.glb is "a (2)".']);
  });

  test('is found once, in a folder with brackets, and never in the model', async () => {
    const files = { 'Art (old)/run [1].glb': dancer({ name: 'run' }), 'walk.glb': dancer({ name: 'walk' }) };
    const { names } = await read(dancer(), files, ['Art (old)/run [1].glb', 'Art (old)/*', '*.glb', 'walk.glb']);
    expect(names).toEqual(['run', 'walk']);
  });

  test('may be named with the backslashes of Windows', () => {
    const animationsIn = (text) =>
      parseRecipe(`{ "model": "a.glb", "animations": ${text} }`, 'a.json').recipe.animations;
    expect(animationsIn('"clips\\run.glb"')).toBe('clips/run.glb');
    expect(animationsIn('["new\\[a]*.glb", "clips\\\\turn.glb"]')).toEqual(['new/[a]*.glb', 'clips/turn.glb']);
  });

  test('that is not there, or is damaged, is an error that names the cause', async () => {
    await expect(read(dancer(), {}, 'clips/*.fbx')).rejects.toThrow(/finds no \.glb or \.gltf file at .*clips.\*\.fbx/);
    await expect(read(dancer(), {}, 'run.glb')).rejects.toThrow(/run\.glb {2}there is no such file/);
    await expect(read(dancer(), { 'still.glb': changed(dancer(), withoutClips) })).rejects.toThrow(/has no animation/);
    const damaged = dancer({ degrees: Number.NaN });
    await expect(read(dancer(), { 'bad.glb': damaged })).rejects.toThrow(
      /bad\.glb {2}.*"hips" that are missing or NaN/,
    );
  });
});
