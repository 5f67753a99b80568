import { distance } from 'fastest-levenshtein';

const LISTED_NAMES = 12;
const LONGEST_NAME = 80;

/** A name from a user's file, quoted and cut to a readable length. */
export function quote(name: string): string {
  return JSON.stringify(name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name);
}

/** A sentence that offers the nearest known name, or lists the known ones if none is near. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none.';
  const wanted = name.slice(0, LONGEST_NAME).toLowerCase();
  const gaps = known.map((candidate) => distance(wanted, candidate.slice(0, LONGEST_NAME).toLowerCase()));
  const least = gaps.reduce((a, b) => Math.min(a, b));
  if (least <= Math.max(2, wanted.length / 2)) return `Did you mean ${quote(known[gaps.indexOf(least)])}?`;
  const more = known.length > LISTED_NAMES ? `, and ${known.length - LISTED_NAMES} more` : '';
  return `Use one of ${known.slice(0, LISTED_NAMES).map(quote).join(', ')}${more}.`;
}

/** The first of some items, and how many more there are. */
export function listed(items: readonly string[]): string {
  const more = items.length > LISTED_NAMES ? ` and ${items.length - LISTED_NAMES} more` : '';
  return items.slice(0, LISTED_NAMES).join(', ') + more;
}

/** Three significant digits. */
export function short(value: number): string {
  return String(Number(value.toPrecision(3)));
}

export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}
