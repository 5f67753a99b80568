import { Document } from '@gltf-transform/core';
import { KHRNodeVisibility } from '@gltf-transform/extensions';
import { readAsset, Simulation } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { openJob } from '../../../../baker/pipeline/job.ts';
import { readStage } from '../../../../baker/stages/read/read-stage.ts';
import { bake } from '../../../fixtures/baked.js';
import { figure } from '../../../fixtures/figure.js';
import { corpus, describeCorpus, folderWith } from '../../../fixtures/files.js';
import { accessor, COARSE, riggedColumn } from '../../../fixtures/models.js';
import { drawParts, furthest, io, poseOf, poseOfBody, validationErrors } from '../../../fixtures/player.js';
import { addBox, nodeNamed } from '../../../fixtures/scenery.js';

/** `edit` may change the file's JSON. */
async function saved(document, edit = () => {}) {
  const { json, resources } = await io.writeJSON(document);
  edit(json);
  return folderWith({ 'model.gltf': json, ...resources })('model.gltf');
}

/** The names of the meshes that a model's bake takes for its body, and of those that only follow it. */
async function read(model, recipe = {}) {
  const job = openJob({ model: model instanceof Document ? await saved(model) : model, ...recipe }, { threads: 1 });
  const { surface } = await readStage(job);
  const namesOf = (follow) => [
    ...new Set(surface.parts.filter(({ follows }) => follows === follow).map(({ node }) => node.getName())),
  ];
  return { body: namesOf(false), followers: namesOf(true), size: surface.frame.size, notices: job.warnings.join('\n') };
}

function figureWith(add) {
  const document = figure();
  add(document);
  return document;
}

function prop(...boxes) {
  const document = new Document();
  document.getRoot().setDefaultScene(document.createScene());
  for (const box of boxes) addBox(document, ...box);
  return document;
}

/** A second node with the figure's mesh, on the same skeleton. */
function addTwin(document, name) {
  const body = nodeNamed(document, 'body');
  const twin = document.createNode(name).setMesh(body.getMesh()).setSkin(body.getSkin());
  document.getRoot().getDefaultScene().addChild(twin);
  return twin;
}

/** The same on a copy of the skeleton, so far to the side. */
function addRig(document, name, x) {
  const skin = nodeNamed(document, 'body').getSkin();
  const copies = new Map();
  const copy = (node) => {
    copies.set(node, document.createNode().setMatrix(node.getMatrix()));
    for (const child of node.listChildren()) copies.get(node).addChild(copy(child));
    return copies.get(node);
  };
  const rig = copy(nodeNamed(document, 'rig')).setTranslation([x, 0, 0]);
  document.getRoot().getDefaultScene().addChild(rig);
  const own = document.createSkin().setInverseBindMatrices(skin.getInverseBindMatrices());
  for (const joint of skin.listJoints()) own.addJoint(copies.get(joint));
  addTwin(document, name).setSkin(own);
}

function hide(document, node) {
  const visibility = document.createExtension(KHRNodeVisibility).createVisibility().setVisible(false);
  return node.setExtension('KHR_node_visibility', visibility);
}

const AROUND = [
  [-0.4, 0, -0.4],
  [0.4, 1.8, 0.4],
];
const FLOOR = ['thing', [-9, -0.01, -9], [9, 0, 9]];

