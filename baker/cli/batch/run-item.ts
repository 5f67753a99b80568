import { Cache } from '../../base/cache/cache.js';
import { BakeError, InputError } from '../../base/errors.js';
import { FileLog, stampOf } from '../../base/files/file-log.js';
import { writeIfChanged } from '../../base/files/write.js';
import type { BakeReport, ClipTrace } from '../../base/report.js';
import { type Baked, bakeLogged, findCached, LimitError } from '../../pipeline/bake.js';
import type { BakeOptions } from '../../pipeline/job.js';
import { describeFailure, type Failure } from '../console/exit-codes.js';
import { type BatchItem, identityOf } from './plan.js';

export interface BatchRequest extends BatchItem {
  options: BakeOptions;
  /** Whether the HTML report wants plots and frames. */
  pictures: boolean;
}

/** Plain data, and without the baked bytes. An asset that misses a limit has both a report and a failure. */
export interface Outcome {
  item: BatchItem;
  report?: BakeReport;
  failure?: Failure;
  warnings: readonly string[];
  traces?: ClipTrace[];
  strips?: Uint8Array[];
  /** The files that it depends on, with their stamps from before they were read. */
  stamps: [path: string, stamp: string][];
}

async function picturesOf({ bytes, report, traces }: Baked, folder?: string) {
  const cache = new Cache(folder);
  const key = cache.keyOf('frames', bytes);
  const kept = cache.get<Uint8Array[]>(key);
  const { filmstrips } = await import('../pictures/filmstrip.js');
  return { traces, strips: kept ?? cache.set(key, await filmstrips(bytes, report.clips)) };
}

async function settle(
  { input, output, warning, options, pictures }: BatchRequest,
  bake: (log: FileLog) => Promise<Baked | undefined>,
) {
  const [log, stamp] = [new FileLog(), stampOf(input)];
  const outcome: Outcome = { item: { input, output }, warnings: [], stamps: [] };
  let baked: Baked | undefined;
  try {
    const fresh = await bake(log);
    if (!fresh) return undefined;
    if ([...log.uses.keys()].some((path) => identityOf(path) === identityOf(output)))
      throw new InputError(`it reads ${output}, which the output would overwrite. Choose another path for -o.`, {
        place: input,
      });
    writeIfChanged(output, fresh.bytes);
    baked = fresh;
  } catch (error) {
    outcome.failure = describeFailure(error, input);
    if (error instanceof BakeError) outcome.warnings = error.warnings;
    if (error instanceof LimitError) baked = error.baked;
  }
  if (baked) Object.assign(outcome, { report: baked.report, warnings: baked.report.warnings });
  if (warning) outcome.warnings = [warning, ...outcome.warnings];
  if (baked && pictures) Object.assign(outcome, await picturesOf(baked, options.cache));
  outcome.stamps = [[input, stamp], ...[...log.uses.values()].map((use): [string, string] => [use.path, use.stamp])];
  return outcome;
}

/** Bakes one input and writes its output. A failure is returned, not thrown. */
export async function runItem(request: BatchRequest): Promise<Outcome> {
  return (await settle(request, (log) => bakeLogged(request.input, request.options, log))) as Outcome;
}

/** The same, but undefined if it would need a bake. */
export function runFromCache(request: BatchRequest): Promise<Outcome | undefined> {
  return settle(request, async (log) => findCached(request.input, request.options, log));
}
