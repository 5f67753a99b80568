import type { Animatable } from '@babylonjs/core/Animations/animatable.js';
import type { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import type { RuntimeAnimation } from '@babylonjs/core/Animations/runtimeAnimation.js';
import { clamp, smoothstep } from '../../shared/algebra/vector.js';
import { checkNumber } from '../core/base/checks.js';
import { collectEvents } from '../core/clips/events.js';
import type { Asset, Body, ClipEvent, ClipState, PlayOptions } from '../core/index.js';
import type { Parts } from './parts.js';
import { tagOf } from './tags.js';

/** Babylon's weight for a group that is not blended. */
const UNWEIGHTED = -1;

interface Entry extends ClipState {
  group: AnimationGroup;
  /** Among the asset's clips. */
  order: number;
  /** Kept past the group's end, when Babylon has dropped it, to read the last frame that it showed. */
  clock?: RuntimeAnimation;
  /** The weight with which a group that has stopped still shows. */
  held: number;
}

/** Seconds. A group that stops this near its end has reached it. */
const AT_END = 1e-4;
/** Stands in for a speed of 0, at which Babylon forgets the frame that a group was sent to. */
export const STILL = 1e-9;

const framesPerSecond = (group: AnimationGroup) => group.targetedAnimations[0]?.animation.framePerSecond ?? 60;
/** The animatable that tells a group's time. Those that a mask leaves out stand still. */
function clockOf({ animatables, mask }: AnimationGroup): Animatable | undefined {
  for (let i = 0; mask && !mask.disabled && i < animatables.length; i++)
    if (mask.retainsTarget(animatables[i].target.name)) return animatables[i];
  return animatables[0];
}

const frameOf = (group: AnimationGroup) => clockOf(group)?.masterFrame || 0;
const weightOf = (group: AnimationGroup) => {
  const weight = group.animatables[0]?.weight ?? group.weight;
  return weight < 0 ? 1 : weight;
};

/** Babylon never shows a group at the weight of 0, so a bone that no other clip moves would keep the last share of it. */
function finishFadingOut(group: AnimationGroup, hasShown: boolean): void {
  const showing = group.animatables.filter(({ paused }) => hasShown && !paused);
  for (const animation of showing.flatMap((animatable) => animatable.getAnimations())) animation.reset(true);
  group.stop(true).weight = UNWEIGHTED;
}

/** Animation groups say what plays, whether `play` or the game starts them; the body is told to follow. */
export class ClipDriver {
  listener: ((event: ClipEvent) => void) | undefined;
  paused = false;
  private readonly events: ClipEvent[] = [];
  /** The group whose events are reported, and up to what time. */
  private watched: AnimationGroup | undefined;
  private reported = 0;
  private way = 1;
  private wasRunning = false;
  private readonly entries: Entry[];
  private readonly entryOf: Map<AnimationGroup, Entry>;
  /** Those that play or still show. A character may have a hundred clips, and a frame visits only these. */
  private readonly live: Entry[] = [];
  private readonly active: Entry[] = [];
  private fade: { to: AnimationGroup; from: Map<AnimationGroup, number>; seconds: number; elapsed: number } | undefined;

  private readonly asset: Asset;
  /** The model's own, and those from elsewhere that animated it when a clip was last started or stopped. */
  private groups: AnimationGroup[];

  constructor(private readonly parts: Parts) {
    const { asset, groups } = parts;
    this.asset = asset;
    this.groups = groups;
    this.entries = asset.dynamics.clips.flatMap(({ name, animation }, order) => {
      const group = groups.find((candidate) => tagOf(candidate)?.index === animation);
      return group ? [{ clip: name, time: 0, weight: 0, held: 0, group, order }] : [];
    });
    this.entryOf = new Map(this.entries.map((entry) => [entry.group, entry]));
  }

  /** The group that is, or is fading in to be, the heaviest; else the last one, which holds its end. */
  get leader(): AnimationGroup | undefined {
    if (this.fade) return this.fade.to;
    let leader: AnimationGroup | undefined;
    for (const group of this.groups) {
      if (group.isStarted && !group.isAdditive && (!leader || weightOf(group) > weightOf(leader))) leader = group;
    }
    return leader ?? this.watched;
  }

  /** The leader's name in the file, whatever a copy of its group is called. */
  get clip(): string | undefined {
    const { leader } = this;
    return leader && (this.entryOf.get(leader)?.clip ?? leader.name);
  }

  get time(): number {
    const { leader } = this;
    return leader?.isStarted ? frameOf(leader) / framesPerSecond(leader) : this.reported;
  }

  setSpeed(speed: number): void {
    checkNumber('speed', speed);
    if (this.leader) this.leader.speedRatio = speed || STILL;
  }

  setPaused(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    // Babylon poses nothing for a group that is paused before its first frame.
    const { leader } = this;
    if (paused && !this.fade && leader?.isStarted && !clockOf(leader)?.animationStarted)
      this.goTo(leader, this.reported);
    for (const group of this.groups) if (group.isStarted) group[paused ? 'pause' : 'restart']();
  }

  seek(time: number): void {
    checkNumber('time', time);
    const group = this.leader;
    if (!group) return;
    if (!group.isStarted) group.start(false, group.speedRatio);
    if (this.paused) group.pause();
    this.goTo(group, time);
  }

  play(name: string, { loop, fade = 0, speed = 1, time = 0 }: PlayOptions): AnimationGroup {
    checkNumber('fade', fade, 0);
    checkNumber('speed', speed);
    checkNumber('time', time);
    this.findGroups();
    const baked = this.entries.find(({ clip }) => clip === name);
    const group = baked?.group ?? this.groups.find((candidate) => candidate.name === name);
    if (!group)
      throw new RangeError(`The character has no clip "${String(name)}". It has: ${this.asset.clips.join(', ')}.`);
    const looping =
      loop ?? (baked ? this.asset.clip(name).loop : !this.parts.groups.includes(group) && group.loopAnimation);
    this.setPaused(false);
    if (fade === 0) this.stopGroups();
    const from = new Map(
      this.groups.filter((other) => other.isStarted && !other.isAdditive).map((other) => [other, weightOf(other)]),
    );
    this.fade = fade > 0 ? { to: group, from, seconds: fade, elapsed: 0 } : undefined;
    // A clip that is still fading out fades back in from where it is.
    if (from.has(group) && looping) {
      group.loopAnimation = true;
      group.speedRatio = speed || STILL;
    } else {
      group.stop(true).weight = fade > 0 ? (from.get(group) ?? 0) : UNWEIGHTED;
      group.start(looping, speed || STILL);
      this.watched = group;
      this.reported = speed < 0 ? group.to / framesPerSecond(group) : 0;
      if (time !== 0) this.goTo(group, time);
    }
    this.advanceFade(0);
    return group;
  }

  stop(): void {
    this.findGroups();
    this.stopGroups();
  }

  private findGroups(): void {
    const { root, groups, nodes } = this.parts;
    const own = new Set<unknown>([...groups, ...nodes]);
    const isForeign = (group: AnimationGroup) =>
      !own.has(group) &&
      tagOf(group)?.asset !== this.asset &&
      group.targetedAnimations.some(({ target }) => own.has(target));
    this.groups = [...groups, ...root.getScene().animationGroups.filter(isForeign)];
  }

  private stopGroups(): void {
    this.fade = this.watched = undefined;
    this.reported = 0;
    for (const group of this.groups) if (!group.isAdditive) group.stop(true).weight = UNWEIGHTED;
    for (const entry of this.entries) {
      entry.clock = undefined;
      entry.held = entry.weight = 0;
    }
  }

  /** Returns how to put the groups back as they are now. */
  save(): () => void {
    const { paused, watched, reported } = this;
    const fade = this.fade && { ...this.fade };
    const playing = this.groups
      .filter(({ isStarted }) => isStarted)
      .map((group) => {
        const { loopAnimation, speedRatio, weight } = group;
        return { group, loopAnimation, speedRatio, weight, frame: frameOf(group) };
      });
    return () => {
      this.paused = false;
      this.stopGroups();
      if (playing.length === 0) watched?.start().goToFrame(reported * framesPerSecond(watched));
      for (const { group, loopAnimation, speedRatio, weight, frame } of playing) {
        // A group's clock starts at its first frame, which would otherwise be the next one, and make it a frame late.
        for (const animatable of group.start(loopAnimation, speedRatio).animatables)
          animatable._animate(this.parts.root.getScene()._animationTime);
        group.goToFrame(frame).weight = weight;
      }
      Object.assign(this, { fade: fade && { ...fade }, watched, reported });
      this.setPaused(paused);
    };
  }

  /** Before Babylon animates. */
  advanceFade(seconds: number): void {
    if (!this.fade || this.paused) return;
    const { to, from } = this.fade;
    this.fade.elapsed += seconds;
    const share = smoothstep(this.fade.elapsed / this.fade.seconds);
    for (const [group, weight] of from) group.weight = weight * (1 - share);
    to.weight = (from.get(to) ?? 0) * (1 - share) + share;
    if (share < 1) return;
    for (const [group, weight] of from) if (group !== to) finishFadingOut(group, weight > 0);
    to.weight = UNWEIGHTED;
    this.fade = undefined;
  }

  /** After Babylon has animated. It fills what the weights leave with the pose that stopped groups left behind. */
  steer(body: Body): void {
    const { groups, live, active } = this;
    let playing = 0;
    let held = 0;
    let leader: AnimationGroup | undefined;
    for (let i = 0; i < groups.length; i++) {
      const group = groups[i];
      if (!group.isStarted || group.isAdditive) continue;
      playing += weightOf(group);
      if (!leader || weightOf(group) > weightOf(leader)) leader = group;
      const entry = this.entryOf.get(group);
      if (entry && !live.includes(entry)) {
        live.push(entry);
        live.sort((a, b) => a.order - b.order);
      }
    }
    for (let i = 0; i < live.length; i++) {
      const entry = live[i];
      const started = entry.group.isStarted && !entry.group.isAdditive;
      if (!started && entry.clock) entry.held = entry.weight;
      if (started) entry.clock = clockOf(entry.group)?.getAnimations()[0];
      if (entry.clock) entry.time = entry.clock.currentFrame / framesPerSecond(entry.group);
      if (!started) entry.clock = undefined;
      if (started || playing >= 1) entry.held = 0;
      held += entry.held;
    }
    let count = 0;
    for (let i = 0; i < live.length; i++) {
      const entry = live[i];
      entry.weight = entry.clock
        ? weightOf(entry.group) / Math.max(1, playing)
        : (entry.held * (1 - playing)) / Math.max(1, held);
      if (entry.weight > 0 && Number.isFinite(entry.weight + entry.time)) active[count++] = entry;
      if (!entry.clock && entry.held === 0) live.splice(i--, 1);
    }
    body.follow(active, count);
    this.collectEvents(this.fade?.to ?? leader ?? this.watched);
  }

  reportEvents(): void {
    if (this.events.length > 0) for (const event of this.events.splice(0)) this.listener?.(event);
  }

  private goTo(group: AnimationGroup, time: number): void {
    const duration = group.to / framesPerSecond(group);
    const looping = group.loopAnimation && duration > 0;
    this.watched = group;
    this.reported = looping ? time - Math.floor(time / duration) * duration : clamp(time, 0, duration);
    group.goToFrame(this.reported * framesPerSecond(group), this.fade !== undefined);
  }

  private collectEvents(group: AnimationGroup | undefined): void {
    const entry = group && this.entryOf.get(group);
    if (!group || !entry) return;
    const clip = this.asset.clip(entry.clip);
    // A group whose range runs backward has the speed of its animatables negated.
    const animatable = group.animatables[0];
    if (animatable) this.way = Math.sign(animatable.speedRatio);
    const { way } = this;
    const from = group === this.watched ? this.reported : entry.time;
    let to = clamp(entry.time, 0, clip.duration);
    if (group.loopAnimation && way * (to - from) < -AT_END) to += way * clip.duration;
    else if (!group.isStarted && Math.abs(to - (way > 0 ? clip.duration : 0)) < AT_END) to += 2 * way * AT_END;
    // A group that has stopped was last seen by the frame before.
    const running = group.isStarted || this.wasRunning;
    if (this.listener && running && way * (to - from) > 0)
      collectEvents(clip, group.loopAnimation, clamp(from, 0, clip.duration), to, this.events);
    this.wasRunning = group.isStarted;
    this.watched = group;
    // A loop that opens backward on its last frame has not wrapped yet.
    const opens = group.loopAnimation && way < 0 && to === from && to === clip.duration;
    this.reported = opens ? to - AT_END / 2 : entry.time;
  }
}
