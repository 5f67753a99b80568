import { existsSync, realpathSync, statSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { digestOf } from '../../base/digest.js';
import { UsageError } from '../console/exit-codes.js';
import { expand, isBakeable, withoutClipFiles } from './inputs.js';

export interface BatchItem {
  input: string;
  output: string;
  /** About how the input was chosen. */
  warning?: string;
}

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

export function identityOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

/** As a system that ignores case and the form of accents sees it, so that a batch works on any. */
const folded = (path: string) => path.normalize('NFC').toLowerCase();

/** By the output's name alone, so that adding an asset moves no other, and each shard's cache stays warm. */
function shardOf(name: string, count: number): number {
  return 1 + (Number.parseInt(digestOf(folded(name)).slice(0, 12), 16) % count);
}

/**
 * `others` are further files that the run writes, by their flags, and `animations` the paths of that flag. Throws unless
 * all outputs are distinct.
 */
export function planBatch(
  given: string[],
  output: string,
  others: Record<string, string | undefined>,
  shard?: Shard,
  animations: string[] = [],
): BatchItem[] {
  const isFolder = /[\\/]$/.test(output) || statSync(identityOf(output), { throwIfNoEntry: false })?.isDirectory();
  const isFile = !isFolder && /\.(glb|vrm)$/i.test(output);
  if (!isFolder && extname(output).toLowerCase() === '.gltf')
    throw new UsageError('a baked file is a .glb. Give -o that ending.');
  const found = withoutClipFiles(given.flatMap(expand), animations);
  const inputs = new Map(found.map((input) => [`${identityOf(input.path)}\n${input.name}`, input]));
  if (isFile && inputs.size > 1) throw new UsageError('several inputs need a folder for -o, not one file.');
  const items = [...inputs.values()].map(({ path, name, warning }) => {
    const baked = `${name.slice(0, name.length - extname(name).length).replace(/\.supple$/i, '')}.supple.glb`;
    return { input: path, output: isFile ? output : join(output, baked), baked, warning };
  });
  const sources = new Set(items.map(({ input }) => identityOf(input)));
  const writers = new Map<string, string>();
  for (const [writer, path] of [...items.map((item) => [item.input, item.output]), ...Object.entries(others)]) {
    if (path === undefined) continue;
    const other = writers.get(folded(identityOf(path)));
    if (other)
      throw new UsageError(
        `${other} and ${writer} would both write ${path}. Rename one, or give the folder that holds both.`,
      );
    if (sources.has(identityOf(path)))
      throw new UsageError(`${path} is an input, and would be overwritten. Choose another path.`);
    writers.set(folded(identityOf(path)), writer);
  }
  for (const [flag, path] of Object.entries(others)) {
    if (path !== undefined && existsSync(path) && isBakeable(path))
      throw new UsageError(`${path} is a model or a recipe, which ${flag} would overwrite. Choose another path.`);
  }
  return items
    .filter(({ baked }) => !shard || shardOf(baked, shard.count) === shard.index)
    .map(({ baked: _, ...item }) => item);
}
