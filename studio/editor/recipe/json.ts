export type Fields = Record<string, unknown>;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** As JSON has them: a field that is undefined is not there. */
export const namesIn = (fields: Fields) => Object.keys(fields).filter((name) => fields[name] !== undefined);

export const fieldOf = (fields: Fields, name: string) => (Object.hasOwn(fields, name) ? fields[name] : undefined);

/** The order of fields does not count. */
export function isSame(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, i) => isSame(item, b[i]));
  if (!isFields(a) || !isFields(b)) return a === b;
  return [...namesIn(a), ...namesIn(b)].every((name) => isSame(fieldOf(a, name), fieldOf(b, name)));
}

/** Makes both sides' changes to `base`. Where they differ `theirs` stays, and the place is added to `conflicts`. */
export function merge(
  base: unknown,
  mine: unknown,
  theirs: unknown,
  conflicts: string[],
  path: string[] = [],
): unknown {
  if (isSame(base, theirs)) return mine;
  if (isSame(base, mine) || isSame(mine, theirs)) return theirs;
  if (!isFields(mine) || !isFields(theirs)) {
    conflicts.push(path.join('.'));
    return theirs;
  }
  const sides = [isFields(base) ? base : {}, mine, theirs];
  return Object.fromEntries(
    [...new Set([...namesIn(theirs), ...namesIn(mine)])].map((name) => {
      const [was, own, other] = sides.map((side) => fieldOf(side, name));
      return [name, merge(was, own, other, conflicts, [...path, name])];
    }),
  );
}

const LINE_WIDTH = 116;

/** On one line if that fits after `column`, else with a line for each item. */
export function print(value: unknown, indent = '', column = indent.length): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries: [string, unknown][] = isFields(value)
    ? namesIn(value).map((name) => [`${JSON.stringify(name)}: `, value[name]])
    : (value as unknown[]).map((item) => ['', item]);
  const [open, close] = isFields(value) ? '{}' : '[]';
  const gap = isFields(value) && entries.length > 0 ? ' ' : '';
  const line = `${open}${gap}${entries.map(([label, item]) => label + print(item, '', -Infinity)).join(', ')}${gap}${close}`;
  if (column + line.length <= LINE_WIDTH || entries.every(([, item]) => typeof item === 'number')) return line;
  const inner = `${indent}  `;
  const lines = entries.map(([label, item]) => inner + label + print(item, inner, inner.length + label.length));
  return `${open}\n${lines.join(',\n')}\n${indent}${close}`;
}
