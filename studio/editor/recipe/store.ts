import { messageOf } from '../../../baker/errors.js';
import { parseRecipe } from '../../../baker/recipe/parse-recipe.js';
import type { RecipeInput } from '../../../baker/recipe/schema.js';
import { mergeComments } from './comments.js';
import { merge } from './json.js';
import { dataOf, rewrite } from './rewrite.js';

export type Change = (recipe: RecipeInput) => void;

export interface History {
  text: string;
  /** What the file held when it was last read or written; undefined if there was none. */
  base?: string;
  past: string[];
  future: string[];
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
      kept && (kept.text !== kept.base || kept.text === fresh.text) ? kept : { ...fresh, past: [], future: [] };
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
    return this.history.text === this.history.base;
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
    if (text !== this.text) this.go({ text, past: [...this.history.past, this.text].slice(-MOST_UNDOS), future: [] });
  }

  undo(): void {
    const { text, past, future } = this.history;
    if (past.length > 0) this.go({ text: past[past.length - 1], past: past.slice(0, -1), future: [text, ...future] });
  }

  redo(): void {
    const { text, past, future } = this.history;
    if (future.length > 0) this.go({ text: future[0], past: [...past, text], future: future.slice(1) });
  }

  /** Notes what the file holds now. */
  rebase(base: string | undefined): void {
    this.go({ base });
  }

  /** Takes the file's new text, with the unsaved changes that do not touch its own. Returns the places of the others. */
  mergeInto(saved: string): string[] {
    const conflicts: string[] = [];
    const [theirs, mine] = [saved, this.text].map((text) => parseRecipe(text, this.name) && dataOf(text));
    const merged = merge(dataOf(this.history.base?.trim() || '{}'), mine, theirs, conflicts);
    this.setText(mergeComments(this.history.base ?? '', this.text, rewrite(saved, merged)));
    this.rebase(saved);
    return conflicts;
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
