import { type Accessor, Document, type GLTF, type Node } from '@gltf-transform/core';
import { mat4, quat, vec3 } from 'gl-matrix';
import { type Blob, colourAt, distanceTo, fieldOf, linearColour, type Paint, type Triple } from './blobs.js';
import { type Skin, surfaceNets } from './surface-nets.js';

export interface Bone {
  name: string;
  parent?: string;
  /** At rest, in the scene. */
  at: Triple;
}

/** Turns in degrees about x, y and z, and shifts, by bone. */
export interface Stance {
  turns: Record<string, Triple>;
  shifts?: Record<string, Triple>;
}

export interface Figure {
  name: string;
  colour: number;
  /** The edge of a cell of the mesh. */
  cell?: number;
  body: Blob[];
  paints: Paint[];
  /** Glossy parts of one colour each, such as eyes. */
  beads: Paint[];
  bones?: Bone[];
  /** `stance` is given the share of the clip that has passed. */
  clips?: { name: string; duration: number; stance(phase: number): Stance }[];
}

const CELL = 0.021;
/** Distance over which a bone's hold on the skin fades. */
const BLEND = 0.022;
const KEYS_PER_SECOND = 30;

function meshOf(blobs: Blob[], cell: number): Skin {
  const extent = (pick: (...values: number[]) => number, side: number) =>
    [0, 1, 2].map((axis) => {
      const ends = blobs.flatMap(({ from, to = from, radius, endRadius = 0, shape = [1, 1, 1] }) =>
        [from, to].map((end) => end[axis] + side * Math.max(radius, endRadius) * shape[axis]),
      );
      return (Math.round(pick(...ends) / cell) + 3 * side) * cell;
    }) as Triple;
  return surfaceNets(fieldOf(blobs), extent(Math.min, -1), extent(Math.max, 1), cell);
}

/** The four nearest bones, by how near their blobs are. */
function skinAt(point: Triple, blobs: Blob[], bones: Bone[]): [number, number][] {
  const holds = bones.map(({ name }, joint): [number, number] => {
    const distance = Math.min(...blobs.filter(({ bone }) => bone === name).map((blob) => distanceTo(blob, point)));
    return [joint, Math.exp(-distance / BLEND)];
  });
  const strongest = holds.sort((a, b) => b[1] - a[1]).slice(0, 4);
  const kept = strongest.map(([joint, hold]): [number, number] =>
    hold > 0.02 * strongest[0][1] ? [joint, hold] : [0, 0],
  );
  return kept.map(([joint, hold]) => [joint, hold / kept.reduce((sum, [, other]) => sum + other, 0)]);
}

/** A figure as a glTF document, with a skeleton and clips if it has any. */
export function buildFigure({
  name,
  colour,
  cell = CELL,
  body,
  paints,
  beads,
  bones = [],
  clips = [],
}: Figure): Document {
  const document = new Document();
  const buffer = document.createBuffer();
  const store = (type: GLTF.AccessorType, array: NonNullable<ReturnType<Accessor['getArray']>>) =>
    document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
  const floats = (type: GLTF.AccessorType, rows: ArrayLike<number>[]) =>
    store(type, new Float32Array(rows.flatMap((row) => Array.from(row))));
  const primitiveOf = (
    { points, normals, triangles }: Skin,
    colours: Triple[],
    material: string,
    roughness: number,
  ) => {
    const primitive = document
      .createPrimitive()
      .setMaterial(document.createMaterial(material).setMetallicFactor(0).setRoughnessFactor(roughness))
      .setIndices(store('SCALAR', new Uint16Array(triangles)))
      .setAttribute('POSITION', floats('VEC3', points))
      .setAttribute('NORMAL', floats('VEC3', normals))
      .setAttribute('COLOR_0', floats('VEC3', colours));
    if (bones.length === 0) return primitive;
    const skins = points.map((point) => skinAt(point, body, bones));
    return primitive
      .setAttribute('JOINTS_0', store('VEC4', new Uint8Array(skins.flat().map(([joint]) => joint))))
      .setAttribute('WEIGHTS_0', store('VEC4', new Float32Array(skins.flat().map(([, weight]) => weight))));
  };

  const flesh = meshOf(body, cell);
  const glossy: Skin = { points: [], normals: [], triangles: [] };
  const glossyColours: Triple[] = [];
  for (const bead of beads) {
    const { points, normals, triangles } = meshOf([bead], (bead.radius * cell) / (3.3 * CELL));
    glossy.triangles.push(...triangles.map((vertex) => vertex + glossy.points.length));
    glossy.points.push(...points);
    glossy.normals.push(...normals);
    glossyColours.push(...points.map(() => linearColour(bead.colour)));
  }
  const fleshColours = flesh.points.map((point) => colourAt(colour, paints, point));
  const mesh = document
    .createMesh(name)
    .addPrimitive(primitiveOf(flesh, fleshColours, 'skin', 0.42))
    .addPrimitive(primitiveOf(glossy, glossyColours, 'gloss', 0.25));
  const holder = document.createNode(name).setMesh(mesh);
  const scene = document.createScene().addChild(holder);
  document.getRoot().setDefaultScene(scene);
  if (bones.length === 0) return document;

  const joints = new Map<string | undefined, Node>();
  const inverses = bones.map(({ at }) => mat4.fromTranslation(mat4.create(), vec3.negate([0, 0, 0], at)));
  const skin = document.createSkin().setInverseBindMatrices(floats('MAT4', inverses));
  for (const bone of bones) {
    const origin = bones.find((other) => other.name === bone.parent)?.at ?? [0, 0, 0];
    const joint = document.createNode(bone.name).setTranslation(vec3.subtract([0, 0, 0], bone.at, origin) as Triple);
    (joints.get(bone.parent) ?? scene).addChild(joint);
    joints.set(bone.name, joint);
    skin.addJoint(joint);
  }
  holder.setSkin(skin);
  for (const { name: clip, duration, stance } of clips) {
    const animation = document.createAnimation(clip);
    const steps = Math.round(duration * KEYS_PER_SECOND);
    const stances = Array.from({ length: steps + 1 }, (_, key) => stance(key / steps));
    const input = store('SCALAR', new Float32Array(stances.map((_, key) => (key * duration) / steps)));
    const drive = (joint: Node, path: GLTF.AnimationChannelTargetPath, output: Accessor) => {
      const sampler = document.createAnimationSampler().setInput(input).setOutput(output);
      animation
        .addSampler(sampler)
        .addChannel(document.createAnimationChannel().setTargetNode(joint).setTargetPath(path).setSampler(sampler));
    };
    for (const joint of joints.values()) {
      const turns = stances.map(({ turns }) => quat.fromEuler(quat.create(), ...(turns[joint.getName()] ?? [0, 0, 0])));
      drive(joint, 'rotation', floats('VEC4', turns));
      const places = stances.map(({ shifts }) =>
        vec3.add([0, 0, 0], joint.getTranslation(), shifts?.[joint.getName()] ?? [0, 0, 0]),
      );
      if (stances[0].shifts?.[joint.getName()]) drive(joint, 'translation', floats('VEC3', places));
    }
  }
  return document;
}
