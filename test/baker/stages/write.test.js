// What the baker does not understand passes through it.
import fc from 'fast-check';
import { encode } from 'fast-png';
import { MeshoptDecoder } from 'meshoptimizer';
import { bake as bakeWith } from 'supple/baker';
import { readAsset } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { readModel } from '../../../baker/model/readers/model.ts';
import { readSurface } from '../../../baker/model/surface/surface.ts';
import { AnimationWriter } from '../../../baker/model/writers/animation-writer.ts';
import { addMorphTargets } from '../../../baker/model/writers/morph-targets.ts';
import { writeGlb } from '../../../baker/stages/write/glb.ts';
import { lossesOf } from '../../../baker/stages/write/losses.ts';
import { bake, bakedRiggedColumn, SHARED } from '../../fixtures/baked.js';
import { folderWith } from '../../fixtures/files.js';
import { COARSE, riggedColumn } from '../../fixtures/models.js';
import { nullScene } from '../../fixtures/null-scene.js';
import { io, validationErrors } from '../../fixtures/player.js';
import { addFloats, addView, changesBetween, openGltf, toGlb, viewBytes } from '../../fixtures/raw-gltf.js';

const COLUMN = await io.writeBinary(riggedColumn());
const [UPPER, SKINNED] = [0, 2];
const PNG = Buffer.from(encode({ width: 1, height: 1, data: Uint8Array.of(255, 0, 0, 255) }));

/** The rigged column with one of every kind of object, and with some that nothing in core glTF refers to. */
function furnishedColumn() {
  const file = openGltf(COLUMN);
  const { json } = file;
  const [primitive] = json.meshes[0].primitives;
  const { count } = json.accessors[primitive.attributes.POSITION];
  primitive.attributes.TEXCOORD_0 = addFloats(file, 'VEC2', new Array(2 * count).fill(0));
  const bounds = { min: [0.25, 0.25, 0.25], max: [0.25, 0.25, 0.25] };
  primitive.targets = [{ POSITION: addFloats(file, 'VEC3', new Array(3 * count).fill(0.25), bounds) }];
  primitive.material = 1;
  addFloats(file, 'SCALAR', [1, 2, 3], { name: 'loose' });
  addView(file, Buffer.from('a sound'));
  json.images = [0, 1].map((i) => ({ name: `image ${i}`, mimeType: 'image/png', bufferView: addView(file, PNG) }));
  json.samplers = [{ name: 'unused' }, { wrapS: 33071 }];
  json.textures = [
    { name: 'thumbnail', source: 0 },
    { source: 1, sampler: 1 },
    { source: 1, sampler: 1 },
  ];
  json.materials = [
    { name: 'unused' },
    { pbrMetallicRoughness: { baseColorTexture: { index: 2 } }, alphaMode: 'OPAQUE' },
  ];
  json.cameras = [{ type: 'perspective', perspective: { yfov: 1, znear: 0.1 } }];
  json.nodes.push({ camera: 0, matrix: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 1, 5, 1] });
  return file;
}

const saved = (file, ...chunks) => folderWith({ 'model.glb': toGlb(file, ...chunks) })('model.glb');
const baked = (file, fields) => bake({ model: saved(file), ...COARSE, ...fields });

/** Reads and writes, with one channel replaced as a bake would. */
async function rewritten(path) {
  const { document } = await readModel(path);
  const writer = new AnimationWriter(document, document.getRoot().listAnimations()[0]);
  const still = writer.rotationSampler([0], [Float64Array.of(0, 0, 0, 1)]);
  writer.drive(document.getRoot().listNodes()[UPPER], 'rotation', still);
  const { dynamics } = (await bakedRiggedColumn()).asset;
  return { bytes: await writeGlb(document, dynamics, false), losses: lossesOf(document) };
}

/** Every object that may have extensions and extras. */
function propertiesOf(value, key) {
  if (typeof value !== 'object' || ['attributes', 'targets'].includes(key)) return [];
  const inner = Object.entries(value).flatMap(([name, child]) => propertiesOf(child, name));
  return Array.isArray(value) ? inner : [value, ...inner];
}

