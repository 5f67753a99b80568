import { Document } from '@gltf-transform/core';
import { type Blob, colourAt, distanceTo, fieldOf, linearColour, type Paint, type Triple } from './blobs.js';
import { addSkeleton, type Bone, type BoneClip, bindSkin, floats, storeIn } from './gltf.js';
import { type Skin, surfaceNets } from './surface-nets.js';

export interface Figure {
  name: string;
  colour: number;
  /** The edge of a cell of the mesh. */
  cell?: number;
  /** Distance over which a bone's hold on the skin fades. */
  blend?: number;
  body: Blob[];
  paints: Paint[];
  /** Glossy parts of one colour each, such as eyes. */
  beads: Paint[];
  bones?: Bone[];
  clips?: BoneClip[];
}

const CELL = 0.021;
const BLEND = 0.022;

function meshOf(blobs: Blob[], cell: number): Skin {
  const extent = (pick: (...values: number[]) => number, side: number) =>
    [0, 1, 2].map((axis) => {
      const ends = blobs.flatMap(({ from, to = from, radius, endRadius = 0, shape = [1, 1, 1], half = [0, 0, 0] }) =>
        [from, to].map((end) => end[axis] + side * (Math.max(radius, endRadius) * shape[axis] + half[axis])),
      );
      return (Math.round(pick(...ends) / cell) + 3 * side) * cell;
    }) as Triple;
  return surfaceNets(fieldOf(blobs), extent(Math.min, -1), extent(Math.max, 1), cell);
}

/** A figure as a glTF document, with a skeleton and clips if it has any. */
export function buildFigure({
  name,
  colour,
  cell = CELL,
  blend = BLEND,
  body,
  paints,
  beads,
  bones = [],
  clips = [],
}: Figure): Document {
  const document = new Document();
  const primitiveOf = (
    { points, normals, triangles }: Skin,
    colours: Triple[],
    material: string,
    roughness: number,
  ) => {
    const primitive = document
      .createPrimitive()
      .setMaterial(document.createMaterial(material).setMetallicFactor(0).setRoughnessFactor(roughness))
      .setIndices(storeIn(document, 'SCALAR', new (points.length < 2 ** 16 - 1 ? Uint16Array : Uint32Array)(triangles)))
      .setAttribute('POSITION', floats(document, 'VEC3', points))
      .setAttribute('NORMAL', floats(document, 'VEC3', normals))
      .setAttribute('COLOR_0', floats(document, 'VEC3', colours));
    const distanceOf = ({ name: bone }: Bone, point: Triple) =>
      Math.min(...body.filter((blob) => blob.bone === bone).map((blob) => distanceTo(blob, point)));
    if (bones.length > 0)
      bindSkin(document, primitive, (point) => bones.map((bone) => Math.exp(-distanceOf(bone, point) / blend)));
    return primitive;
  };

  const flesh = meshOf(body, cell);
  const glossy: Skin = { points: [], normals: [], triangles: [] };
  const glossyColours: Triple[] = [];
  for (const bead of beads) {
    const { points, normals, triangles } = meshOf([bead], (bead.radius * Math.max(cell, CELL)) / (3.3 * CELL));
    glossy.triangles.push(...triangles.map((vertex) => vertex + glossy.points.length));
    glossy.points.push(...points);
    glossy.normals.push(...normals);
    glossyColours.push(...points.map(() => linearColour(bead.colour)));
  }
  const fleshColours = flesh.points.map((point) => colourAt(colour, paints, point));
  const mesh = document.createMesh(name).addPrimitive(primitiveOf(flesh, fleshColours, 'skin', 0.42));
  if (beads.length > 0) mesh.addPrimitive(primitiveOf(glossy, glossyColours, 'gloss', 0.25));
  const holder = document.createNode(name).setMesh(mesh);
  const scene = document.createScene().addChild(holder);
  document.getRoot().setDefaultScene(scene);
  if (bones.length > 0) addSkeleton(document, holder, bones, clips);
  return document;
}
