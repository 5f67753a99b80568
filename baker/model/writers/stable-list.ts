/** A list of a glTF file in which nothing moves, since extensions may hold its indices. New items fill gaps first. */
export class StableList<T> {
  private firstGap = 0;

  constructor(readonly items: (T | undefined)[]) {}

  add(item: T): number {
    while (this.items[this.firstGap] !== undefined) this.firstGap++;
    this.items[this.firstGap] = item;
    return this.firstGap;
  }

  /** Gaps at the end go, and others get the `filler`. */
  close(filler: T): T[] {
    const length = this.items.findLastIndex((item) => item !== undefined) + 1;
    return this.items.slice(0, length).map((item) => item ?? filler);
  }
}
