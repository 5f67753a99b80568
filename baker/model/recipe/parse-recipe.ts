import {
  createScanner,
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import { z } from 'zod';
import { InputError, type RecipePath } from '../../base/errors.js';
import { quote, suggest } from '../../base/wording.js';
import { type Recipe, recipeSchema } from './schema.js';

export interface LocatedRecipe {
  recipe: Recipe;
  /** `file:line:column` of a part of the recipe, or of the nearest part around it that is written there. */
  placeOf(path: RecipePath): string;
}

const SYNTAX_HINTS: Record<string, string> = {
  InvalidSymbol: 'this is not JSON. Write numbers in digits, and put names and text in straight double quotes',
  InvalidEscapeCharacter: 'a backslash starts an escape in JSON. Write / or \\\\',
  CommaExpected: 'a comma is missing before this',
  ColonExpected: 'a colon is missing before this',
  ValueExpected: 'a value is missing here',
  PropertyNameExpected: 'a field name in double quotes is missing here',
  CloseBraceExpected: 'a closing } is missing. If the file was cut off, save it again',
  CloseBracketExpected: 'a closing ] is missing. If the file was cut off, save it again',
  EndOfFileExpected: 'there is more after the recipe ends. Check the braces before this',
  UnexpectedEndOfString: 'this text has no closing quote',
};
/** Deeper nesting than this is no recipe, and would overflow the parser's stack. */
const MAX_DEPTH = 64;

function describePath(path: RecipePath): string {
  if (path.length === 0) return 'the recipe';
  return quote(path.map((step, i) => (typeof step === 'number' ? `[${step}]` : `${i > 0 ? '.' : ''}${step}`)).join(''));
}

/** The field names that the schema allows at a path. */
function fieldsAt(path: RecipePath): string[] {
  let schema: unknown = recipeSchema;
  for (let depth = 0; ; depth++) {
    while (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) schema = schema.unwrap();
    if (depth === path.length) return schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
    if (schema instanceof z.ZodObject) schema = schema.shape[path[depth]];
    else if (schema instanceof z.ZodArray) schema = schema.element;
    else if (schema instanceof z.ZodRecord) schema = schema.valueType;
  }
}

function explain(issue: z.core.$ZodIssue): InputError {
  const path = issue.path as RecipePath;
  const subject = describePath(path);
  const fail = (reason: string, at = path) => new InputError(reason, { path: at });
  switch (issue.code) {
    case 'unrecognized_keys': {
      const [field] = issue.keys;
      return fail(`${subject} has no field ${quote(field)}. ${suggest(field, fieldsAt(path))}`, [...path, field]);
    }
    case 'invalid_value':
      return fail(
        `${subject} cannot be ${JSON.stringify(issue.input)?.slice(0, 80)}. ${suggest(String(issue.input), issue.values.map(String))}`,
      );
    case 'invalid_type': {
      const kinds: Record<string, string> = {
        tuple: 'a list',
        array: 'a list',
        int: 'a whole number',
        string: 'text in quotes',
        number: 'a number',
        boolean: 'true or false',
      };
      const kind = kinds[issue.expected] ?? 'an object in { }';
      return fail(
        issue.input === undefined ? `${subject} is missing. Add it, as ${kind}.` : `${subject} must be ${kind}.`,
      );
    }
    case 'too_big':
      return fail(
        `${subject} is past the limit of ${issue.maximum}${issue.origin === 'array' ? ' items' : ''}. Reduce it.`,
      );
    case 'too_small': {
      const unit = issue.origin === 'array' ? ' items long' : issue.origin === 'string' ? ' character long' : '';
      return fail(`${subject} must be ${issue.inclusive === false ? 'over' : 'at least'} ${issue.minimum}${unit}.`);
    }
    default:
      return fail(`${subject} ${issue.message}.`);
  }
}

/** Checks a recipe that is already data, and fills in its defaults. */
export function checkRecipe(data: unknown): Recipe {
  const result = recipeSchema.safeParse(data, { reportInput: true });
  if (result.success) return result.data;
  // A misspelt field is also a missing one; the misspelling is the cause.
  throw explain(result.error.issues.find(({ code }) => code === 'unrecognized_keys') ?? result.error.issues[0]);
}

/** Windows paths are pasted with single backslashes, which JSON would take for escapes. */
export function mendPaths(text: string): string {
  const mend = (_: string, field: string, path: string) => {
    const mended = path.replace(/\\\\|\\\/|\\(?!u[0-9a-fA-F]{4})/g, '/');
    return `${field}${mended}"${' '.repeat(path.length - mended.length)}`;
  };
  return text
    .replace(/("(?:model|file|mesh|animations)"\s*:\s*")([^"\r\n]*)"/g, mend)
    .replace(/("animations"\s*:\s*\[)((?:"[^"\r\n]*"|[^"\]])*)/g, (_, field: string, list: string) => {
      return field + list.replace(/(")([^"\r\n]*)"/g, mend);
    });
}

/** A repeated field would silently replace the first, and `__proto__` would vanish. */
function findBadField(node: Node): Node | undefined {
  const seen = new Set<unknown>(['__proto__']);
  for (const child of node.children ?? []) {
    const name = node.type === 'object' ? child.children?.[0] : undefined;
    if (name && seen.has(name.value)) return name;
    seen.add(name?.value);
    const inner = findBadField(child);
    if (inner) return inner;
  }
  return undefined;
}

function offsetOfTooDeep(text: string): number | undefined {
  const scanner = createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length; ) {
    scanner.scan();
    const token = text[scanner.getTokenOffset()];
    depth = Math.max(0, depth + Number(token === '{' || token === '[') - Number(token === '}' || token === ']'));
    if (depth > MAX_DEPTH) return scanner.getTokenOffset();
  }
  return undefined;
}

/** Reads JSON with comments and trailing commas. `file` is only for messages. */
export function parseRecipe(source: string, file: string): LocatedRecipe {
  const text = mendPaths(source);
  const placeAt = (offset: number) => {
    const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
    return `${file}:${lines.length}:${lines[lines.length - 1].length + 1}`;
  };
  const tooDeep = offsetOfTooDeep(text);
  if (tooDeep !== undefined)
    throw new InputError('this is nested too deeply for a recipe. Check its brackets.', { place: placeAt(tooDeep) });
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors.length > 0) {
    const hint = SYNTAX_HINTS[printParseErrorCode(errors[0].error)] ?? 'this is not valid JSON. Correct it';
    throw new InputError(`${hint}.`, { place: placeAt(errors[0].offset) });
  }
  if (!tree) throw new InputError('the recipe is empty. Write one with `supple init <model>`.', { place: file });
  const badField = findBadField(tree);
  if (badField) {
    throw new InputError(`the name ${quote(badField.value)} is already in use here. Rename or remove one.`, {
      place: placeAt(badField.offset),
    });
  }
  const placeOf = (path: RecipePath): string => {
    const node = findNodeAtLocation(tree, [...path]);
    if (!node) return placeOf(path.slice(0, -1));
    return placeAt(node.parent?.type === 'property' ? node.parent.offset : node.offset);
  };
  try {
    return { recipe: checkRecipe(getNodeValue(tree)), placeOf };
  } catch (error) {
    if (error instanceof InputError) error.locate(placeOf(error.path ?? []));
    throw error;
  }
}
