// Finds one's way in a recipe's text.
import { createScanner, type Node, parseTree } from 'jsonc-parser';
import { mendPaths } from '../../../baker/model/recipe/parse-recipe.js';

export const treeOf = (text: string) => parseTree(mendPaths(text), [], { allowTrailingComma: true }) as Node;
export const endOf = ({ offset, length }: Node) => offset + length;
export const lineStart = (text: string, at: number) => text.slice(0, at).lastIndexOf('\n') + 1;
export const indentAt = (text: string, at: number) => /^[ \t]*/.exec(text.slice(lineStart(text, at)))?.[0] ?? '';
export const splice = (text: string, from: number, to: number, content = '') =>
  text.slice(0, from) + content + text.slice(to);

export function* tokensOf(text: string, from: number, to = text.length): Generator<{ token: string; at: number }> {
  const scanner = createScanner(mendPaths(text));
  for (scanner.setPosition(from); scanner.getPosition() < to; ) {
    scanner.scan();
    const token = text.slice(scanner.getTokenOffset(), scanner.getPosition());
    yield { token, at: scanner.getTokenOffset() };
  }
}

export const isComment = (token: string) => token.startsWith('/');

/** Where the comma after an item is, if it has one. */
export function commaAfter(text: string, item: Node): number | undefined {
  for (const { token, at } of tokensOf(text, endOf(item)))
    if (token.trim() && !isComment(token)) return token === ',' ? at : undefined;
  return undefined;
}

/** Past the comments that follow a place on its line. */
export function lineEndAfter(text: string, from: number): number | undefined {
  for (const { token, at } of tokensOf(text, from)) {
    if (token === '\n') return at;
    if (token.trim() && !isComment(token)) break;
  }
  return undefined;
}