describe('beside a character', () => {
  test.each([
    ['a floor', 'scenery', (document) => addBox(document, ...FLOOR)],
    ['a pedestal', 'scenery', (document) => addBox(document, 'thing', [-0.4, -0.8, -0.4], [0.4, 0, 0.4])],
    ['a wall', 'scenery', (document) => addBox(document, 'thing', [-2, 0, -1.2], [2, 3, -1])],
    ['a room', 'scenery', (document) => addBox(document, 'thing', [-3, 0, -3], [3, 3, 3])],
    ['water up to the waist', 'scenery', (document) => addBox(document, 'thing', [-9, 0.9, -9], [9, 0.91, 9])],
    ['an invisible box', 'hidden', (document) => hide(document, addBox(document, 'thing', ...AROUND))],
    [
      'a wholly clear box',
      'hidden',
      (document) => {
        const clear = document.createMaterial().setAlphaMode('BLEND').setAlpha(0);
        const mesh = addBox(document, 'thing', ...AROUND).getMesh();
        mesh.listPrimitives()[0].setMaterial(clear);
      },
    ],
    ['a second rig', 'another character', (document) => addRig(document, 'thing', 2)],
  ])('%s is left out with a notice, unless the recipe includes it', async (_, reason, add) => {
    const model = await saved(figureWith(add));
    const { body, size, notices } = await read(model);
    expect(body).toEqual(['body']);
    // The figure's box, from its table of bones.
    expect(size).toBeCloseTo(Math.hypot(0.68, 1.8, 0.845), 5);
    expect(notices).toContain(`"thing" (${reason})`);
    expect(notices).toContain('"include.meshes"');
    expect(await read(model, { include: { meshes: ['thing'] } })).toMatchObject({
      body: ['body', 'thing'],
      notices: '',
    });
    expect(await read(model, { exclude: { meshes: ['thing'] } })).toMatchObject({ body: ['body'], notices: '' });
  });

  test.each(['UCX_body', 'body-colonly', 'HitBox.001', 'capsule_collider'])('"%s" is a collider', async (name) => {
    const { body, notices } = await read(figureWith((document) => addBox(document, name, ...AROUND)));
    expect(body).toEqual(['body']);
    expect(notices).toContain('collider');
  });

  test.each([
    [
      'a long spear in a hand',
      (document) => addBox(document, 'thing', [0, -1.1, 0], [0.02, 3, 0.02], nodeNamed(document, 'forearm.L')),
    ],
    [
      'a board under a foot',
      (document) => addBox(document, 'thing', [-0.3, -0.12, -1], [0.3, -0.1, 1], nodeNamed(document, 'foot.L')),
    ],
    ['a pot that it stands in', (document) => addBox(document, 'thing', [-0.3, 0, -0.3], [0.3, 0.7, 0.3])],
    ['a garment on its skeleton', (document) => addTwin(document, 'thing')],
    ['a garment on a copy of its skeleton', (document) => addRig(document, 'thing', 0)],
  ])('%s is part of it', async (_, add) => {
    expect(await read(figureWith(add))).toMatchObject({ body: ['body', 'thing'], notices: '' });
  });

  test('the notice names a mesh that has no name as a recipe can', async () => {
    const model = await saved(figureWith((document) => addBox(document, ...FLOOR).setName('')));
    const [, label] = (await read(model)).notices.match(/"(node \d+)"/);
    expect((await read(model, { include: { meshes: [label] } })).body).toEqual(['body', '']);
    await expect(read(model, { include: { meshes: ['bodi'] } })).rejects.toThrow(/no mesh "bodi". Did you mean "body"/);
  });

  test('excluding one of two characters bakes the other, still without the floor', async () => {
    const document = figureWith((own) => addRig(own, 'other', 2));
    nodeNamed(document, 'body').setName('first');
    addBox(document, ...FLOOR);
    expect((await read(document)).notices).toContain('list "first" under "exclude.meshes"');
    expect((await read(document, { exclude: { meshes: ['first'] } })).body).toEqual(['other']);
  });

  test('a mesh that the recipe pins stays in the body', async () => {
    const document = figureWith((own) => addBox(own, ...FLOOR));
    expect((await read(document, { pins: [{ nodes: ['thing'] }] })).body).toEqual(['body', 'thing']);
  });
});

describe('with no rig', () => {
  const crate = ['crate', [-0.5, 0, -0.5], [0.5, 1, 0.5]];

  test.each([
    ['a wide slab', FLOOR],
    ['what is named a pedestal', ['Pedestal.001', [-0.6, -1, -0.6], [0.6, 0, 0.6]]],
  ])('%s under a prop is scenery', async (_, box) => {
    expect((await read(prop(crate, box))).body).toEqual(['crate']);
  });

  test("a cake's plate and a table's top are not", async () => {
    expect((await read(prop(crate, ['plate', [-0.8, -0.05, -0.8], [0.8, 0, 0.8]]))).body).toHaveLength(2);
    expect((await read(prop(crate, ['top', [-4, 1, -4], [4, 1.1, 4]]))).body).toHaveLength(2);
  });

  test('a lone floor is the model', async () => {
    expect((await read(prop(['floor', ...FLOOR.slice(1)]))).body).toEqual(['floor']);
  });
});