describe('unknown extensions and extras', () => {
  test('survive wherever they are planted', async () => {
    const places = propertiesOf(furnishedColumn().json).length;
    const value = fc.jsonValue({ maxDepth: 2 }).map((json) => JSON.parse(JSON.stringify(json)));
    const plant = fc.tuple(fc.nat(places - 1), fc.constantFrom('extras', 'ACME_a', 'ACME_b', 'field'), value);
    let moved = 0;
    await fc.assert(
      fc.asyncProperty(fc.array(plant, { minLength: 8, maxLength: 40 }), async (plants) => {
        const file = furnishedColumn();
        const properties = propertiesOf(file.json);
        for (const [place, name, data] of plants) {
          const property = properties[place];
          if (name.startsWith('ACME')) property.extensions = { ...property.extensions, [name]: { data } };
          else property[name] = data;
        }
        file.json.extensionsUsed = ['ACME_a', 'ACME_b'];
        const { bytes, losses } = await rewritten(saved(file));

        // The one place that the baker needs for a mark of its own.
        const [channel] = file.json.animations[0].channels;
        if (channel.extras !== undefined && channel.extras?.constructor !== Object) {
          expect(losses.join()).toMatch(/move to extras\.supple_extras/);
          channel.extras = { supple_extras: channel.extras };
          moved++;
        }
        expect(changesBetween(file, openGltf(bytes))).toEqual([]);
      }),
      { seed: 16, numRuns: 60 },
    );
    expect(moved).toBeGreaterThan(0);
  });

  test('survive in every place at once through a bake, a second bake and compression', async () => {
    const file = furnishedColumn();
    for (const [index, property] of propertiesOf(file.json).entries())
      Object.assign(property, { extras: { index }, extensions: { ACME_all: { index } } });
    file.json.extensionsUsed = ['ACME_all'];
    const { bytes, report } = await baked(file, { deform: 'morphs' });
    expect(changesBetween(file, openGltf(bytes))).toEqual([]);
    expect(report.warnings).toEqual([]);
    expect(await validationErrors(bytes)).toEqual([]);

    const again = { model: folderWith({ 'model.glb': bytes })('model.glb'), ...COARSE, deform: 'morphs' };
    expect(changesBetween(openGltf(bytes), openGltf((await bake(again)).bytes))).toEqual([]);

    const compressed = openGltf((await bakeWith(again, { ...SHARED, compress: true })).bytes);
    await MeshoptDecoder.ready;
    const { json, buffers } = compressed;
    buffers[1] = Buffer.alloc(json.buffers[1].byteLength);
    for (const [i, { extensions = {} }] of json.bufferViews.entries()) {
      const { byteOffset, byteLength, count, byteStride, mode } = extensions.EXT_meshopt_compression ?? {};
      if (!mode) continue;
      const source = buffers[0].subarray(byteOffset, byteOffset + byteLength);
      MeshoptDecoder.decodeGltfBuffer(viewBytes(compressed, i), count, byteStride, source, mode);
      delete extensions.EXT_meshopt_compression;
    }
    expect(changesBetween(file, compressed)).toEqual(['/buffers/1']);
  });

  test('the comparison sees a lost name, a moved index and changed data', () => {
    const [file, other] = [furnishedColumn(), furnishedColumn()];
    other.json.textures[0].name = undefined;
    other.json.meshes[0].primitives[0].material = 0;
    const loose = other.json.accessors.length - 1;
    viewBytes(other, other.json.accessors[loose].bufferView).fill(0);
    expect(changesBetween(file, other)).toEqual([
      '/meshes/0/primitives/0/material',
      '/textures/0/name',
      `data of /accessors/${loose}`,
    ]);
  });

  test("a GLB's further chunks stay", async () => {
    const { bytes } = await rewritten(saved(furnishedColumn(), ['ACME', Buffer.from('kept')]));
    expect(Buffer.from(bytes.subarray(-12)).toString()).toBe('\x04\0\0\0ACMEkept');
    expect(Buffer.from(bytes).readUInt32LE(8)).toBe(bytes.length);
  });

  test('a required one passes on a texture, and is refused where it may change the geometry', async () => {
    const file = furnishedColumn();
    file.json.extensionsUsed = file.json.extensionsRequired = ['ACME_packed'];
    await expect(rewritten(saved(file))).rejects.toThrow(/needs the extension "ACME_packed"/);
    file.json.textures[2] = { extensions: { ACME_packed: { image: 1 } } };
    expect(changesBetween(file, openGltf((await rewritten(saved(file))).bytes))).toEqual([]);
    file.json.meshes[0].primitives[0].extensions = { ACME_packed: {} };
    await expect(rewritten(saved(file))).rejects.toThrow(/needs the extension "ACME_packed"/);
  });

  test.each([
    [{ clips: [{ uri: 'step.mp3' }] }, /"ACME_audio" names the file "step.mp3".*Ship it beside/],
    [{ buffer: 0, byteOffset: 64 }, /"ACME_audio" points into a buffer.*will not find its data/],
    [{ id: 2 ** 60 }, /"id" may lose its last digits/],
  ])('what cannot be kept of %j is named', async (extension, loss) => {
    const file = furnishedColumn();
    file.json.extensions = { ACME_audio: extension };
    expect((await rewritten(saved(file))).losses).toEqual([expect.stringMatching(loss)]);
  });
});

