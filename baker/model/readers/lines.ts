import { InputError } from '../../base/errors.js';
import { quote } from '../../base/wording.js';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** One line of a text model, without its comment. */
export class Line {
  readonly words: string[];

  constructor(
    readonly text: string,
    private readonly file: string,
    private readonly lineNumber: number,
    separator: RegExp,
  ) {
    this.words = text.split(separator).filter((word) => word !== '');
  }

  get place(): string {
    return `${this.file}:${this.lineNumber}`;
  }

  error(reason: string): InputError {
    return new InputError(reason, { place: this.place });
  }

  number(index: number): number {
    const word = this.words[index];
    if (word === undefined) throw this.error('a number is missing. If the file was cut off, export it again.');
    if (NUMBER.test(word) && Number.isFinite(Number(word))) return Number(word);
    const remedy = /^-?\d+,\d+$/.test(word)
      ? 'Export it with decimal points, not commas.'
      : 'Mend the model and export it again.';
    throw this.error(`${quote(word)} is not a finite number. ${remedy}`);
  }

  integer(index: number): number {
    const value = this.number(index);
    if (!Number.isSafeInteger(value)) throw this.error(`${value} is not a whole number. Export the model again.`);
    return value;
  }
}

/** The lines that hold anything. `#` starts a comment, and a backslash at the end joins the next line. */
export function* linesOf(text: string, file: string, separator = /\s+/): Generator<Line> {
  let carried = '';
  for (const [index, raw] of text.split(/\r\n|\r|\n/).entries()) {
    const comment = raw.indexOf('#');
    const content = (comment < 0 ? raw : raw.slice(0, comment)).trim();
    if (content.endsWith('\\')) {
      carried += `${content.slice(0, -1)} `;
      continue;
    }
    const line = new Line(carried + content, file, index + 1, separator);
    carried = '';
    if (line.words.length > 0) yield line;
  }
}

/** Vega's lists may use commas. */
export const LIST_SEPARATOR = /[\s,;]+/;

/** The numbers of a vertex list, such as a Vega `.bou` file. */
export function parseVertexList(text: string, file: string): number[] {
  return [...linesOf(text, file, LIST_SEPARATOR)].flatMap((line) => line.words.map((_, i) => line.integer(i)));
}
