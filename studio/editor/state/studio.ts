import { messageOf } from '../../../baker/base/errors.js';
import { type Progress, STAGES } from '../../../baker/base/progress.js';
import type { BakeReport } from '../../../baker/base/report.js';
import { short } from '../../../baker/base/wording.js';
import { openingClip } from '../../../baker/model/animation/opening-clip.js';
import type { RecipeInput } from '../../../baker/model/recipe/schema.js';
import type { BodyView, ClipOutline } from '../../protocol/calls.js';
import { Places } from '../recipe/places.js';
import { nameAfter } from '../recipe/poses.js';
import type { Change, RecipeStore } from '../recipe/store.js';
import { baseColoursOf, muted, tintBody } from '../view/colours.js';
import type { Viewport } from '../view/viewport.js';
import type { Notices } from '../widgets/notices.js';
import { call } from './api.js';
import type { Work } from './work.js';

const STAGE_WORDS: Record<string, string> = {
  poses: 'solving the poses',
  optimize: 'finding the motion',
  write: 'writing the file',
};

/** A simulation can take far longer than all else, so it counts by itself. */
function wordsFor({ stage, share, item }: Progress): string {
  if (stage === 'direct' && item)
    return `Simulating, ${Math.round(100 * (share * STAGES.length - STAGES.indexOf(stage)))}%…`;
  return `Baking, ${Math.round(100 * share)}%: ${STAGE_WORDS[stage] ?? 'preparing the body'}…`;
}

/** Work that the recipe does not have yet. */
export interface Draft {
  /** Puts it into the recipe. Resolves to whether that worked; if not, it is still a draft. */
  keep(): Promise<boolean>;
}

/** What the tabs share: the recipe, what the server has made of it, and what the user has in hand. */
export class Studio {
  places: Places | undefined;
  /** The last that could be built. */
  body: BodyView | undefined;
  clips: ClipOutline[] = [];
  animations: string[] = [];
  /** Whether those are of the present text, and the bake of that text once it is done. */
  isCurrent = false;
  report: BakeReport | undefined;
  progress = '';
  /** A recording that has takes. */
  draft: Draft | undefined;
  /** `brush` is a radius, as a share of size. */
  readonly hand = { pose: '', clip: '', brush: 0.1, pins: true, cage: false, strain: false };
  /** Anything that a panel shows has changed; the server has answered for a new text; a bake has found more. */
  onChange = () => {};
  onSolved = () => {};
  onFindings = () => {};
  private baseColours = new Float32Array();
  private solvedText: string | undefined;
  /** The last valid one, whose names the hand holds. */
  private heldRecipe: RecipeInput | undefined;

  constructor(
    readonly store: RecipeStore,
    readonly viewport: Viewport,
    readonly notices: Notices,
    readonly work: Work,
  ) {}

  /** Returns whether the change was made. If not, a notice says why. */
  edit(change: Change): boolean {
    try {
      this.store.setText(this.store.preview(change));
      this.notices.clear('edit');
      return true;
    } catch (error) {
      this.notices.show('edit', { text: messageOf(error) });
      return false;
    }
  }

  /** Brings the model up to date with the text, if that has changed or with `always`. */
  solve(always = false): void {
    const { text, fault } = this.store;
    if (text === this.solvedText && !always) return;
    // A notice of an edit is about the text that it left.
    if (text !== this.solvedText) this.notices.clear('edit');
    this.followRenames();
    [this.solvedText, this.isCurrent, this.report, this.progress] = [text, false, undefined, ''];
    this.work.stop('bake', 'sketch', 'pose', 'warnings');
    void this.work.start('view', async (signal) => {
      if (fault) throw new Error(fault);
      const known = [this.places?.shape.id ?? '', this.body?.id ?? ''];
      const { clips, animations } = await call('view', { text, known }, signal, async (event) => {
        if ('body' in event) this.body = event.body;
        else {
          const colours = await baseColoursOf(event.shape);
          signal.throwIfAborted();
          Object.assign(this, { baseColours: colours, places: new Places(event.shape), body: undefined });
          this.viewport.setShape(event.shape, colours);
        }
      });
      Object.assign(this, { clips, animations, isCurrent: true });
      if (!clips.some(({ name }) => name === this.hand.clip)) this.hand.clip = openingClip(clips) ?? '';
      this.onSolved();
    });
  }

  /** Bakes in the background, unless that is done or under way. */
  bake(): void {
    if (!this.isCurrent || this.report || this.work.isBusy('bake')) return;
    void this.work.start('bake', async (signal) => {
      this.progress = 'Baking…';
      const report = await call('bake', { text: this.store.text }, signal, (event) => {
        if ('sketchable' in event) return this.onFindings();
        this.progress = wordsFor(event.progress);
        this.onChange();
      }).finally(() => {
        if (!signal.aborted) this.progress = '';
      });
      [this.report, this.progress] = [report, `Baked: ${short(report.bytes / 1e6)} MB`];
      this.warn(report.warnings);
      this.onFindings();
    });
  }

  warn(warnings: string[]): void {
    if (warnings.length > 0) this.notices.show('warnings', { kind: 'advice', text: warnings.join('\n') });
    else this.notices.clear('warnings');
  }

  /** The model's own, or muted under its pins and softness. The caller may tint them further. */
  colours(withBody = this.hand.pins): Float32Array {
    if (!withBody) return this.baseColours.slice();
    const colours = muted(this.baseColours);
    if (this.body) tintBody(colours, this.body);
    return colours;
  }

  /** Undo, the text and the disk rename things too. */
  private followRenames(): void {
    const { hand, heldRecipe } = this;
    const { recipe } = this.store;
    if (!recipe) return;
    hand.pose = nameAfter(hand.pose, heldRecipe?.poses, recipe.poses);
    hand.clip = nameAfter(hand.clip, heldRecipe?.clips, recipe.clips);
    this.heldRecipe = recipe;
  }
}
