import type { Animation, Node } from '@gltf-transform/core';
import { maxAbs } from '../../../shared/algebra/vector.js';
import { sampleTrack, type Track } from '../../../shared/rig/track.js';
import { InputError } from '../../base/errors.js';
import { quote } from '../../base/wording.js';
import { trackOf } from '../surface/accessors.js';
import { type Rig, unmirrored } from './rig.js';
import { compose, type Transform, UNMOVED } from './transform.js';

export const PATHS = ['translation', 'rotation', 'scale', 'weights'] as const;
export type TrackPath = (typeof PATHS)[number];

/** An animation as plain data: the tracks of each node that it drives, by the node's number in a `Rig`. */
export interface RigClip {
  name: string;
  tracks: Map<number, Partial<Record<TrackPath, Track>>>;
}

/** Values that differ by less than this share of the largest are the same but for an exporter's rounding. */
const ROUNDING = 1e-4;

export function valueAt(track: Track, time: number): Float64Array {
  const value = new Float64Array(track.width);
  sampleTrack(track, time, value, 0);
  return value;
}

/** A node's own translation or rotation at a time in a clip. */
export function localAt(rig: Rig, { tracks }: RigClip, node: number, path: 'translation' | 'rotation', time: number) {
  const track = tracks.get(node)?.[path];
  return track ? valueAt(track, time) : rig[node].rest[path];
}

/** Where the last of a chain of nodes is at a time, under `top`. Scales stay as they are at rest. */
export function placeOf(rig: Rig, clip: RigClip, chain: number[], time: number, top = UNMOVED): Transform {
  return chain.reduce((above, node) => {
    const translation = localAt(rig, clip, node, 'translation', time);
    const rotation = localAt(rig, clip, node, 'rotation', time);
    return compose(above, unmirrored({ translation, rotation, scale: rig[node].rest.scale }));
  }, top);
}

/** Whether all its keys have this value, to within a share of it. By default it is the first key's. */
export function holds(track: Track | undefined, value?: ArrayLike<number>, share = ROUNDING): boolean {
  if (!track) return true;
  const { values, width, interpolation } = track;
  const held = value ?? valueAt(track, 0);
  const slack = share * maxAbs(held) + 1e-9;
  for (let i = 0; i < values.length; i++) {
    const isTangent = interpolation === 'CUBICSPLINE' && Math.floor(i / width) % 3 !== 1;
    if (Math.abs(values[i] - (isTangent ? 0 : held[i % width])) > slack) return false;
  }
  return true;
}

export const tracksOf = ({ tracks }: RigClip) => [...tracks.values()].flatMap((own) => Object.values(own));
export const isStill = (clip: RigClip) => tracksOf(clip).every((track) => holds(track));
export const endOf = (clip: RigClip) => Math.max(0, ...tracksOf(clip).map(({ times }) => times[times.length - 1]));

/** `nodes` are the rig's. Channels that drive anything but a node are left out. */
export function rigClipOf(animation: Animation, nodes: Node[]): RigClip {
  const clip: RigClip = { name: animation.getName(), tracks: new Map() };
  for (const channel of animation.listChannels()) {
    const [target, sampler] = [channel.getTargetNode(), channel.getSampler()];
    const path = PATHS.find((known) => known === channel.getTargetPath());
    if (!target || !sampler || !path) continue;
    const track = trackOf(sampler, path === 'rotation');
    const width = { translation: 3, rotation: 4, scale: 3, weights: Math.floor(track.width) || 1 }[path];
    if (track.width !== width || !Number.isFinite(maxAbs(track.times) + maxAbs(track.values))) {
      throw new InputError(
        `the animation ${quote(clip.name)} has keys for ${quote(target.getName())} that are missing or NaN. Export it again.`,
      );
    }
    const node = nodes.indexOf(target);
    clip.tracks.set(node, { ...clip.tracks.get(node), [path]: track });
  }
  return clip;
}
