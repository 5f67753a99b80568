// The corpus's mannequin as a ragdoll of eleven capsules.
import { mat4, quat, vec3 } from 'gl-matrix';
import type { Asset } from 'supple/core';
import { unpackGlb } from '../shared/format/glb.js';
import { AFFINE, toColumns } from '../shared/rig/affine.js';
import { Pose } from '../shared/rig/pose.js';

/** In metres. */
export const RADIUS = 0.05;
const HEIGHT = 1.8;
const KEYS = 24;

/** Each part's bone, the bone at its far end, and its parent among the parts. */
const PARTS: [string, string, number][] = [
  ['pelvis', 'spine_01', -1],
  ['spine_01', 'neck_01', 0],
  ['neck_01', 'head', 1],
  ['upperarm.l', 'lowerarm.l', 1],
  ['lowerarm.l', 'hand.l', 3],
  ['upperarm.r', 'lowerarm.r', 1],
  ['lowerarm.r', 'hand.r', 5],
  ['thigh.l', 'calf.l', 0],
  ['calf.l', 'foot.l', 7],
  ['thigh.r', 'calf.r', 0],
  ['calf.r', 'foot.r', 9],
];

type Triple = [number, number, number];

/** At rest, every part's axes are the world's. */
export interface RagdollPart {
  parent: number;
  /** Its joint in the world, the way from its parent's joint to that, and from there to its far end. */
  pivot: Triple;
  offset: Triple;
  reach: Triple;
  /** Its turn against its parent through the clip. */
  keys: { time: number; rotation: quat }[];
}

export function ragdollOf(bytes: Uint8Array, asset: Asset, clip: string): RagdollPart[] {
  const { nodes = [] } = unpackGlb(bytes).json as { nodes?: { name?: string }[] };
  const pose = new Pose(asset.dynamics.rig, asset.dynamics);
  const worldOf = (name: string) => {
    const matrix = new Float32Array(16);
    toColumns(pose.worlds, AFFINE * asset.nodes.findIndex((node) => nodes[node].name === name), matrix, 0);
    return matrix;
  };
  const placeOf = (name: string) => vec3.scale([], mat4.getTranslation([], worldOf(name)), HEIGHT) as Triple;
  const turnsOf = () => PARTS.map(([name]) => quat.normalize([], mat4.getRotation([], worldOf(name))));
  const parts = PARTS.map(([name, end, parent]): RagdollPart => {
    const [pivot, above] = [placeOf(name), parent < 0 ? [0, 0, 0] : placeOf(PARTS[parent][0])];
    const [offset, reach] = [vec3.subtract([], pivot, above), vec3.subtract([], placeOf(end), pivot)] as Triple[];
    return { parent, pivot, offset, reach, keys: [] };
  });
  const rest = turnsOf();
  const { tracks, duration } = asset.motion(clip);
  for (let key = 0; key <= KEYS; key++) {
    const time = (key * duration) / KEYS;
    pose.sample(tracks, time);
    pose.update();
    const turns = turnsOf().map((turn, i) => quat.multiply([], turn, quat.invert([], rest[i])));
    for (const [i, { parent, keys }] of parts.entries())
      keys.push({ time, rotation: quat.multiply([], quat.invert([], turns[parent] ?? turns[i]), turns[i]) });
  }
  return parts;
}
