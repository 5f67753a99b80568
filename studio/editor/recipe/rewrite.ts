// Changes a recipe's text as little as it can. jsonc-parser's own `modify` drops the comments beside what it removes.
import { getNodeValue, type Node } from 'jsonc-parser';
import { type Fields, fieldOf, isFields, isSame, namesIn, print } from './json.js';
import { commaAfter, endOf, indentAt, isComment, lineEndAfter, lineStart, splice, tokensOf, treeOf } from './syntax.js';

/** The recipe's data, without defaults. The text must be valid. */
export const dataOf = (text: string): unknown => JSON.parse(JSON.stringify(getNodeValue(treeOf(text))));

/** Those within a node, each followed by a new line. */
function commentsIn(text: string, node: Node): string {
  const comments = [...tokensOf(text, node.offset, endOf(node))].filter(({ token }) => isComment(token));
  return comments.map(({ token }) => `${token}\n${indentAt(text, node.offset)}`).join('');
}

function replace(text: string, node: Node, value: unknown): string {
  const column = node.offset - lineStart(text, node.offset);
  return splice(
    text,
    node.offset,
    endOf(node),
    commentsIn(text, node) + print(value, indentAt(text, node.offset), column),
  );
}

function remove(text: string, items: Node[], index: number): string {
  const item = items[index];
  const own = commaAfter(text, item);
  const cut = splice(
    own === undefined ? text : splice(text, own, own + 1),
    item.offset,
    endOf(item),
    commentsIn(text, item),
  );
  const start = lineStart(cut, item.offset);
  const tidy = splice(cut, start, start + (/^[ \t]*\n/.exec(cut.slice(start))?.[0].length ?? 0));
  const earlier = own === undefined && index > 0 ? commaAfter(text, items[index - 1]) : undefined;
  return earlier === undefined ? tidy : splice(tidy, earlier, earlier + 1);
}

/** `label` is a field's name and colon. */
function insert(text: string, parent: Node, index: number, label: string, value: unknown): string {
  const items = parent.children ?? [];
  const [before, after] = [items[index - 1], items[index]];
  const near = before ?? after;
  const isOnOwnLine = near && lineStart(text, near.offset) > parent.offset;
  const indent = isOnOwnLine ? indentAt(text, near.offset) : `${indentAt(text, parent.offset)}  `;
  const item = `\n${indent}${label}${print(value, indent, indent.length + label.length)}`;
  const comma = before && commaAfter(text, before);
  const from = before ? (comma === undefined ? endOf(before) : comma + 1) : parent.offset + 1;
  const at = lineEndAfter(text, from) ?? from;
  const added = splice(text, at, at, after || comma !== undefined ? `${item},` : item);
  return before && comma === undefined ? splice(added, from, from, ',') : added;
}

function changeFields(text: string, node: Node, wanted: Fields): string {
  const items = node.children ?? [];
  const pairs = items.map(({ children = [] }) => children);
  const added = namesIn(wanted).filter((name) => !pairs.some(([key]) => key.value === name));
  for (const [i, [key, value]] of pairs.entries()) {
    const kept = fieldOf(wanted, key.value);
    if (kept !== undefined && isSame(getNodeValue(value), kept)) continue;
    if (kept !== undefined) return change(text, value, kept);
    const renamed = added.find((name) => isSame(getNodeValue(value), wanted[name]));
    return renamed === undefined ? remove(text, items, i) : replace(text, key, renamed);
  }
  return insert(text, node, items.length, `${JSON.stringify(added[0])}: `, wanted[added[0]]);
}

function changeItems(text: string, node: Node, wanted: unknown[]): string {
  const items = node.children ?? [];
  const values = items.map((item) => getNodeValue(item));
  let i = 0;
  while (i < values.length && isSame(values[i], wanted[i])) i++;
  const skips = (longer: unknown[], shorter: unknown[]) =>
    longer.length > shorter.length &&
    (i === shorter.length || longer.slice(i).some((item) => isSame(item, shorter[i])));
  if (skips(values, wanted)) return remove(text, items, i);
  return skips(wanted, values) ? insert(text, node, i, '', wanted[i]) : change(text, items[i], wanted[i]);
}

/** One step toward a value that the node does not have. */
function change(text: string, node: Node, wanted: unknown): string {
  const isLaidOut = text.slice(node.offset, endOf(node)).includes('\n') || commentsIn(text, node) !== '';
  if (isLaidOut && node.type === 'object' && isFields(wanted)) return changeFields(text, node, wanted);
  if (isLaidOut && node.type === 'array' && Array.isArray(wanted)) return changeItems(text, node, wanted);
  return replace(text, node, wanted);
}

/** The text of other data, with every comment, and with the layout and line ends of all that stays. */
export function rewrite(original: string, data: unknown): string {
  const wanted = JSON.parse(JSON.stringify(data));
  if (isSame(dataOf(original), wanted)) return original;
  let text = original.replace(/\r\n?/g, '\n');
  for (let tree = treeOf(text); !isSame(getNodeValue(tree), wanted); tree = treeOf(text))
    text = change(text, tree, wanted);
  return withLineEndsOf(original, text);
}

export function withLineEndsOf(original: string, text: string): string {
  return original.includes('\r\n') ? text.replace(/\r?\n/g, '\r\n') : text;
}
