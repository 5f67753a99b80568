import { clamp, smoothstep } from '../../shared/algebra/vector.js';
import type { Pose } from '../../shared/rig/pose.js';
import type { Motion } from './asset.js';

export interface PlayOptions {
  /** By default, whether the clip was baked as a loop. */
  loop?: boolean;
  /** Seconds to blend from what was playing. The default, 0, cuts; a wobble under way carries over either way. */
  fade?: number;
  /** 1 by default. */
  speed?: number;
  /** Seconds into the clip at which to start. */
  time?: number;
}

/** Where an outside animation system has one clip. */
export interface ClipState {
  clip: string;
  /** Seconds into the clip. */
  time: number;
  /** Weights that sum to less than 1 leave the remainder to the rest pose; more are normalized. */
  weight: number;
}

/** More clips than this at once lose the lightest. */
const MAX_LAYERS = 8;

export class Layer {
  time = 0;
  speed = 0;
  loop = false;
  /** Its weight at the start and at the end of the fade. */
  from = 0;
  to = 0;

  constructor(public motion: Motion) {}

  /** The clip's time `offset` seconds from now. */
  timeAt(offset: number): number {
    const { duration } = this.motion;
    const time = this.time + offset * this.speed;
    return this.loop && duration > 0 ? time - Math.floor(time / duration) * duration : clamp(time, 0, duration);
  }

  /** The same as a share of the clip. */
  phaseAt(offset: number): number {
    return this.motion.duration > 0 ? clamp(this.timeAt(offset) / this.motion.duration, 0, 1) : 0;
  }
}

/** The clips that a body follows, and their blend: the reference motion. */
export class Playback {
  /** The first `count` are in use; the others are kept so that following allocates nothing. */
  readonly layers: Layer[] = [];
  count = 0;
  private fade = 0;
  private sinceFade = 0;

  /** Blends to `motion`, or to the rest pose if there is none. */
  play(motion: Motion | undefined, { loop, fade = 0, speed = 1, time = 0 }: PlayOptions): void {
    if (fade === 0) this.count = 0;
    for (let i = 0; i < this.count; i++) {
      this.layers[i].from = this.weightAt(this.layers[i], 0);
      this.layers[i].to = 0;
    }
    this.fade = fade;
    this.sinceFade = 0;
    if (!motion) return;
    const layer = this.add(motion, time, 1);
    layer.from = 0;
    layer.speed = speed;
    layer.loop = loop ?? motion.loop;
  }

  clear(): void {
    this.count = 0;
    this.fade = 0;
  }

  /** Adds a layer that stands still. */
  add(motion: Motion, time: number, weight: number): Layer {
    if (this.count === MAX_LAYERS) {
      this.layers.sort((a, b) => b.from - a.from);
      this.count--;
    }
    this.layers[this.count] ??= new Layer(motion);
    const layer = this.layers[this.count++];
    layer.motion = motion;
    layer.time = time;
    layer.speed = 0;
    layer.loop = false;
    layer.from = layer.to = weight;
    return layer;
  }

  advance(seconds: number): void {
    const { layers } = this;
    for (let i = 0; i < this.count; i++) layers[i].time = layers[i].timeAt(seconds);
    if (this.fade === 0) return;
    this.sinceFade += seconds;
    if (this.sinceFade < this.fade) return;
    this.fade = 0;
    const last = this.count - 1;
    this.count = last >= 0 && layers[last].to > 0 ? 1 : 0;
    if (this.count === 0) return;
    const arrived = layers[last];
    layers[last] = layers[0];
    layers[0] = arrived;
  }

  weightAt(layer: Layer, offset: number): number {
    if (this.fade === 0) return layer.to;
    return layer.from + (layer.to - layer.from) * smoothstep((this.sinceFade + offset) / this.fade);
  }

  /** The layer that is, or is fading in to be, the heaviest. */
  get leader(): Layer | undefined {
    let leader: Layer | undefined;
    for (let i = 0; i < this.count; i++) if (this.layers[i].to > (leader?.to ?? 0)) leader = this.layers[i];
    return leader;
  }

  /** A number that changes when the set of clips does. */
  get signature(): number {
    let hash = this.count;
    for (let i = 0; i < this.count; i++) hash = (Math.imul(hash, 1009) + this.layers[i].motion.animation) & 0xfffffff;
    return hash;
  }

  /** A blend of large poses is no equilibrium, so the body has to be simulated through it. */
  get isBlendingPoses(): boolean {
    for (let i = 0; i < this.count; i++) {
      const weight = this.weightAt(this.layers[i], 0);
      if (this.layers[i].motion.posed && weight > 0 && weight < 1) return true;
    }
    return false;
  }

  /** Adds the blended `positions` or `loads`, `offset` seconds from now, to `rank` numbers of `out` from `to`. */
  addBlend(field: 'positions' | 'loads', offset: number, rank: number, out: Float32Array | Float64Array, to: number) {
    for (let i = 0; i < this.count; i++) {
      const layer = this.layers[i];
      const { steps } = layer.motion;
      const values = field === 'loads' ? layer.motion.loads : layer.motion.positions;
      const exact = layer.phaseAt(offset) * steps;
      const frame = Math.min(Math.floor(exact), steps - 1);
      const weight = this.weightAt(layer, offset);
      const late = weight * (exact - frame);
      const early = weight - late;
      for (let k = 0, at = frame * rank; k < rank; k++, at++)
        out[to + k] += early * values[at] + late * values[at + rank];
    }
  }

  /** Sets `pose` to the blend of the clips' own node animations. */
  samplePose(pose: Pose): void {
    let total = 1;
    for (let i = 0; i < this.count; i++) total -= this.weightAt(this.layers[i], 0);
    total = total > 1e-9 ? total : 0;
    if (total > 0) pose.locals.set(pose.skeleton.rest);
    for (let i = 0; i < this.count; i++) {
      const layer = this.layers[i];
      const weight = this.weightAt(layer, 0);
      if (weight === 0) continue;
      if (total === 0) pose.sample(layer.motion.tracks, layer.timeAt(0));
      else pose.blend(layer.motion.tracks, layer.timeAt(0), weight / (total + weight));
      total += weight;
    }
    pose.update();
  }
}
