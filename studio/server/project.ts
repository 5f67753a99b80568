import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { InputError } from '../../baker/base/errors.js';
import { readText } from '../../baker/base/files/read.js';
import { writeWhole } from '../../baker/base/files/write.js';
import { LIMITS } from '../../baker/base/limits.js';
import { filesNamedBy } from '../../baker/cli/batch/inputs.js';
import { identityOf, planBatch } from '../../baker/cli/batch/plan.js';
import { isRecipePath } from '../../baker/pipeline/job.js';

const BYTE_ORDER_MARK = '\uFEFF';

/** A model's recipe is `fox.json` beside it, unless that is some other file; then it is `fox.glb.json`. */
function recipeBeside(model: string): string {
  const plain = join(dirname(model), `${basename(model, extname(model))}.json`);
  return !existsSync(plain) || filesNamedBy(plain).includes(resolve(model)) ? plain : `${model}.json`;
}

/** The two files that the studio may write. */
export class Project {
  readonly recipe: string;
  readonly output: string;
  /** If the studio was opened on a model. */
  readonly model: string | undefined;

  /** `output` is as `supple bake` takes it. */
  constructor(input: string, output = dirname(input)) {
    if (!statSync(identityOf(input), { throwIfNoEntry: false })?.isFile())
      throw new InputError('there is no such file. Give a model or a recipe.', { place: input });
    this.model = isRecipePath(input) ? undefined : input;
    this.recipe = this.model ? recipeBeside(this.model) : input;
    this.output = planBatch([input], output, {})[0].output;
  }

  /** Undefined while there is no such file. */
  read(): string | undefined {
    return existsSync(this.recipe) ? readText(this.recipe, undefined, LIMITS.recipeBytes) : undefined;
  }

  /** Writes only over `base`, or where there is no file. */
  save(text: string, base: string | undefined): { written: boolean; saved?: string } {
    const saved = this.read();
    if (saved !== undefined && saved !== base && saved !== text) return { written: false, saved };
    // Reading takes the mark off, but the user's other tools may need it.
    const mark =
      saved !== undefined && readFileSync(this.recipe, 'utf8').startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '';
    // Through a link, not in its place.
    if (saved !== text) writeWhole(identityOf(this.recipe), mark + text);
    return { written: true, saved: text };
  }

  /** `read` are the files that the bake came from. */
  export(bytes: Uint8Array, read: string[]): void {
    if (read.some((path) => identityOf(path) === identityOf(this.output)))
      throw new InputError('the recipe reads this file, which the export would overwrite. Choose another with -o.', {
        place: this.output,
      });
    writeWhole(this.output, bytes);
  }
}
