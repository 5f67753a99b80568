import { basename } from 'node:path';
import type { Accessor, Document, GLTF, Node } from '@gltf-transform/core';
import type { Track } from '../../../shared/rig/track.js';
import type { Cache } from '../../base/cache/cache.js';
import { blamingModel, InputError } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { listed, quote } from '../../base/wording.js';
import type { SourceModel } from '../readers/model.js';
import { nameClips } from './clip-names.js';
import { type FileClips, readClips } from './read-clips.js';
import { type Rig, rigOf } from './rig.js';
import { endOf, holds, PATHS, type RigClip, rigClipOf, type TrackPath } from './rig-clip.js';

type ClipFile = FileClips & { path: string };

const TYPES = { translation: 'VEC3', rotation: 'VEC4', scale: 'VEC3', weights: 'SCALAR' } as const;

/**
 * Exporters key every bone's place and scale, though few ever leave their rest. Such a track is needed only to undo
 * what another clip does.
 */
function neededTracks(rig: Rig, clips: RigClip[]): (node: number, path: TrackPath) => boolean {
  const needed = rig.map(({ rest }, node) =>
    PATHS.filter(
      (path) =>
        path === 'rotation' ||
        path === 'weights' ||
        clips.some(({ tracks }) => !holds(tracks.get(node)?.[path], rest[path])),
    ),
  );
  return (node, path) => needed[node].includes(path);
}

function addAnimation(document: Document, name: string, channels: { node: Node; path: TrackPath; track: Track }[]) {
  const animation = document.createAnimation(name);
  const store = (numbers: ArrayLike<number>, type: GLTF.AccessorType) =>
    document.createAccessor().setType(type).setArray(Float32Array.from(numbers));
  const inputs = new Map<string, Accessor>();
  for (const { node, path, track } of channels) {
    const times = Buffer.from(Float32Array.from(track.times).buffer).toString('latin1');
    const input = inputs.get(times) ?? store(track.times, 'SCALAR');
    inputs.set(times, input);
    const sampler = document
      .createAnimationSampler()
      .setInput(input)
      .setOutput(store(track.values, TYPES[path]))
      .setInterpolation(track.interpolation as GLTF.AnimationSamplerInterpolation);
    const channel = document.createAnimationChannel().setTargetNode(node).setTargetPath(path).setSampler(sampler);
    animation.addSampler(sampler).addChannel(channel);
  }
}

/** Files of one library miss the same bones, and share a line. */
function reportMisses(files: ClipFile[], warn: (message: string) => void): void {
  const lines = new Map<string, string[]>();
  for (const { path, clips, unmatched, absent } of files) {
    const found = [
      clips.length === 0 && 'there is no animation to take.',
      unmatched.length > 0 && `the model has no match for the bones ${listed(unmatched.map(quote))}.`,
      absent.length > 0 &&
        `there is no match for the model's bones ${listed(absent.map(quote))}, which follow their parents.`,
    ];
    for (const line of found) if (line) lines.set(line, [...(lines.get(line) ?? []), basename(path)]);
  }
  for (const [line, names] of lines) warn(`in ${listed(names)}, ${line}`);
}

/** Adds the clips of other files to the model's own animations. */
export async function importClips(
  { document, path: modelPath }: SourceModel,
  paths: string[],
  cache: Cache,
  warn: (message: string) => void,
): Promise<void> {
  const { rig, nodes } = blamingModel(modelPath, () => rigOf(document));
  const rigKey = cache.keyOf('rig', rig);
  const files: ClipFile[] = [];
  let seconds = 0;
  for (const path of paths) {
    const file = { ...(await readClips(path, rig, rigKey, cache)), path };
    files.push(file);
    seconds += file.clips.reduce((sum, clip) => sum + endOf(clip), 0);
    checkLimit(seconds, LIMITS.totalSeconds, 'seconds of clips', 'Name fewer files in "animations".', path);
  }
  const imported = files.flatMap(({ clips }) => clips);
  if (imported.length === 0)
    throw new InputError('this file has no animation. Export it again with its clips.', { place: paths[0] });
  reportMisses(files, warn);

  const animations = document.getRoot().listAnimations();
  const own = blamingModel(modelPath, () => animations.map((animation) => rigClipOf(animation, nodes)));
  const names = nameClips(
    files.map(({ path, clips }) => ({ path, names: clips.map(({ name }) => name) })),
    own.map(({ name }) => name),
    warn,
  ).flat();
  const isNeeded = neededTracks(rig, [...own, ...imported]);
  for (const [i, clip] of imported.entries()) {
    const all = [...clip.tracks].flatMap(([node, tracks]) =>
      PATHS.flatMap((path) => {
        const track = tracks[path];
        return track ? [{ node: nodes[node], path, track, needed: isNeeded(node, path) }] : [];
      }),
    );
    // The clip lasts as long as its longest track, so one of those stays.
    const end = Math.max(...all.map(({ track }) => track.times[track.times.length - 1]));
    const longest = all.filter(({ track }) => track.times[track.times.length - 1] === end);
    if (!longest.some(({ needed }) => needed) && longest.length > 0) longest[0].needed = true;
    const channels = all.filter(({ needed }) => needed);
    if (channels.length > 0) addAnimation(document, names[i], channels);
    else warn(`the clip ${quote(names[i])} moves nothing that the model has, and is left out.`);
  }
}
