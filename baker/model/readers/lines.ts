import { InputError } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { quote } from '../../base/wording.js';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

const LINE_END = /\r\n|\r|\n/;
/** Text is split into lines this many characters at a time. */
const PIECE = 1 << 20;

function before(text: string, end: number): string {
  return (end < 0 ? text : text.slice(0, end)).trim();
}

/** One line of a text model. */
export class Line {
  /** Without its comment. */
  readonly text: string;
  private split: string[] | undefined;

  constructor(
    private readonly whole: string,
    private readonly file: string,
    private readonly lineNumber: number,
    private readonly separator: RegExp,
  ) {
    this.text = before(whole, whole.indexOf('#'));
  }

  get words(): string[] {
    this.split ??= this.text.split(this.separator);
    if (this.split[0] === '' || this.split.at(-1) === '') this.split = this.split.filter((word) => word !== '');
    return this.split;
  }

  /** Frees its words, which take most of the memory of a large table. They are split again if they are needed. */
  release(): void {
    this.split = undefined;
  }

  /** For a line of names, which may hold `#`, as "Material_#25" and "Material #25" do. Only a lone one starts a comment. */
  get named(): string {
    return before(this.whole, this.whole.search(/\s#+(\s|$)/));
  }

  /** The name that follows the first word. */
  get name(): string {
    return this.named.slice(this.words[0].length).trim();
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
    const value = Number(word);
    if (Number.isFinite(value) && NUMBER.test(word)) return value;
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

/** A name without what may be a comment after it, as in "red #shiny". */
export function withoutRemark(name: string): string {
  return before(name, name.search(/\s#/));
}

function* shortPiecesOf(texts: Iterable<string>): Generator<string> {
  for (const text of texts) for (let at = 0; at < text.length; at += PIECE) yield text.slice(at, at + PIECE);
}

function checkLength(line: string, place: string): void {
  checkLimit(line.length, LIMITS.lineLength, 'or more characters in one line', 'Export the model again.', place);
}

/** The whole lines that each piece completes. */
function* rawLinesOf(pieces: Iterable<string>, file: string): Generator<string[]> {
  let rest = '';
  for (const piece of pieces) {
    // A line feed may yet follow a carriage return.
    const held = piece.endsWith('\r') ? '\r' : '';
    const text = rest + piece.slice(0, piece.length - held.length);
    const lines = text.includes('\r') ? text.split(LINE_END) : text.split('\n');
    rest = lines.pop() + held;
    checkLength(rest, file);
    yield lines;
  }
  yield [rest];
}

/**
 * The lines that hold anything, of a text or of its pieces. `#` starts a comment, and a backslash at the end joins the
 * next line.
 */
export function* linesOf(text: string | Iterable<string>, file: string, separator = /\s+/): Generator<Line> {
  let carried = '';
  let lineNumber = 0;
  for (const lines of rawLinesOf(shortPiecesOf(typeof text === 'string' ? [text] : text), file)) {
    for (const raw of lines) {
      const content = raw.includes('\\') ? before(raw, raw.indexOf('#')) : '';
      lineNumber++;
      if (content.endsWith('\\')) {
        carried += `${content.slice(0, -1)} `;
        checkLength(carried, file);
        continue;
      }
      const line = new Line(carried + raw, file, lineNumber, separator);
      carried = '';
      // Only a line that starts with a separator can be all separators, and splitting every line is slow.
      if (line.text !== '' && (!separator.test(line.text[0]) || line.words.length > 0)) yield line;
    }
  }
}

/** Vega's lists may use commas. */
export const LIST_SEPARATOR = /[\s,;]+/;

/** The numbers of a vertex list, such as a Vega `.bou` file. */
export function parseVertexList(text: string, file: string): number[] {
  return [...linesOf(text, file, LIST_SEPARATOR)].flatMap((line) => line.words.map((_, i) => line.integer(i)));
}
