import { type Accessor, type Document, PropertyType } from '@gltf-transform/core';
import type { BakerMark } from '../../../shared/format/glb.js';
import { ownTargetCount } from '../surface/part.js';
import { releaseAccessors } from './source-file.js';

function markOf(property: { getExtras(): Record<string, unknown> }): BakerMark | undefined {
  return property.getExtras()?.supple as BakerMark | undefined;
}

/** Takes an earlier bake out of a document, so that baking it again gives what its source would. */
export function unbake(document: Document): void {
  const root = document.getRoot();
  const released = new Set<Accessor | null>();
  for (const animation of root.listAnimations()) {
    const samplers = animation.listSamplers();
    const replaced = new Set(markOf(animation) ? samplers : []);
    for (const channel of animation.listChannels()) {
      const [mark, sampler] = [markOf(channel), channel.getSampler()];
      if (!mark || !sampler) continue;
      replaced.add(sampler);
      const { supple: _, ...extras } = channel.getExtras();
      if (samplers[mark.original ?? -1]) channel.setSampler(samplers[mark.original ?? -1]).setExtras(extras);
      else channel.dispose();
    }
    for (const sampler of replaced) {
      released.add(sampler.getInput()).add(sampler.getOutput());
      sampler.dispose();
    }
    if (markOf(animation)) animation.dispose();
  }
  for (const mesh of root.listMeshes()) {
    const own = ownTargetCount(mesh);
    if (own === (mesh.listPrimitives()[0]?.listTargets().length ?? 0)) continue;
    for (const target of mesh.listPrimitives().flatMap((primitive) => primitive.listTargets().slice(own))) {
      for (const accessor of target.listAttributes()) released.add(accessor);
      target.dispose();
    }
    mesh.setWeights(mesh.getWeights().slice(0, own));
    for (const node of root.listNodes()) if (node.getMesh() === mesh) node.setWeights(node.getWeights().slice(0, own));
  }
  const isUnused = (accessor: Accessor | null): accessor is Accessor =>
    accessor?.listParents().every((parent) => parent.propertyType === PropertyType.ROOT) ?? false;
  releaseAccessors(document, [...released].filter(isUnused));
}
