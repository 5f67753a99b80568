// Each limit of the readers, in a process of its own. Seconds are the processor's, which other tests do not change.
import { execFile } from 'node:child_process';
import { appendFileSync, rmSync, truncateSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../fixtures/files.js';
import { toGlb } from '../fixtures/raw-gltf.js';

const CAP = { seconds: 5, megabytes: 500 };

function scratchFolder(files) {
  const path = folderWith(files);
  onTestFinished(() => rmSync(path(), { recursive: true }));
  return path;
}

async function measure(...args) {
  const program = [`--max-old-space-size=${CAP.megabytes}`, 'test/fixtures/measured-bake.js', ...args];
  return JSON.parse((await promisify(execFile)(process.execPath, program)).stdout);
}

/** One mesh, whose accessors have no data. `bytes` of buffer follow, as a hole in the file. */
function glbOf({ vertices = 3, corners = 3, copies = 1, bytes = 0, accessors = [] }) {
  const json = {
    asset: { version: '2.0' },
    nodes: new Array(copies).fill({ mesh: 0 }),
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1 }] }],
    accessors: [
      { type: 'VEC3', componentType: 5126, count: vertices },
      { type: 'SCALAR', componentType: 5125, count: corners },
      ...accessors,
    ],
  };
  const glb = toGlb({ json, buffers: [Buffer.alloc(0)] });
  glb.writeUInt32LE(glb.length + bytes, 8);
  glb.writeUInt32LE(bytes, glb.length - 8);
  return { json, glb, length: glb.length + bytes };
}

/** The most vertices that there may be, on a chain of bones. */
function skinnedGlb(bones, count = 999_999) {
  const joints = Uint16Array.from({ length: 4 * count }, (_, i) => i % bones);
  const data = Buffer.concat([Buffer.from(joints.buffer), Buffer.alloc(4 * count).fill(Buffer.of(64, 64, 64, 63))]);
  const all = Array.from({ length: bones }, (_, bone) => bone);
  const { json } = glbOf({
    vertices: count,
    accessors: [
      { type: 'VEC4', componentType: 5123, count, bufferView: 0 },
      { type: 'VEC4', componentType: 5121, count, bufferView: 0, byteOffset: 8 * count, normalized: true },
    ],
  });
  Object.assign(json.meshes[0].primitives[0].attributes, { JOINTS_0: 2, WEIGHTS_0: 3 });
  json.nodes = [...all.map((bone) => (bone > 0 ? { children: [bone - 1] } : {})), { mesh: 0, skin: 0 }];
  Object.assign(json, {
    skins: [{ joints: all }],
    buffers: [{ byteLength: data.length }],
    bufferViews: [{ buffer: 0, byteLength: data.length }],
  });
  return toGlb({ json, buffers: [data] });
}

const holed = (fields) => (path) => {
  const { glb, length } = glbOf(fields);
  appendFileSync(path, glb);
  truncateSync(path, length);
};
/** Texts, each written so many times. */
const repeated =
  (...parts) =>
  (path) => {
    for (const [text, times = 1] of parts) appendFileSync(path, Buffer.alloc(text.length * times, text));
  };
/** Each has twelve corners with normals of their own. */
const looseTetrahedra = (count) => (path) => {
  const rows = (length, rowOf) => Array.from({ length }, (_, i) => `${i + 1} ${rowOf(i).join(' ')}\n`).join('');
  const vertices = rows(4 * count, (i) => [
    2 * (i >> 2) + Number(i % 4 === 1),
    Number(i % 4 === 2),
    Number(i % 4 === 3),
  ]);
  const elements = rows(count, (i) => [1, 2, 3, 4].map((corner) => 4 * i + corner));
  appendFileSync(path, `*VERTICES\n${4 * count} 3 0 0\n${vertices}*ELEMENTS\nTET\n${count} 4 0\n${elements}`);
};
const VERTEX = 'v 0.123456 0.123456 0.123456\n';
const HUGE_GLTF = JSON.stringify({ ...glbOf({ vertices: 9e6 }).json, buffers: [{ uri: 'data:;base64,DATA' }] }).split(
  'DATA',
);

