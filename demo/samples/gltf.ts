import type { Accessor, Animation, Document, GLTF, Node, Primitive } from '@gltf-transform/core';
import { mat4, quat, vec3 } from 'gl-matrix';
import type { Triple } from './blobs.js';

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

export interface BoneClip {
  name: string;
  duration: number;
  /** Is given the share of the clip that has passed. */
  stance(phase: number): Stance;
}

const KEYS_PER_SECOND = 30;

export function storeIn(
  document: Document,
  type: GLTF.AccessorType,
  array: NonNullable<ReturnType<Accessor['getArray']>>,
): Accessor {
  const buffer = document.getRoot().listBuffers()[0] ?? document.createBuffer();
  return document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
}

export function floats(document: Document, type: GLTF.AccessorType, rows: ArrayLike<number>[]): Accessor {
  return storeIn(document, type, new Float32Array(rows.flatMap((row) => Array.from(row))));
}

/** `valueAt` is given the share of the duration that has passed. */
export function drive(
  document: Document,
  animation: Animation,
  [node, path]: [Node, GLTF.AnimationChannelTargetPath],
  duration: number,
  valueAt: (phase: number) => ArrayLike<number>,
): void {
  const steps = Math.round(duration * KEYS_PER_SECOND);
  const phases = Array.from({ length: steps + 1 }, (_, key) => key / steps);
  const type = path === 'weights' ? 'SCALAR' : path === 'rotation' ? 'VEC4' : 'VEC3';
  const sampler = document
    .createAnimationSampler()
    .setInput(floats(document, 'SCALAR', [phases.map((phase) => phase * duration)]))
    .setOutput(floats(document, type, phases.map(valueAt)));
  animation
    .addSampler(sampler)
    .addChannel(document.createAnimationChannel().setTargetNode(node).setTargetPath(path).setSampler(sampler));
}

/** `holdsAt` gives how firmly each bone holds a point. The four firmest share it. */
export function bindSkin(document: Document, primitive: Primitive, holdsAt: (point: Triple) => number[]): void {
  const positions = primitive.getAttribute('POSITION') as Accessor;
  const skins = Array.from({ length: positions.getCount() }, (_, i) => {
    const holds = [...holdsAt(positions.getElement(i, [0, 0, 0]) as Triple), 0, 0, 0];
    const strongest = [...holds.entries()].sort((a, b) => b[1] - a[1]).slice(0, 4);
    const kept = strongest.map(([joint, hold]) => (hold > 0.02 * strongest[0][1] ? [joint, hold] : [0, 0]));
    return kept.map(([joint, hold]) => [joint, hold / kept.reduce((sum, [, other]) => sum + other, 0)]);
  }).flat();
  primitive
    .setAttribute('JOINTS_0', storeIn(document, 'VEC4', new Uint8Array(skins.map(([joint]) => joint))))
    .setAttribute('WEIGHTS_0', storeIn(document, 'VEC4', new Float32Array(skins.map(([, weight]) => weight))));
}

/** Gives the mesh on `holder` a skeleton, and the document its clips. */
export function addSkeleton(document: Document, holder: Node, bones: Bone[], clips: BoneClip[]): void {
  const joints = new Map<string | undefined, Node>();
  const inverses = bones.map(({ at }) => mat4.fromTranslation(mat4.create(), vec3.negate([0, 0, 0], at)));
  const skin = document.createSkin().setInverseBindMatrices(floats(document, 'MAT4', inverses));
  for (const bone of bones) {
    const origin = bones.find((other) => other.name === bone.parent)?.at ?? [0, 0, 0];
    const joint = document.createNode(bone.name).setTranslation(vec3.subtract([0, 0, 0], bone.at, origin) as Triple);
    (joints.get(bone.parent) ?? document.getRoot().getDefaultScene())?.addChild(joint);
    joints.set(bone.name, joint);
    skin.addJoint(joint);
  }
  holder.setSkin(skin);
  for (const { name, duration, stance } of clips) {
    const animation = document.createAnimation(name);
    for (const joint of joints.values()) {
      const bone = joint.getName();
      drive(document, animation, [joint, 'rotation'], duration, (phase) =>
        quat.fromEuler(quat.create(), ...(stance(phase).turns[bone] ?? [0, 0, 0])),
      );
      if (!stance(0).shifts?.[bone]) continue;
      drive(document, animation, [joint, 'translation'], duration, (phase) =>
        vec3.add([0, 0, 0], joint.getTranslation(), stance(phase).shifts?.[bone] ?? [0, 0, 0]),
      );
    }
  }
}