describe('a lower level of detail', () => {
  /** How far apart the two levels are after a hit, and how far the finer has moved. */
  async function afterHit(model) {
    const { bytes, report } = await bake({ model, ...COARSE });
    const document = await io.readBinary(bytes);
    const simulation = await Simulation.create();
    const body = simulation.add(readAsset(bytes));
    const pointsOf = (pose, name) => drawParts(pose).find(({ node }) => node.getName() === name).points;
    body.hit([0, 1, 0], [1, 0, 0]);
    simulation.advance(0.1);
    const pose = poseOfBody(document, body);
    return {
      report,
      apart: furthest(pointsOf(pose, 'crate'), pointsOf(pose, 'coarse_LOD1')),
      moved: furthest(pointsOf(pose, 'crate'), pointsOf(poseOf(document), 'crate')),
    };
  }
  const column = [
    [-0.15, 0, -0.1],
    [0.15, 1, 0.1],
  ];

  test('is known by its name', async () => {
    const document = figureWith((own) => addTwin(own, 'body_LOD1'));
    expect(await read(document)).toMatchObject({ body: ['body'], followers: ['body_LOD1'] });
  });

  test('of MSFT_lod, outside the scene, moves with the finest', async () => {
    const document = prop(['crate', ...column], ['coarse_LOD1', ...column, null]);
    const model = await saved(document, (json) => {
      json.extensionsUsed = ['MSFT_lod'];
      json.nodes[0].extensions = { MSFT_lod: { ids: [1] } };
    });
    const { report, apart, moved } = await afterHit(model);
    expect(moved).toBeGreaterThan(0.03);
    expect(apart).toBeLessThan(1e-5);
    expect(report.warnings.join()).toContain('"coarse_LOD1" (a lower level of detail)');
  });
});

test('a hidden garment moves with the body, since a game may show it', async () => {
  const document = figureWith((own) => hide(own, addTwin(own, 'coat')));
  expect(await read(document)).toMatchObject({ body: ['body'], followers: ['coat'] });
});

test('a primitive without positions is passed over, and the file is valid', async () => {
  const document = riggedColumn();
  const bare = document.createPrimitive().setAttribute('TEXCOORD_0', accessor(document, 'VEC2', [0, 0, 0, 1, 1, 0]));
  nodeNamed(document, 'column').getMesh().addPrimitive(bare);
  const { bytes, report } = await bake({ model: await saved(document), ...COARSE, deform: 'morphs', clips: {} });
  expect(report.hits.give).toBeGreaterThan(0.03);
  expect(await validationErrors(bytes)).toEqual([]);
});

describeCorpus('in the corpus', () => {
  test.each([
    ['floor.glb', '"floor" (scenery)'],
    ['hidden-collider.glb', '"collider"'],
    ['two-foxes.glb', '"fox2" (another character)'],
  ])('%s has the body of Fox', async (file, notice) => {
    const [fox, { body, size, notices }] = [await read(corpus('Fox.glb')), await read(corpus(`field/${file}`))];
    expect({ body, size }).toEqual({ body: fox.body, size: fox.size });
    expect(notices).toContain(notice);
  });

  test('instances that stay behind are named', async () => {
    expect((await read(corpus('field/instanced.glb'))).notices).toMatch(/instances of "spikes" .* stay behind/);
  });

  test.each(['Knight.glb', 'robot.glb', 'kenney-character.glb', 'MorphStressTest.gltf'])(
    'every mesh of %s is its own',
    async (file) => {
      expect(await read(corpus(file), { clips: {}, otherClips: false })).toMatchObject({ followers: [], notices: '' });
    },
  );
});
