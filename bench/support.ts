import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Bench } from 'tinybench';
import type { BakeReport } from '../baker/index.js';
import { type Sample, writeSample } from '../demo/samples/sample.js';

export function corpus(name: string): string {
  const path = resolve(process.env.SUPPLE_CORPUS ?? '../shared/corpus', name);
  if (existsSync(path)) return path;
  throw new Error(`${path} is missing. Set SUPPLE_CORPUS to the folder of the corpus.`);
}

/** For the text of a child process's program. */
export const IMPORT_PEAK = `import { peakMegabytes } from '${new URL('../scripts/peak-memory.js', import.meta.url)}';`;

const BAKE = `
  ${IMPORT_PEAK}
  import { bake } from 'supple/baker';
  const { report } = await bake(process.argv[1], { cache: process.argv[2] });
  const { user, system } = process.cpuUsage();
  console.log(JSON.stringify({ ...report, cpuSeconds: (user + system) / 1e6, seconds: process.uptime(), megabytes: peakMegabytes() }));`;

/** Each bake has a process of its own, so that its peak memory is its own. */
export function measureBake(path: string, cache?: string): BakeReport & { megabytes: number; cpuSeconds: number } {
  const args = ['--input-type=module', '-e', BAKE, path, ...(cache ? [cache] : [])];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

export async function inFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'supple-bench-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
}

export function measureSample(sample: Sample) {
  return inFolder(async (folder) => measureBake(await writeSample(sample, folder)));
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

export function secondsOf(run: () => unknown): number {
  const start = performance.now();
  run();
  return (performance.now() - start) / 1000;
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
