import { clamp } from '../../../shared/algebra/vector.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { PlayableClip } from '../asset/asset.js';
import type { Archive } from '../base/archive.js';
import { type ClipEvent, collectEvents } from './events.js';

/**
 * The settings of `play`.
 *
 * @example
 * const once: PlayOptions = { loop: false, fade: 0.1 };
 * fox.play('Attack', once);
 */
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

/**
 * Where an outside animation system has one clip.
 *
 * @example
 * const blend: ClipState[] = [
 *   { clip: 'Walk', time: 0.2, weight: 0.7 },
 *   { clip: 'Run', time: 0.3, weight: 0.3 },
 * ];
 * body.follow(blend); // before each advance
 */
export interface ClipState {
  clip: string;
  /** Seconds into the clip. */
  time: number;
  /** Weights that sum to less than 1 leave the remainder to the rest pose; more are normalized. */
  weight: number;
}

/** In seconds. During a step, `offset` leads from the present to the step's end; otherwise it is 0. */
export interface Clock {
  now: number;
  offset: number;
}

/** More clips than this at once lose the lightest. */
const MAX_LAYERS = 8;

export class ClipLayer {
  /** The clip's time when the playback's own time was 0. It runs on past the clip's ends. */
  origin = 0;
  speed = 0;
  loop = false;
  /** Its weight at the start and at the end of the fade. */
  from = 0;
  to = 0;
  /** Events are reported up to this time of the clip. */
  reported = 0;
  /** As of the last `Playback.locate`: the clip's time, the same as a share of the clip, and its weight. */
  time = 0;
  phase = 0;
  weight = 0;
  /** Its share of the blend of itself and the layers before it. */
  share = 0;

  constructor(public motion: PlayableClip) {}
}

/**
 * The clips that a body follows, and their blend: the reference motion. It is a function of the simulation's clock, so
 * a body that nobody touches or reads costs nothing.
 */
export class Playback {
  /** The first `count` are in use; the others are kept so that following allocates nothing. */
  readonly layers: ClipLayer[] = [];
  count = 0;
  private fade = 0;
  private fadeStart = 0;
  /** The clock's reading at which the playback's own time is 0; and that time while it is paused, else -1. */
  private start = 0;
  private pausedAt = -1;

  constructor(private readonly clock: Readonly<Clock>) {
    this.start = clock.now;
  }

  get paused(): boolean {
    return this.pausedAt >= 0;
  }

  set paused(paused: boolean) {
    const time = this.elapsed();
    if (this.paused) this.start = this.clock.now - time;
    this.pausedAt = paused ? time : -1;
  }

  /** Blends to `motion`, or to the rest pose if there is none. */
  play(motion: PlayableClip | undefined, { loop, fade = 0, speed = 1, time = 0 }: PlayOptions): void {
    this.paused = false;
    let kept = 0;
    for (let i = 0; i < this.count && fade > 0; i++) {
      const layer = this.layers[i];
      layer.from = this.locate(layer).weight;
      layer.to = 0;
      if (layer.from === 0) continue;
      this.layers[i] = this.layers[kept];
      this.layers[kept++] = layer;
    }
    this.count = kept;
    this.fade = fade;
    this.fadeStart = this.elapsed();
    if (!motion) return;
    const layer = this.add(motion, time, 1);
    layer.from = 0;
    layer.loop = loop ?? motion.loop;
    this.retime(layer, layer.loop ? time : clamp(time, 0, motion.duration), speed);
  }

  /** Has a layer go on from `time`, at `speed`. */
  retime(layer: ClipLayer, time: number, speed: number): void {
    layer.speed = speed;
    layer.origin = time - speed * this.elapsed();
    layer.reported = this.runningTime(layer);
  }

  /** Changes the leading clip's speed. One that is held at an end goes on from there. */
  setSpeed(speed: number): void {
    const { leader } = this;
    if (!leader || leader.speed === speed) return;
    const time = this.runningTime(leader);
    const staysPastEnd = leader.loop || speed * (time - this.locate(leader).time) > 0;
    this.retime(leader, staysPastEnd ? time : this.locate(leader).time, speed);
  }

  clear(): void {
    this.count = 0;
    this.fade = 0;
  }

