import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Bench } from 'tinybench';

export function corpus(name: string): string {
  const path = resolve(process.env.SUPPLE_CORPUS ?? '../shared/corpus', name);
  if (existsSync(path)) return path;
  throw new Error(`${path} is missing. Set SUPPLE_CORPUS to the folder of the corpus.`);
}

/** The mean microseconds of `run`, after as long again to warm up. */
export function microseconds(run: () => void, milliseconds = 600, iterations = 5): number {
  const bench = new Bench({
    time: milliseconds,
    iterations,
    warmupTime: milliseconds / 2,
    warmupIterations: 2,
    throws: true,
  });
  const [{ result }] = bench.add('run', run).runSync();
  if (result.state !== 'completed') throw new Error('The benchmark did not complete.');
  return 1000 * result.latency.mean;
}

/** Prints a Markdown table, with three significant digits. */
export function printTable(title: string, rows: Record<string, string | number>[]): void {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const cell = (value: string | number = '') => (typeof value === 'number' ? Number(value.toPrecision(3)) : value);
  const lines = [columns, columns.map(() => '---'), ...rows.map((row) => columns.map((column) => cell(row[column])))];
  console.log(`\n${title}\n\n${lines.map((line) => `| ${line.join(' | ')} |`).join('\n')}`);
}
