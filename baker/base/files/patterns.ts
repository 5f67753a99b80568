import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';

export const SEARCH = { ignore: ['**/node_modules/**'], expandDirectories: false };

const slashed = (path: string) => path.replaceAll(sep, '/');

/** A file's own name is never a pattern, and nor are the folders that exist, even with brackets, as in "Art (old)". */
function split(pattern: string): { cwd: string; rest: string } {
  const steps = slashed(pattern).split('/');
  const folderOf = (count: number) => `${steps.slice(0, count).join('/')}/`;
  const depth = Math.max(
    0,
    steps.findLastIndex((_, count) => count > 0 && existsSync(folderOf(count))),
  );
  return { cwd: depth > 0 ? folderOf(depth) : '.', rest: steps.slice(depth).join('/') };
}

export function isPattern(path: string): boolean {
  if (existsSync(path)) return false;
  const { rest } = split(path);
  return /[*?[{(]/.test(rest) && isDynamicPattern(rest);
}

export function matchesOf(pattern: string): string[] {
  const { cwd, rest } = split(pattern);
  return globSync(rest, { ...SEARCH, cwd }).map((name) => join(cwd, name));
}

/** The glTF files that a pattern matches in any letter case, named from its folder and in order. Bakes are left out. */
export function gltfNamesMatching(pattern: string): string[] {
  const { cwd, rest } = split(pattern);
  return globSync(rest, { ...SEARCH, cwd, caseSensitiveMatch: false })
    .filter((name) => /\.gl(b|tf)$/i.test(name) && !/\.supple\.glb$/i.test(name))
    .sort();
}

export function gltfFilesMatching(pattern: string): string[] {
  const { cwd } = split(pattern);
  return gltfNamesMatching(pattern).map((name) => join(cwd, name));
}
