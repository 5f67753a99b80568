import {
  type AnimationAction,
  type AnimationClip,
  AnimationMixer,
  LoopOnce,
  LoopPingPong,
  LoopRepeat,
  NormalAnimationBlendMode,
} from 'three';
import { clamp, smoothstep } from '../../shared/algebra/vector.js';
import { checkNumber } from '../core/base/checks.js';
import { collectEvents } from '../core/clips/events.js';
import type { Body, ClipEvent, ClipState, PlayOptions } from '../core/index.js';
import { isWithin, type Parts } from './parts.js';

/** A mixer has no public list of the actions that play, nor an action of the way that it goes in a ping-pong. */
type Mixer = AnimationMixer & { _actions: AnimationAction[]; _nActiveActions: number };
type Action = AnimationAction & { _loopCount: number };

/** Seconds. Clips whose lengths differ by less are as long as each other. */
const SAME_TIME = 1e-4;

const isReturning = (action: AnimationAction) =>
  action.loop === LoopPingPong && (action as Action)._loopCount % 2 === 1;
const timeOf = (action: AnimationAction) =>
  isReturning(action) ? action.getClip().duration - action.time : action.time;

/** A mixer's actions say what plays, whether `play` or the game starts them; the body is told to follow. */
export class ClipDriver {
  /** Those that the leading clip has passed, until they are reported. */
  readonly events: ClipEvent[] = [];
  mixer: AnimationMixer;
  /** The mixer that the world updates. The game updates any other. */
  private readonly own: AnimationMixer;
  /** The baked clip that each of three.js's clips shows, if any. */
  private readonly baked = new WeakMap<AnimationClip, string | undefined>();
  private readonly actions: AnimationAction[] = [];
  private readonly states: ClipState[] = [];
  private fade:
    | { to: AnimationAction; from: Map<AnimationAction, number>; seconds: number; elapsed: number }
    | undefined;
  /** While it is paused: the actions that were running. */
  private held: AnimationAction[] | undefined;
  /** The action whose events are collected, up to what time, and whether it had ended by then. */
  private watched: AnimationAction | undefined;
  private reported = 0;
  private hadEnded = false;

  constructor(private readonly parts: Parts) {
    this.mixer = this.own = new AnimationMixer(parts.root);
  }

  /** The action that is, or is fading in to be, the heaviest. */
  get leader(): AnimationAction | undefined {
    const count = this.findActions();
    if (this.fade) return this.fade.to;
    let leader: AnimationAction | undefined;
    for (let i = 0; i < count; i++) {
      if (!leader || this.actions[i].getEffectiveWeight() > leader.getEffectiveWeight()) leader = this.actions[i];
    }
    return leader;
  }

  get clip(): string | undefined {
    const clip = this.leader?.getClip();
    return clip && (this.bakedNameOf(clip) ?? clip.name);
  }

  get time(): number {
    const { leader } = this;
    return leader ? timeOf(leader) : 0;
  }

  get paused(): boolean {
    return this.held !== undefined;
  }

  set paused(paused: boolean) {
    if (paused) this.held ??= this.listActions().filter((action) => !action.paused);
    for (const action of this.held ?? []) action.paused = paused;
    if (!paused) this.held = undefined;
  }

  play(given: string | AnimationClip, { loop, fade = 0, speed = 1, time = 0 }: PlayOptions): AnimationAction {
    checkNumber('fade', fade, 0);
    checkNumber('speed', speed);
    checkNumber('time', time);
    const { root, file } = this.parts;
    const clip = typeof given === 'string' ? file.animations.find(({ name }) => name === given) : given;
    if (!clip?.tracks)
      throw new RangeError(`The character has no clip "${String(given)}". It has: ${file.asset.clips.join(', ')}.`);
    const name = this.bakedNameOf(clip);
    // A mixer that repeats a clip without length gets no finite time for it.
    const looping = clip.duration > 0 && (loop ?? (name === undefined || file.asset.clip(name).loop));
    const action = this.mixer.clipAction(clip, root);
    this.paused = false;
    if (fade === 0) this.stop();
    const from = new Map(this.listActions().map((other) => [other, other.getEffectiveWeight()]));
    for (const [other, weight] of from) other.setEffectiveWeight(weight);
    this.fade = fade > 0 ? { to: action, from, seconds: fade, elapsed: 0 } : undefined;
    // A clip that is still fading out fades back in from where it is.
    const resumes = from.has(action) && looping;
    if (!resumes) action.reset();
    action.setLoop(looping ? LoopRepeat : LoopOnce, Infinity).setEffectiveTimeScale(speed);
    action.setEffectiveWeight(fade > 0 ? (from.get(action) ?? 0) : 1).play();
    action.paused = false;
    action.clampWhenFinished = true;
    if (!resumes) this.goTo(action, time);
    if (!resumes && time === 0 && speed < 0) this.reported = action.time = clip.duration;
    return action;
  }