  /** Adds a layer that stands still. */
  add(motion: PlayableClip, time: number, weight: number): ClipLayer {
    if (this.count === MAX_LAYERS) {
      this.layers.sort((a, b) => b.from - a.from);
      this.count--;
    }
    this.layers[this.count] ??= new ClipLayer(motion);
    const layer = this.layers[this.count++];
    layer.motion = motion;
    layer.loop = false;
    layer.from = layer.to = weight;
    this.retime(layer, time, 0);
    return layer;
  }

  /** Brings a layer's time, phase and weight up to date. They are fields, since V8 would allocate a returned fraction. */
  locate(layer: ClipLayer): ClipLayer {
    const { duration } = layer.motion;
    const elapsed = this.pausedAt >= 0 ? this.pausedAt : this.clock.now - this.start + this.clock.offset;
    const running = layer.origin + layer.speed * elapsed;
    const time = layer.loop && duration > 0 ? running - Math.floor(running / duration) * duration : running;
    layer.time = Math.min(duration, Math.max(0, time));
    layer.phase = duration > 0 ? layer.time / duration : 0;
    const share = this.fade === 0 ? 1 : Math.max(0, (elapsed - this.fadeStart) / this.fade);
    layer.weight = share >= 1 ? layer.to : layer.from + (layer.to - layer.from) * share * share * (3 - 2 * share);
    return layer;
  }

  /** The layer that is, or is fading in to be, the heaviest. */
  get leader(): ClipLayer | undefined {
    let leader: ClipLayer | undefined;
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
      if (!this.layers[i].motion.posed) continue;
      const weight = this.locate(this.layers[i]).weight;
      if (weight > 0 && weight < 1) return true;
    }
    return false;
  }

  /** Appends the leading clip's events since the last call. */
  collectEvents(out: ClipEvent[]): void {
    const { leader } = this;
    if (!leader) return;
    const time = this.runningTime(leader);
    collectEvents(leader.motion, leader.loop, leader.reported, time, out);
    leader.reported = time;
  }

  /** Adds the blended `positions` or `loads` to `rank` numbers of `out` from `to`. */
  addBlend(field: 'positions' | 'loads', rank: number, out: Float32Array | Float64Array, to: number) {
    for (let i = 0; i < this.count; i++) {
      const layer = this.layers[i];
      const weight = this.locate(layer).weight;
      if (weight === 0) continue;
      const { steps } = layer.motion;
      const values = field === 'loads' ? layer.motion.loads : layer.motion.positions;
      const exact = layer.phase * steps;
      const frame = Math.min(Math.floor(exact), steps - 1);
      const late = weight * (exact - frame);
      const early = weight - late;
      for (let k = 0, at = frame * rank; k < rank; k++, at++)
        out[to + k] += early * values[at] + late * values[at + rank];
    }
  }

  /** Sets `pose.locals` to the blend of the clips' own node animations. */
  sampleLocals(pose: Pose): void {
    let total = 1;
    for (let i = 0; i < this.count; i++) total -= this.locate(this.layers[i]).weight;
    total = total > 1e-9 ? total : 0;
    if (total > 0) pose.locals.set(pose.rest);
    for (let i = 0; i < this.count; i++) {
      const layer = this.layers[i];
      const weight = this.locate(layer).weight;
      if (weight === 0) continue;
      const { moving, still } = layer.motion;
      layer.share = weight / (total + weight);
      if (total === 0) pose.sampleAt(moving, layer, still);
      else pose.blend(moving, layer, still);
      total += weight;
    }
  }

  serialize(archive: Archive): void {
    this.count = archive.number(this.count);
    this.fade = archive.number(this.fade);
    this.fadeStart = archive.number(this.fadeStart);
    this.start = archive.number(this.start);
    this.pausedAt = archive.number(this.pausedAt);
    for (let i = 0; i < this.count; i++) {
      const layer = this.layers[i];
      layer.motion = archive.object(layer.motion);
      layer.loop = archive.flag(layer.loop);
      for (const field of LAYER_NUMBERS) layer[field] = archive.number(layer[field]);
    }
  }

  private elapsed(): number {
    return this.pausedAt >= 0 ? this.pausedAt : this.clock.now - this.start + this.clock.offset;
  }

  private runningTime(layer: ClipLayer): number {
    return layer.origin + layer.speed * this.elapsed();
  }
}

const LAYER_NUMBERS = ['origin', 'speed', 'from', 'to', 'reported'] as const;
