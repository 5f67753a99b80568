// Coarse models of a few quads, for sheets and shells.
import { Document, type Node, type Primitive } from '@gltf-transform/core';
import { encode } from 'fast-png';
import { vec3 } from 'gl-matrix';
import type { Triple } from './blobs.js';
import { floats, storeIn } from './gltf.js';

/** A grid of quads on a surface, whose `u` and `v` run from 0 to 1. They are its texture coordinates too. */
export interface Patch {
  columns: number;
  rows: number;
  at(u: number, v: number): Triple;
}

const TEXTURE = 128;

export function gridOf({ columns, rows }: Patch): [u: number, v: number][] {
  return Array.from({ length: (columns + 1) * (rows + 1) }, (_, i) => [
    (i % (columns + 1)) / columns,
    Math.floor(i / (columns + 1)) / rows,
  ]);
}

function normalAt({ at }: Patch, u: number, v: number): vec3 {
  const [across, up] = [
    [1e-3, 0],
    [0, 1e-3],
  ].map(([du, dv]) => vec3.subtract([0, 0, 0], at(u + du, v + dv), at(u - du, v - dv)));
  return vec3.normalize(across, vec3.cross(across, across, up));
}

/** One primitive of some patches. `paint` gives the texture's sRGB colour, as 0xRRGGBB. */
export function primitiveOf(document: Document, patches: Patch[], paint: (u: number, v: number) => number): Primitive {
  const triangles: number[] = [];
  let first = 0;
  for (const { columns, rows } of patches) {
    for (let cell = 0; cell < columns * rows; cell++) {
      const a = first + cell + Math.floor(cell / columns);
      const [b, c, d] = [a + 1, a + columns + 2, a + columns + 1];
      triangles.push(
        ...((cell + Math.floor(cell / columns) * (columns + 1)) % 2 ? [a, b, d, b, c, d] : [a, b, c, a, c, d]),
      );
    }
    first += (columns + 1) * (rows + 1);
  }
  const data = Uint8Array.from({ length: 3 * TEXTURE * TEXTURE }, (_, i) => {
    const texel = Math.floor(i / 3);
    return (
      paint((0.5 + (texel % TEXTURE)) / TEXTURE, (0.5 + Math.floor(texel / TEXTURE)) / TEXTURE) >> (16 - 8 * (i % 3))
    );
  });
  const texture = document
    .createTexture()
    .setMimeType('image/png')
    .setImage(encode({ width: TEXTURE, height: TEXTURE, channels: 3, data }));
  const material = document
    .createMaterial('cloth')
    .setMetallicFactor(0)
    .setRoughnessFactor(0.65)
    .setDoubleSided(true)
    .setBaseColorTexture(texture);
  const each = (value: (patch: Patch, u: number, v: number) => ArrayLike<number>) =>
    patches.flatMap((patch) => gridOf(patch).map(([u, v]) => value(patch, u, v)));
  return document
    .createPrimitive()
    .setMaterial(material)
    .setIndices(storeIn(document, 'SCALAR', new Uint16Array(triangles)))
    .setAttribute(
      'POSITION',
      floats(
        document,
        'VEC3',
        each(({ at }, u, v) => at(u, v)),
      ),
    )
    .setAttribute('NORMAL', floats(document, 'VEC3', each(normalAt)))
    .setAttribute(
      'TEXCOORD_0',
      floats(
        document,
        'VEC2',
        each((_, u, v) => [u, v]),
      ),
    );
}

export function addMesh(document: Document, name: string, primitive: Primitive): Node {
  const node = document.createNode(name).setMesh(document.createMesh(name).addPrimitive(primitive));
  const scene = document.getRoot().getDefaultScene() ?? document.createScene();
  document.getRoot().setDefaultScene(scene.addChild(node));
  return node;
}

/** A document with a rod in it, named "rod", to hang things from. */
export function withRod(from: Triple, to: Triple): Document {
  const document = new Document();
  const isUpright = from[1] !== to[1];
  const at = (u: number, v: number): Triple => {
    const [x, y, z] = vec3.lerp([0, 0, 0], from, to, v);
    const [cosine, sine] = [0.014 * Math.cos(2 * Math.PI * u), 0.014 * Math.sin(2 * Math.PI * u)];
    return isUpright ? [x + sine, y, z + cosine] : [x, y + cosine, z - sine];
  };
  addMesh(
    document,
    'rod',
    primitiveOf(document, [{ columns: 12, rows: 1, at }], () => 0x6b5a7a),
  );
  return document;
}
