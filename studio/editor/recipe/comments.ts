// Merges comments, which are no part of a recipe's data.
import { findNodeAtLocation, getNodePath, type JSONPath, type Node } from 'jsonc-parser';
import { withLineEndsOf } from './rewrite.js';
import { commaAfter, endOf, indentAt, isComment, lineEndAfter, lineStart, splice, tokensOf, treeOf } from './syntax.js';

interface Comment {
  token: string;
  at: number;
}

const commentsOf = (text: string): Comment[] => [...tokensOf(text, 0)].filter(({ token }) => isComment(token));

/** Those of `comments` that are left when each of `others` has cancelled one with its words. */
function without(comments: Comment[], others: Comment[]): Comment[] {
  const left = [...comments];
  for (const other of others) {
    const index = left.findIndex(({ token }) => token === other.token);
    if (index >= 0) left.splice(index, 1);
  }
  return left;
}

/** The value that a comment is about: the one that it follows on its line, else the next, else the one that it ends. */
function anchorOf(text: string, at: number, node: Node): { path: JSONPath; follows: boolean } {
  const items = node.children ?? [];
  const valueIn = (item: Node) => (item.type === 'property' ? (item.children?.[1] ?? item) : item);
  const around = items.find((item) => item.offset < at && at < endOf(item));
  if (around) return anchorOf(text, at, valueIn(around));
  const before = items.findLast((item) => endOf(item) <= at);
  const after = items.find((item) => item.offset > at);
  if (before && (!after || lineStart(text, at) < endOf(before)))
    return { path: getNodePath(valueIn(before)), follows: true };
  return { path: getNodePath(after && at > node.offset ? valueIn(after) : node), follows: false };
}

/** Beside the same value as in `source`; or, if that is gone, beside the nearest that held it. */
function add(text: string, source: string, comment: Comment): string {
  const { path, follows } = anchorOf(source, comment.at, treeOf(source));
  const tree = treeOf(text);
  const value = path.reduce<Node>((found, _, i) => findNodeAtLocation(tree, path.slice(0, i + 1)) ?? found, tree);
  const item = value.parent?.type === 'property' ? value.parent : value;
  const indent = indentAt(text, item.offset);
  const end = follows ? lineEndAfter(text, (commaAfter(text, item) ?? endOf(item) - 1) + 1) : undefined;
  if (end === undefined) return splice(text, item.offset, item.offset, `${comment.token}\n${indent}`);
  const hasOwnLine = source.slice(lineStart(source, comment.at), comment.at).trim() === '';
  // Two comments on a line would become one.
  const isTaken = [...tokensOf(text, endOf(item), end)].some(({ token }) => isComment(token));
  if (!hasOwnLine && !isTaken) return splice(text, end, end, ` ${comment.token}`);
  // Below those that are there already, so that a paragraph keeps its order.
  let last = end;
  for (const { token, at } of tokensOf(text, end)) {
    if (isComment(token)) last = at + token.length;
    else if (token.trim()) break;
  }
  const rest = lineEndAfter(text, last) === undefined ? `\n${indent}` : '';
  return splice(text, last, last, `\n${indent}${comment.token}${rest}`);
}

/** With its line, if it is alone there. */
function remove(text: string, { token, at }: Comment): string {
  const [before, after] = [text.slice(0, at).replace(/[ \t]+$/, ''), text.slice(at + token.length)];
  return before + (/(^|\n)$/.test(before) ? after.replace(/^[ \t]*\n/, '') : after);
}

/** Makes in `merged` the changes to comments that lead from `base` to `mine`. All but `base` must be valid. */
export function mergeComments(base: string, mine: string, merged: string): string {
  const [was, own, start] = [base, mine, merged].map((text) => text.replace(/\r\n?/g, '\n'));
  const [old, wanted, present] = [was, own, start].map(commentsOf);
  // Of several with the same words there is no telling which was deleted, so all stay.
  const isDeleted = ({ token }: Comment) =>
    [old, wanted, present].map((comments) => comments.filter((other) => other.token === token).length).join() ===
    '1,0,1';
  const added = without(without(wanted, old), without(present, old));
  const kept = present.filter(isDeleted).reduceRight(remove, start);
  return withLineEndsOf(
    merged,
    added.reduce((text, comment) => add(text, own, comment), kept),
  );
}