  stop(): void {
    this.fade = undefined;
    for (const action of this.listActions()) action.stop().setEffectiveWeight(1);
  }

  seek(time: number): void {
    checkNumber('time', time);
    const { leader } = this;
    if (!leader) return;
    this.goTo(leader, time);
    // An action pauses itself at its end.
    leader.paused = this.paused;
    this.held?.push(leader);
  }

  /** At the start of a frame. */
  advance(seconds: number): void {
    if (this.fade && !this.paused) this.advanceFade(this.fade, seconds);
    if (this.mixer === this.own) this.own.update(seconds);
  }

  /** After the mixer has posed the rig. */
  steer(body: Body): void {
    const { actions, states } = this;
    const count = this.findActions();
    let total = 0;
    for (let i = 0; i < count; i++) total += actions[i].getEffectiveWeight();
    let followed = 0;
    for (let i = 0; i < count; i++) {
      const clip = this.bakedNameOf(actions[i].getClip());
      if (clip === undefined) continue;
      states[followed] ??= { clip, time: 0, weight: 0 };
      const state = states[followed];
      state.clip = clip;
      state.time = timeOf(actions[i]);
      state.weight = actions[i].getEffectiveWeight() / Math.max(1, total);
      if (state.weight > 0 && Number.isFinite(state.time)) followed++;
    }
    body.follow(states, followed);
    this.collectEvents();
  }

  private advanceFade(fade: NonNullable<ClipDriver['fade']>, seconds: number): void {
    const { to, from } = fade;
    fade.elapsed += seconds;
    const share = smoothstep(fade.elapsed / fade.seconds);
    for (const [action, weight] of from) action.weight = weight * (1 - share);
    to.weight = (from.get(to) ?? 0) * (1 - share) + share;
    if (share < 1) return;
    // A game's mixer shows these weights a frame later, and only then may the actions go.
    if (this.mixer !== this.own && to.getEffectiveWeight() < 1 && to.enabled && to.isScheduled()) return;
    for (const action of from.keys()) if (action !== to) action.stop().setEffectiveWeight(1);
    this.fade = undefined;
  }

  /** Puts first in `actions` those that pose this model and are not additive, and returns their number. */
  private findActions(): number {
    const { _actions: all, _nActiveActions: active } = this.mixer as Mixer;
    const { root } = this.parts;
    let count = 0;
    for (let i = 0; i < active; i++) {
      const target = all[i].getRoot();
      const isHere = isWithin(target, root) || isWithin(root, target);
      if (isHere && all[i].enabled && all[i].blendMode === NormalAnimationBlendMode) this.actions[count++] = all[i];
    }
    return count;
  }

  private listActions(): AnimationAction[] {
    return this.actions.slice(0, this.findActions());
  }

  /** A copy of one of the file's clips counts as that clip, if it has kept its name and length. */
  private bakedNameOf(clip: AnimationClip): string | undefined {
    if (this.baked.has(clip)) return this.baked.get(clip);
    const { asset, animations, loaded } = this.parts.file;
    const isCopy = (of: AnimationClip) => of?.name === clip.name && Math.abs(of.duration - clip.duration) < SAME_TIME;
    const find = (matches: typeof isCopy) =>
      asset.dynamics.clips.find(({ animation }) => matches(animations[animation]) || matches(loaded[animation]));
    const name = (find((other) => other === clip) ?? find(isCopy))?.name;
    this.baked.set(clip, name);
    return name;
  }

  private goTo(action: AnimationAction, time: number): void {
    const { duration } = action.getClip();
    const looping = action.loop !== LoopOnce && duration > 0;
    action.time = looping ? time - Math.floor(time / duration) * duration : clamp(time, 0, duration);
    this.watched = action;
    this.reported = action.time;
    this.hadEnded = false;
  }

  private collectEvents(): void {
    const action = this.leader;
    const name = action && this.bakedNameOf(action.getClip());
    const time = action ? timeOf(action) : 0;
    const from = action === this.watched ? this.reported : time;
    this.watched = action;
    this.reported = time;
    if (!action || name === undefined) return;
    const clip = this.parts.file.asset.clip(name);
    const looping = action.loop === LoopRepeat;
    const way = action.timeScale * this.mixer.timeScale < 0 !== isReturning(action) ? -1 : 1;
    const hasEnded = action.loop === LoopOnce && time === (way > 0 ? action.getClip().duration : 0);
    let to = time;
    if (looping && way * (to - from) < 0) to += way * clip.duration;
    else if (hasEnded && !this.hadEnded) to += way * SAME_TIME;
    this.hadEnded = hasEnded;
    if (way * (to - from) > 0) collectEvents(clip, looping, from, to, this.events);
  }
}