test.each([
  ['bytes', 'in.glb', holed({ bytes: 501e6 }), /bytes are past the limit of 500,000,000/],
  ['vertices of a GLB of 480 MB', 'in.glb', holed({ vertices: 9e6, bytes: 480e6 }), /9,000,000 vertices are past/],
  ['triangles of a VRM of 480 MB', 'in.vrm', holed({ corners: 9e6, bytes: 480e6 }), /3,000,000 triangles are past/],
  ['vertices of a mesh shown many times', 'in.glb', holed({ vertices: 9e5, copies: 2000 }), /1,800,000,000 vertices/],
  [
    'vertices of a glTF of 200 MB',
    'in.gltf',
    repeated([HUGE_GLTF[0]], ['AAAA', 50e6], [HUGE_GLTF[1]]),
    /9,000,000 vertices/,
  ],
  [
    'unpacked data',
    'in.glb',
    holed({ accessors: new Array(9).fill({ type: 'MAT4', componentType: 5126, count: 1e7 }) }),
    /bytes of unpacked data/,
  ],
  ['bones', 'in.glb', (path) => appendFileSync(path, skinnedGlb(1025)), /1,025 bones are past the limit of 1,024/],
  [
    'quads of an OBJ of 60 MB',
    'in.obj',
    repeated([VERTEX, 9e5], ['f 100001 100002 100003 100004\n', 11e5]),
    /triangles are past the limit of 2,000,000/,
  ],
  ['vertices of an OBJ', 'in.obj', repeated([VERTEX, 2e6]), /vertices are past the limit of 1,000,000/],
  ['corners of a face', 'in.obj', repeated([`${VERTEX}f`], [' 1', 4e6]), /4,000,000 corners of one face are past/],
  ['the length of a line', 'in.obj', repeated(['f'], [' 1', 2e7]), /characters in one line are past/],
  [
    'cubes of a Vega mesh',
    'in.veg',
    repeated(['*VERTICES\n1000000 3 0 0\n'], ['1 0.5 0.5 0.5\n', 1e6], ['*ELEMENTS\nCUBIC\n50001 8 0\n']),
    /300,006 tetrahedra are past/,
  ],
  ['vertices at the sharp edges of loose tetrahedra', 'in.veg', looseTetrahedra(90_000), /of seams and sharp edges/],
  [
    'rows that TetGen does not announce',
    'in.node',
    repeated(['4 3 0 0\n'], ['1 0.5 0.5 0.5\n', 3e6]),
    /vertices are past the limit/,
  ],
  [
    'tetrahedra of TetGen',
    'in.ele',
    repeated(['3000000 4 0\n'], ['1 1 1 1 1\n', 3e6]),
    /3,000,000 tetrahedra are past/,
  ],
])('the limit on %s is refused within 5 s and 500 MB', async (_, name, write, reason) => {
  const path = scratchFolder(name === 'in.ele' ? { 'in.node': '1 3 0 0\n1 0 0 0' } : {})(name);
  write(path);
  const { message, seconds, megabytes } = await measure(path);
  expect(message).toMatch(reason);
  expect(seconds).toBeLessThan(CAP.seconds);
  expect(megabytes).toBeLessThan(CAP.megabytes);
});

/** A wavy sheet of `side` × `side` vertices, in quads. */
function sheetObj(side) {
  const rows = (count, rowOf) =>
    Array.from({ length: count }, (_, y) =>
      Array.from({ length: count }, (_, x) => rowOf(x, y, y * side + x + 1)).join('\n'),
    );
  const vertices = rows(side, (x, y) => `v ${x} ${Math.round(100 * Math.sin(x / 9)) / 50} ${y}`);
  return [...vertices, ...rows(side - 1, (_x, _y, a) => `f ${a} ${a + 1} ${a + side + 1} ${a + side}`)].join('\n');
}

test('an OBJ just under the limits is read in time and memory linear in its size', async () => {
  const path = scratchFolder({ 'ninth.obj': sheetObj(333), 'whole.obj': sheetObj(999) });
  const outfile = path('reader.mjs');
  await build({
    entryPoints: ['baker/model/readers/model.ts'],
    bundle: true,
    format: 'esm',
    platform: 'node',
    outfile,
    external: ['draco3dgltf'],
  });
  const read = (name) => measure(path(name), pathToFileURL(outfile).href);
  const [ninth, whole] = [await read('ninth.obj'), await read('whole.obj')];
  expect([ninth.message, whole.message]).toEqual(['done', 'done']);
  expect(whole.seconds).toBeLessThan(1.5 * 9 * ninth.seconds);
  expect(whole.megabytes).toBeLessThan(9 * ninth.megabytes);
}, 120_000);
