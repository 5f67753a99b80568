/**
 * Records state, or plays it back. A class describes its state once, as `this.x = archive.number(this.x)`, and the same
 * code then serves both ways.
 */
export class Archive {
  private restoring = false;
  private numbers = new Float64Array(1024);
  private readonly objects: unknown[] = [];
  private at = 0;
  private objectAt = 0;

  rewind(restoring: boolean): this {
    this.restoring = restoring;
    this.at = this.objectAt = 0;
    return this;
  }

  /** Notes the present place as the `index`th of `marks`. */
  mark(marks: number[], index: number): void {
    marks[2 * index] = this.at;
    marks[2 * index + 1] = this.objectAt;
  }

  skipTo(marks: readonly number[], index: number): void {
    this.at = marks[2 * index];
    this.objectAt = marks[2 * index + 1];
  }

  number(value: number): number {
    if (this.restoring) return this.numbers[this.at++];
    if (this.at === this.numbers.length) {
      const recorded = this.numbers;
      this.numbers = new Float64Array(2 * recorded.length);
      this.numbers.set(recorded);
    }
    this.numbers[this.at++] = value;
    return value;
  }

  flag(value: boolean): boolean {
    return this.number(Number(value)) === 1;
  }

  /** Keeps the object itself, not its contents. */
  object<T>(value: T): T {
    if (!this.restoring) this.objects[this.objectAt] = value;
    return this.objects[this.objectAt++] as T;
  }

  span(values: Float32Array | Float64Array, from = 0, end = values.length): void {
    for (let i = from; i < end; i++) values[i] = this.number(values[i]);
  }
}
