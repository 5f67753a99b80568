import type { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import type { SuppleCharacter, SuppleWorld } from '../../runtime/babylon/index.js';
import { unpackGlb } from '../../shared/format/glb.js';
import type { ViewerStage } from './stage.js';
import { StandIn } from './stand-in.js';

/** `plain` is the motion without Supple, `baked` the file's ordinary animation, and `live` the simulation. */
export type MotionKind = 'plain' | 'baked' | 'live';

/** An entry of `models.json`. */
export interface ModelEntry {
  name: string;
  url: string;
  /** For a gallery: what it shows, its picture, and files to download by what they are. */
  note?: string;
  picture?: string;
  files?: Record<string, string>;
  /** An animation of the file that stands for the plain motion, such as a shell's guide. */
  beside?: { clip: string; label: string };
}

/** Seconds that a clip which does not loop is held before it plays again. */
const PAUSE = 0.8;
const FADE = 0.25;

/** One model on the stage, in the kinds of motion that can be compared. The live character keeps time for all. */
export class Exhibit {
  private group: AnimationGroup | undefined;
  private held = 0;
  private readonly standIns = new Map<MotionKind, Promise<StandIn>>();
  private shown: StandIn[] = [];

  static async load(stage: ViewerStage, world: SuppleWorld, { url, beside }: ModelEntry): Promise<Exhibit> {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url} could not be loaded: ${await response.text()}`);
    const bytes = new Uint8Array(await response.arrayBuffer());
    return new Exhibit(stage, bytes, await world.load(bytes), beside);
  }

  private constructor(
    private readonly stage: ViewerStage,
    private readonly bytes: Uint8Array,
    readonly character: SuppleCharacter,
    private readonly beside: ModelEntry['beside'],
  ) {}

  /** What the plain motion is called, and whether it is worth showing from the start. */
  get plain(): { label: string; shown: boolean } {
    if (this.beside) return { label: this.beside.label, shown: true };
    const { asset } = this.character;
    const { animations = [] } = unpackGlb(this.bytes).json;
    const isAuthored = asset.clips.some((name) => !animations[asset.motion(name).animation].extras?.supple);
    const isKeyed = asset.clips.some((name) => asset.motion(name).posed);
    return { label: isKeyed && !isAuthored ? 'Spline' : 'Authored', shown: isAuthored };
  }

  /** No clip is the rest pose. */
  play(clip: string | undefined): void {
    this.held = 0;
    if (clip === undefined) this.character.stop();
    this.group = clip === undefined ? undefined : this.character.play(clip, { fade: this.group ? FADE : 0 });
  }

  /** With `compare`, the plain motion stands to the left of the chosen one. */
  async arrange(kind: MotionKind, compare: boolean): Promise<void> {
    const { stage, character } = this;
    const kinds: MotionKind[] = compare && kind !== 'plain' ? ['plain', kind] : [kind];
    const standIns = await Promise.all(kinds.map((wanted) => (wanted === 'live' ? undefined : this.standIn(wanted))));
    for (const { root } of [character, ...this.shown]) root.setEnabled(false);
    this.shown = standIns.filter((standIn) => standIn !== undefined);
    stage.frame(character.asset, kinds.length > 1);
    for (const [i, standIn] of standIns.entries()) {
      const { root } = standIn ?? character;
      root.setEnabled(true);
      stage.place(root, character.asset, kinds.length === 1 ? 0 : 2 * i - 1);
    }
    character.teleport();
  }

  /** In each frame, after the animations. */
  update(seconds: number): void {
    const { group, character } = this;
    if (!group) return;
    const { duration } = character.asset.clip(group.name);
    const time = group.isStarted
      ? group.getCurrentFrame() / group.targetedAnimations[0].animation.framePerSecond
      : duration;
    for (const standIn of this.shown)
      standIn.show(standIn.baked ? group.name : (this.beside?.clip ?? group.name), time);
    this.held = group.isStarted ? 0 : this.held + seconds;
    if (this.held > PAUSE) character.play(group.name);
  }

  async dispose(): Promise<void> {
    this.group = undefined;
    this.character.dispose();
    for (const standIn of await Promise.all(this.standIns.values())) standIn.dispose();
  }

  private standIn(kind: MotionKind): Promise<StandIn> {
    const standIn =
      this.standIns.get(kind) ?? StandIn.load(this.stage.scene, this.bytes, this.character.asset, kind === 'baked');
    this.standIns.set(kind, standIn);
    return standIn;
  }
}
