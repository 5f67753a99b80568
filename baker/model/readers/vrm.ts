// What the baker must know of VRM, to leave a file as one.
import { Document, type Node } from '@gltf-transform/core';
import { rawExtension } from './raw-extensions.js';

interface Vrm0 {
  secondaryAnimation?: { boneGroups?: { bones?: number[] }[] };
}

interface SpringBones {
  springs?: { joints?: { node: number }[] }[];
}

const listOf = <T>(value: T[] | undefined): T[] => (Array.isArray(value) ? value : []);

export const isVrm = (document: Document) => ['VRM', 'VRMC_vrm'].some((name) => rawExtension(document.getRoot(), name));

/** The spring bones of VRM 0.x and 1.0, and the nodes under a constraint, in the document of a rig's nodes. */
export function vrmDrivenNodes([anyNode]: Node[]): Set<Node> {
  const root = anyNode && Document.fromGraph(anyNode.getGraph())?.getRoot();
  if (!root) return new Set();
  const nodes = root.listNodes();
  const at = (index: number) => nodes[index] ?? [];

  // Version 0.x names only the top of each chain.
  const groups = listOf(rawExtension<Vrm0>(root, 'VRM')?.secondaryAnimation?.boneGroups);
  const chains = new Set(groups.flatMap((group) => listOf(group?.bones).flatMap(at)));
  for (const node of chains) for (const child of node.listChildren()) chains.add(child);

  const springs = listOf(rawExtension<SpringBones>(root, 'VRMC_springBone')?.springs);
  const joints = springs.flatMap((spring) => listOf(spring?.joints).flatMap((joint) => at(joint?.node)));
  return new Set([...chains, ...joints, ...nodes.filter((node) => rawExtension(node, 'VRMC_node_constraint'))]);
}
