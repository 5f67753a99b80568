export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}

/** The item with the least cost; the first of equals. */
export function leastBy<T>(items: Iterable<T>, cost: (item: T) => number): T {
  let best: T | undefined;
  let least = Infinity;
  for (const item of items) {
    const value = cost(item);
    if (best !== undefined && !(value < least)) continue;
    best = item;
    least = value;
  }
  return best as T;
}

export function sumOf(numbers: readonly number[]): number {
  return numbers.reduce((sum, number) => sum + number, 0);
}
