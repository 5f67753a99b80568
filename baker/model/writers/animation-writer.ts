import type { Accessor, Animation, AnimationSampler, Document, GLTF, Node } from '@gltf-transform/core';
import { flatten } from '../../../shared/algebra/vector.js';
import type { BakerMark } from '../../../shared/format/glb.js';

const SHORT = 32767;

/** An animation that the model did not bring, marked so that a later bake takes it out. */
export function createAddedAnimation(document: Document, name: string): Animation {
  const mark: BakerMark = {};
  return document.createAnimation(name).setExtras({ supple: mark });
}

export function copyAnimation(document: Document, name: string, source: Animation | undefined): Animation {
  const animation = createAddedAnimation(document, name);
  for (const channel of source?.listChannels() ?? []) {
    const sampler = (channel.getSampler() as AnimationSampler).clone();
    animation.addSampler(sampler).addChannel(channel.clone().setSampler(sampler));
  }
  return animation;
}

/** Writes one animation's samplers. What it replaces stays in the file, marked, so that a bake can be undone. */
export class AnimationWriter {
  private readonly inputs = new Map<string, Accessor>();

  constructor(
    readonly document: Document,
    private readonly animation: Animation,
  ) {}

  get hasChannels(): boolean {
    return this.animation.listChannels().length > 0;
  }

  sampler(times: number[], values: Float64Array[], type: GLTF.AccessorType): AnimationSampler {
    const store = (numbers: ArrayLike<number>, kind: GLTF.AccessorType) =>
      this.document.createAccessor().setType(kind).setArray(Float32Array.from(numbers));
    const input = this.inputs.get(times.join()) ?? store(times, 'SCALAR');
    this.inputs.set(times.join(), input);
    const sampler = this.document
      .createAnimationSampler()
      .setInput(input)
      .setOutput(store(flatten(values), type));
    this.animation.addSampler(sampler);
    return sampler;
  }

  /** Unit quaternions as 16-bit integers, which glTF allows for rotations alone. */
  rotationSampler(times: number[], values: Float64Array[]): AnimationSampler {
    const sampler = this.sampler(times, values, 'VEC4');
    const shorts = Int16Array.from(flatten(values), (value) => Math.round(SHORT * value));
    sampler.getOutput()?.setArray(shorts).setNormalized(true);
    return sampler;
  }

  drive(node: Node, path: GLTF.AnimationChannelTargetPath, sampler: AnimationSampler): void {
    const existing = this.animation
      .listChannels()
      .find((channel) => channel.getTargetNode() === node && channel.getTargetPath() === path);
    const [earlier, replaced] = [existing?.getExtras().supple as BakerMark | undefined, existing?.getSampler()];
    const mark: BakerMark = earlier ?? (replaced ? { original: this.animation.listSamplers().indexOf(replaced) } : {});
    const channel = existing ?? this.document.createAnimationChannel().setTargetNode(node).setTargetPath(path);
    channel.setSampler(sampler).setExtras({ ...channel.getExtras(), supple: mark });
    // Adding a channel again would move it to the end.
    if (!existing) this.animation.addChannel(channel);
    // What the baker itself wrote before need not stay.
    if (!earlier || !replaced || this.animation.listChannels().some((other) => other.getSampler() === replaced)) return;
    const accessors = [replaced.getInput(), replaced.getOutput()];
    replaced.dispose();
    for (const accessor of accessors) if (accessor?.listParents().length === 1) accessor.dispose();
  }
}
