// Animation pointers that say what an ordinary channel could.
import type { AnimationChannel, Document, GLTF, Node } from '@gltf-transform/core';
import { type ChannelTarget, resolveTarget } from '../../../shared/format/glb.js';
import { rawJson } from './raw-extensions.js';

const rawTargetOf = (channel: AnimationChannel) => rawJson<{ target: ChannelTarget }>(channel).target;

/** What a channel's `KHR_animation_pointer` points at, or an empty string. */
export function pointerOf(channel: AnimationChannel): string {
  return String(rawTargetOf(channel)?.extensions?.KHR_animation_pointer?.pointer ?? '');
}

/** A pointer to a mesh's weights drives the nodes that show the mesh, and have no weights of their own. */
function nodesOfMeshPointer(document: Document, pointer: string): Node[] {
  const index = /^\/meshes\/(\d+)\/weights$/.exec(pointer)?.[1];
  if (index === undefined) return [];
  const mesh = document.getRoot().listMeshes()[Number(index)];
  const nodes = document.getRoot().listNodes();
  return nodes.filter((node) => node.getMesh() === mesh && node.getWeights().length === 0);
}

/** Gives the channels that point at a node's transform or weights that node as their target, so the stages see them. */
export function resolvePointers(document: Document): void {
  const nodes = document.getRoot().listNodes();
  for (const animation of document.getRoot().listAnimations()) {
    for (const channel of animation.listChannels().filter(pointerOf)) {
      const { node = -1, path } = resolveTarget(rawTargetOf(channel) as ChannelTarget);
      if (nodes[node]) channel.setTargetNode(nodes[node]).setTargetPath(path as GLTF.AnimationChannelTargetPath);
      const [first, ...others] = nodesOfMeshPointer(document, pointerOf(channel));
      if (first) channel.setTargetNode(first).setTargetPath('weights');
      for (const other of others) animation.addChannel(channel.clone().setTargetNode(other));
    }
  }
}
