import type { BakeReport, HitLimitCheck, LimitCheck } from '../../base/report.js';
import { percent, quote, short } from '../../base/wording.js';
import type { Recipe } from '../../model/recipe/schema.js';
import type { VerifiedHits } from './result.js';

const OF_CLIPS = {
  keyError: ['misses a key by', ' of size', 'Lower "tolerance", to which the keys are solved'],
  replayError: ['strays by', ' of size when played', 'Make its poses milder'],
  volumeChange: ['changes its volume by', '', 'Make its poses milder, or raise "material.poisson" or "rank"'],
} as const;

/** For each limit on hits: its figure in the report, and whether the limit is the least that passes. */
const OF_HITS = [
  { name: 'hitGive', figure: 'give', isLeast: true },
  { name: 'hitStretch', figure: 'stretch', isLeast: false },
] as const;

/** For a result that hardly moves, or that stretches. A limit on the same figure takes the place of its warning. */
export function hitWarnings(hits: VerifiedHits, limits: Recipe['limits'] = {}): string[] {
  return OF_HITS.filter(({ name }) => hits[name].warning && limits[name] === undefined).map(
    ({ name }) => `${hits[name].warning} If that is meant, set "limits.${name}".`,
  );
}

export function checkHits(hits: VerifiedHits, limits: Recipe['limits'] = {}): HitLimitCheck[] {
  return OF_HITS.flatMap(({ name, figure, isLeast }) => {
    const limit = limits[name];
    if (limit === undefined) return [];
    const value = hits.report[figure];
    const passes = isLeast ? value >= limit : value <= limit;
    const failure = `${hits[name].figure}, and "limits.${name}" ${isLeast ? 'asks for' : 'allows'} ${percent(limit)}. ${hits[name].cause}`;
    return { name, value, limit, ...(passes ? {} : { failure }) };
  });
}

/** The limit on the file's size, and each limit on clips for each clip. */
export function checkQuality(
  { clips, bytes }: Pick<BakeReport, 'clips' | 'bytes'>,
  limits: Recipe['limits'] = {},
): LimitCheck[] {
  const checks = (Object.keys(OF_CLIPS) as (keyof typeof OF_CLIPS)[]).flatMap((name): LimitCheck[] => {
    const [limit, [fault, unit, remedy]] = [limits[name], OF_CLIPS[name]];
    if (limit === undefined) return [];
    return clips.map(({ name: clip, [name]: value }) => {
      const failure = `clip ${quote(clip)} ${fault} ${percent(value)}${unit}, and "limits.${name}" allows ${percent(limit)}. ${remedy}, or raise the limit.`;
      return { name, clip, value, limit, ...(value <= limit ? {} : { failure }) };
    });
  });
  if (limits.bytes === undefined) return checks;
  const failure = `the file takes ${short(bytes / 1e6)} MB, and "limits.bytes" allows ${short(limits.bytes / 1e6)} MB. Lower "rank", exclude clips, bake with --compress, or raise the limit.`;
  return [
    ...checks,
    { name: 'bytes', value: bytes, limit: limits.bytes, ...(bytes <= limits.bytes ? {} : { failure }) },
  ];
}
