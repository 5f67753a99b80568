import type { Accessor, Document, GLTF, Node } from '@gltf-transform/core';
import type { Track } from '../../../shared/rig/track.js';
import type { Rig } from './rig.js';
import { endOf, holds, PATHS, type RigClip, type TrackPath } from './rig-clip.js';

interface Channel {
  node: number;
  path: TrackPath;
  track: Track;
}

const TYPES = { translation: 'VEC3', rotation: 'VEC4', scale: 'VEC3', weights: 'SCALAR' } as const;

/**
 * Exporters key every bone's place and scale, though few ever leave their rest. Such a track is needed only to undo
 * what another clip does. Gives the paths that are needed, for each node.
 */
function neededPaths(rig: Rig, clips: RigClip[]): TrackPath[][] {
  return rig.map(({ rest }, node) =>
    PATHS.filter(
      (path) =>
        path === 'rotation' ||
        path === 'weights' ||
        clips.some(({ tracks }) => !holds(tracks.get(node)?.[path], rest[path])),
    ),
  );
}

/** A clip lasts as long as its longest track, so one of those stays even if none is needed. */
function channelsOf(clip: RigClip, needed: TrackPath[][]): Channel[] {
  const all = [...clip.tracks].flatMap(([node, tracks]) =>
    PATHS.flatMap((path) => (tracks[path] ? [{ node, path, track: tracks[path] }] : [])),
  );
  const end = endOf(clip);
  const lasts = ({ track: { times } }: Channel) => times[times.length - 1] === end;
  const kept = all.filter(({ node, path }) => needed[node].includes(path));
  return kept.some(lasts) ? kept : [...kept, all.find(lasts) as Channel];
}

/** Makes accessors. Most tracks have the same times, and many hold the same value, so those of one `sharedAs` kind are made once. */
function accessorMaker(document: Document) {
  const known = new Map<string, Accessor>();
  return (numbers: ArrayLike<number>, type: GLTF.AccessorType, sharedAs?: string) => {
    const floats = new Float32Array(numbers);
    const key = sharedAs && sharedAs + Buffer.from(floats.buffer).toString('latin1');
    const accessor = (key && known.get(key)) || document.createAccessor().setType(type).setArray(floats);
    if (key) known.set(key, accessor);
    return accessor;
  };
}

/** Makes each of `clips` an animation of the document. `own` are those that it has already. */
export function addClips(
  document: Document,
  { rig, nodes }: { rig: Rig; nodes: Node[] },
  own: RigClip[],
  clips: RigClip[],
) {
  const needed = neededPaths(rig, [...own, ...clips]);
  const accessorOf = accessorMaker(document);
  for (const clip of clips) {
    const animation = document.createAnimation(clip.name);
    for (const { node, path, track } of channelsOf(clip, needed)) {
      const sampler = document
        .createAnimationSampler()
        .setInput(accessorOf(track.times, 'SCALAR', 'times'))
        .setOutput(accessorOf(track.values, TYPES[path], track.times.length <= 2 ? path : undefined))
        .setInterpolation(track.interpolation as GLTF.AnimationSamplerInterpolation);
      const channel = document.createAnimationChannel().setTargetNode(nodes[node]).setTargetPath(path);
      animation.addSampler(sampler).addChannel(channel.setSampler(sampler));
    }
  }
}
