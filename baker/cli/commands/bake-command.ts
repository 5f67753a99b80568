import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../../base/errors.js';
import { stampOf } from '../../base/files/file-log.js';
import { writeWhole } from '../../base/files/write.js';
import { percent, short } from '../../base/wording.js';
import { type BatchItem, identityOf, planBatch, type Shard } from '../batch/plan.js';
import { runBatch } from '../batch/run-batch.js';
import type { Outcome } from '../batch/run-item.js';
import { EXIT, UsageError } from '../console/exit-codes.js';
import { say } from '../console/terminal.js';

export interface BakeFlags {
  output: string;
  animations?: string[];
  report?: string;
  junit?: string;
  html?: string;
  cache?: string;
  shard?: Shard;
  jobs?: number;
  compress?: boolean;
  watch?: boolean;
}

/** Where `--watch` keeps its cache unless `--cache` says. */
const WATCH_CACHE = 'node_modules/.cache/supple';
/** Milliseconds between looks. Polling sees every editor's way of saving, and works on network drives. */
const WATCH_INTERVAL = 300;

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

function announce({ item, report, failure, warnings }: Outcome): void {
  // Bad input stands alone; a missed limit often has its cause among the warnings.
  if (failure?.exitCode !== EXIT.badInput) for (const warning of warnings) say(`warning: ${item.input}: ${warning}`);
  for (const line of failure?.message.split('\n') ?? []) say(line);
  if (failure || !report) return;
  if (report.stance) say(`${item.input} ${report.stance}`);
  const { bytes, clips, rank, seconds, cached } = report;
  const keyError = Math.max(0, ...clips.map((clip) => clip.keyError));
  const keys = keyError > 0 ? `, keys within ${percent(keyError)} of size` : '';
  const time = cached ? 'from the cache' : `in ${seconds.toFixed(1)} s`;
  say(`Wrote ${item.output}: ${counted(clips.length, 'clip')}, rank ${rank}${keys}, ${short(bytes / 1e6)} MB, ${time}`);
}

function summarize(outcomes: Outcome[]): string {
  const failed = outcomes.filter(({ failure }) => failure).map(({ item }) => item.input);
  const cached = outcomes.filter(({ report, failure }) => report?.cached && !failure).length;
  const names = failed.length > 0 ? `: ${failed.join(', ')}` : '';
  return `${counted(outcomes.length, 'asset')}: ${outcomes.length - cached - failed.length} baked, ${cached} from the cache, ${failed.length} failed${names}`;
}

async function writeReports(outcomes: Outcome[], { report, junit, html }: BakeFlags): Promise<void> {
  const paths = [report, junit, html].filter((path) => path !== undefined);
  if (paths.length === 0) return;
  const read = new Set(outcomes.flatMap(({ stamps }) => stamps.map(([path]) => identityOf(path))));
  const taken = paths.find((path) => read.has(identityOf(path)));
  if (taken) throw new UsageError(`a bake reads ${taken}, which a report would overwrite. Choose another path.`);
  const assets = outcomes.flatMap((outcome) => (outcome.failure ? [] : [{ ...outcome.item, ...outcome.report }]));
  const failures = outcomes.flatMap((outcome) =>
    outcome.failure ? [{ input: outcome.item.input, ...outcome.failure, report: outcome.report }] : [],
  );
  if (report) writeWhole(report, `${JSON.stringify({ assets, failures }, null, 2)}\n`);
  if (junit) writeWhole(junit, (await import('../reports/junit.js')).junitOf(outcomes));
  if (html) writeWhole(html, (await import('../reports/html.js')).htmlOf(outcomes, summarize(outcomes)));
}

function isCurrent({ item, failure, stamps }: Outcome): boolean {
  const isWritten = failure !== undefined || existsSync(item.output);
  return isWritten && stamps.every(([path, stamp]) => stampOf(path) === stamp);
}

/** Bakes again whatever reads a file that changes, and whatever appears, until the process is ended. */
async function watch(
  plan: () => BatchItem[],
  run: (items: BatchItem[]) => Promise<Outcome[]>,
  first: Outcome[],
  flags: BakeFlags,
): Promise<never> {
  let latest = first;
  say('Watching for changes (Ctrl+C stops)');
  for (let complaint = ''; ; await setTimeout(WATCH_INTERVAL)) {
    try {
      const items = plan();
      const current = new Map(latest.filter(isCurrent).map((outcome) => [outcome.item.input, outcome]));
      const fresh = await run(items.filter(({ input }) => !current.has(input)));
      for (const outcome of fresh) current.set(outcome.item.input, outcome);
      const hasChanged = fresh.length > 0 || items.length !== latest.length;
      // An input that has left is forgotten: another may write its output before it is back.
      latest = items.flatMap(({ input }) => current.get(input) ?? []);
      if (hasChanged) await writeReports(latest, flags);
      complaint = '';
    } catch (error) {
      if (messageOf(error) !== complaint) say(messageOf(error));
      complaint = messageOf(error);
    }
  }
}

/** One input that fails does not stop the others. Bad input outranks a missed limit in the exit code. */
export async function bakeCommand(inputs: string[], flags: BakeFlags): Promise<number> {
  const { output, report, junit, html, shard, animations, compress, jobs = availableParallelism() } = flags;
  const options = { animations, compress, cache: flags.cache ?? (flags.watch ? WATCH_CACHE : undefined) };
  const plan = () =>
    planBatch(inputs, output, { '--report': report, '--junit': junit, '--html': html }, shard, animations);
  const run = (items: BatchItem[]) =>
    runBatch(
      items.map((item) => ({ ...item, options, pictures: html !== undefined })),
      jobs,
      announce,
    );
  const outcomes = await run(plan());
  if (outcomes.length !== 1 || shard) say(summarize(outcomes));
  await writeReports(outcomes, flags);
  if (flags.watch) await watch(plan, run, outcomes, flags);
  const codes = outcomes.flatMap(({ failure }) => failure?.exitCode ?? []);
  return codes.length > 0 ? Math.min(...codes) : EXIT.done;
}
