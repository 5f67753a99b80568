export interface Mark {
  time: number;
  label: string;
  /** All of it but its time, since labels repeat. */
  content: string;
}

const isSame = (a: Mark, b: Mark) => a.time === b.time && a.content === b.content;

/** Where a mark is after a change to the list, if it is still there. It may have moved in time, if no other changed. */
export function followMark(before: Mark[], after: Mark[], index: number): number | undefined {
  const mark = before[index];
  const hasMoved =
    before.length === after.length &&
    after.every((other, i) => (i === index ? other.content === mark.content : isSame(other, before[i])));
  const found = hasMoved ? index : after.findIndex((other) => isSame(other, mark));
  return found < 0 ? undefined : found;
}