describe('animation pointers', () => {
  const pointAt = (pointer) => ({ path: 'pointer', extensions: { KHR_animation_pointer: { pointer } } });

  /** Its clip "wave" also dims the material, and drives the morph weights through `pointer`. */
  function pointing(pointer) {
    const file = furnishedColumn();
    const { json } = file;
    json.extensionsUsed = json.extensionsRequired = ['KHR_animation_pointer'];
    for (const { channels } of json.animations) channels[0].target = pointAt(`/nodes/${UPPER}/rotation`);
    const [{ channels, samplers }] = json.animations;
    const input = addFloats(file, 'SCALAR', [0, 0.5, 1], { min: [0], max: [1] });
    for (const target of [pointer, '/materials/1/pbrMetallicRoughness/roughnessFactor'].map(pointAt))
      channels.push({ target, sampler: samplers.push({ input, output: addFloats(file, 'SCALAR', [0, 0.5, 0]) }) - 1 });
    return file;
  }

  test('stay pointers, and play in the core and in Babylon.js as ordinary channels do', async () => {
    const file = pointing(`/nodes/${SKINNED}/weights`);
    const { bytes } = await baked(file, { deform: 'morphs' });
    expect(changesBetween(file, openGltf(bytes))).toEqual([]);
    const reference = (await baked(furnishedColumn(), { deform: 'morphs' })).bytes;
    const [pointed, ordinary] = [bytes, reference].map((one) => readAsset(one).motion('bend').tracks);
    expect(ordinary.some(({ isRotation }) => isRotation)).toBe(true);
    expect(pointed).toEqual(ordinary);

    const { scene, world, frames } = nullScene();
    (await world.load(bytes)).play('wave');
    frames(16);
    const mesh = scene.getMeshByName('column');
    expect(scene.getTransformNodeByName('upper').rotationQuaternion.z).toBeCloseTo(Math.sin(Math.PI / 12), 2);
    expect(mesh.material.roughness).toBeCloseTo(0.25, 1);
    expect(mesh.morphTargetManager.getTarget(0).influence).toBeCloseTo(0.25, 1);
  });

  test("one to a mesh's weights grows with them, and one to a single weight is reported", async () => {
    const { json } = openGltf((await baked(pointing('/meshes/0/weights'), { deform: 'morphs' })).bytes);
    const [{ channels, samplers }] = json.animations;
    const { input, output } = samplers[channels[1].sampler];
    expect(channels[1].target).toEqual({ node: SKINNED, path: 'weights' });
    expect(json.accessors[output].count / json.accessors[input].count).toBe(json.meshes[0].weights.length);

    const { report } = await baked(pointing(`/nodes/${SKINNED}/weights/0`), { deform: 'morphs' });
    expect(report.warnings.join()).toMatch(/"wave" points at single morph weights, which the baked ones override/);
  });
});

test('levels of detail keep their nodes and meshes', async () => {
  const file = furnishedColumn();
  const { json } = file;
  const low =
    json.nodes.push({ name: 'low', mesh: json.meshes.push(structuredClone(json.meshes[0])) - 1, skin: 0 }) - 1;
  Object.assign(json.nodes[SKINNED], {
    extensions: { MSFT_lod: { ids: [low] } },
    extras: { MSFT_screencoverage: [0.5, 0] },
  });
  json.extensionsUsed = ['MSFT_lod'];
  expect(changesBetween(file, openGltf((await baked(file, { deform: 'morphs' })).bytes))).toEqual([]);
});

test("VRM 0.x's expressions reach the copy of a mesh that two nodes show, and its target names stay", async () => {
  const file = furnishedColumn();
  const { json } = file;
  json.meshes[0].primitives[0].extras = { targetNames: ['smile'] };
  json.scenes[0].nodes.push(json.nodes.push({ mesh: 0, skin: 0 }) - 1);
  json.extensions = {
    VRM: { blendShapeMaster: { blendShapeGroups: [{ binds: [{ mesh: 0, index: 0, weight: 100 }] }] } },
  };
  const out = openGltf((await baked(file, { deform: 'morphs' })).bytes).json;
  const [{ binds }] = out.extensions.VRM.blendShapeMaster.blendShapeGroups;
  expect(binds).toEqual([0, 1].map((mesh) => ({ mesh, index: 0, weight: 100 })));
  for (const { extras, primitives, weights } of out.meshes) {
    expect(extras.targetNames.slice(0, 2)).toEqual(['smile', 'supple_0']);
    expect(primitives[0].extras.targetNames).toHaveLength(weights.length);
  }
});

test("a VRM's large morph targets stay floats, where another file's are quantized", async () => {
  const requiredBy = async (extensions) => {
    const file = openGltf(COLUMN);
    const { document } = await readModel(saved({ ...file, json: { ...file.json, extensions } }));
    const surface = readSurface(document);
    const input = { surface, visibleBasis: [Float32Array.from(surface.positions)], reach: Float32Array.of(1) };
    addMorphTargets(document, { ...input, embedding: [], normalMaps: [[]], prefix: 'supple_', floatBudget: 1 });
    return document
      .getRoot()
      .listExtensionsRequired()
      .map(({ extensionName }) => extensionName);
  };
  expect(await requiredBy({})).toEqual(['KHR_mesh_quantization']);
  expect(await requiredBy({ VRMC_vrm: {} })).toEqual([]);
});
