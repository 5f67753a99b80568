import { messageOf } from '../../../baker/base/errors.js';
import { parseRecipe } from '../../../baker/model/recipe/parse-recipe.js';
import type { RecipeInput } from '../../../baker/model/recipe/schema.js';
import { mergeComments } from './comments.js';
import { merge } from './json.js';
import { dataOf, rewrite } from './rewrite.js';

export type Change = (recipe: RecipeInput) => void;

interface Step {
  text: string;
  /** If the step took in a change on disk: the `base` on its other side. */
  across?: { base?: string };
}

export interface History {
  text: string;
  /** What the file held when it was last read or written; undefined if there was none. */
  file?: string;
  /** What `text` may be saved over. It is `file`, until Undo takes a change on disk out of the text again. */
  base?: string;
  past: Step[];
  future: Step[];
}

/** A copy that outlives the page. */
export interface Backup {
  /** What an earlier page left. */
  kept?: History;
  /** Throws if there is no room. */
  write(history: History): void;
}

const MOST_UNDOS = 200;
/** So many of them survive a reload. A browser stores only a few megabytes. */
const STORED_UNDOS = 20;

/** The recipe's text, which is all the state that there is, and its history. The browser keeps both over a reload. */
export class RecipeStore {
  /** Undefined while the text has a `fault`. */
  recipe: RecipeInput | undefined;
  fault: string | undefined;
  /** Whether the browser took the last copy. */
  isBackedUp = true;
  onChange = () => {};
  private history: History;

  /** `fresh` is the file's text, or else a template. Unsaved work from an earlier visit comes before it. */
  constructor(
    readonly path: string,
    fresh: Pick<History, 'text' | 'base'>,
    private readonly backup?: Backup,
  ) {
    const kept = backup?.kept;
    this.history =
      kept && (kept.text !== kept.file || kept.text === fresh.text)
        ? kept
        : { ...fresh, file: fresh.base, past: [], future: [] };
    this.read();
  }

  get name(): string {
    return this.path.split(/[\\/]/).at(-1) ?? this.path;
  }

  get state(): Readonly<History> {
    return this.history;
  }

  get text(): string {
    return this.history.text;
  }

  get isSaved(): boolean {
    return this.history.text === this.history.file;
  }

  /** The text that a change would give. Throws if that is no recipe, or if the present text is none. */
  preview(change: Change): string {
    if (!this.recipe) throw new Error(`Mend the recipe's text first, or undo. ${this.fault}`);
    const recipe = structuredClone(this.recipe);
    change(recipe);
    const text = rewrite(this.text, recipe);
    parseRecipe(text, this.name);
    return text;
  }

  setText(text: string): void {
    if (text !== this.text) this.advance({ text: this.text }, { text });
  }

  undo(): void {
    const { past, future } = this.history;
    if (past.length === 0) return;
    const [change, back] = this.cross(past[past.length - 1]);
    this.go({ ...change, past: past.slice(0, -1), future: [back, ...future] });
  }

  redo(): void {
    const { past, future } = this.history;
    if (future.length === 0) return;
    const [change, back] = this.cross(future[0]);
    this.go({ ...change, past: [...past, back], future: future.slice(1) });
  }

  /** Notes what the file holds now, and that the text may be saved over it. */
  rebase(file: string | undefined): void {
    if (file !== this.history.file || file !== this.history.base) this.go({ file, base: file });
  }

  /** Takes the file's new text, or a `text` made from it. */
  take(file: string, text = file): void {
    this.advance({ text: this.text, across: { base: this.history.base } }, { text, file, base: file });
  }

  /** Takes the file's new text, with the unsaved changes that do not touch its own. Returns the places of the others. */
  mergeInto(saved: string): string[] {
    const conflicts: string[] = [];
    const [theirs, mine] = [saved, this.text].map((text) => parseRecipe(text, this.name) && dataOf(text));
    const merged = merge(dataOf(this.history.base?.trim() || '{}'), mine, theirs, conflicts);
    this.take(saved, mergeComments(this.history.base ?? '', this.text, rewrite(saved, merged)));
    return conflicts;
  }

  private advance(step: Step, change: Partial<History>): void {
    this.go({ ...change, past: [...this.history.past, step].slice(-MOST_UNDOS), future: [] });
  }

  /** What a step brings back, and the step that returns from there. */
  private cross({ text, across }: Step): [Partial<History>, Step] {
    const { base } = this.history;
    return [
      { text, base: across ? across.base : base },
      { text: this.text, across: across && { base } },
    ];
  }

  private go(change: Partial<History>): void {
    this.history = { ...this.history, ...change };
    this.read();
    const { past, future } = this.history;
    try {
      const kept = { ...this.history, past: past.slice(-STORED_UNDOS), future: future.slice(0, STORED_UNDOS) };
      this.backup?.write(kept);
      this.isBackedUp = this.backup !== undefined;
    } catch {
      this.isBackedUp = false;
    }
    this.onChange();
  }

  private read(): void {
    try {
      parseRecipe(this.text, this.name);
      [this.recipe, this.fault] = [dataOf(this.text) as RecipeInput, undefined];
    } catch (error) {
      [this.recipe, this.fault] = [undefined, messageOf(error)];
    }
  }
}
