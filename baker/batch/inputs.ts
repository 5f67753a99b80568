import { existsSync, statSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import jsonc from 'jsonc-parser';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { InputError } from '../errors.js';
import { isRecipePath } from '../job.js';
import { LIMITS } from '../limits.js';
import { readText, resolveBeside } from '../read/files.js';
import { mendPaths } from '../recipe/parse-recipe.js';

export interface Input {
  path: string;
  /** From the folder in which it was found, with slashes; else its name alone. */
  name: string;
}

const MODELS = ['.glb', '.gltf', '.obj', '.veg', '.node', '.ele'];
const SEARCH = { ignore: ['**/node_modules/**'], expandDirectories: false };

/** A recipe's text, or none for other JSON. One that cannot be read counts as a recipe, so that its bake says why. */
function recipeText(path: string): string | undefined {
  try {
    const text = readText(path, undefined, LIMITS.recipeBytes);
    return /"model"\s*:/.test(text) ? text : undefined;
  } catch {
    return statSync(path).size > LIMITS.recipeBytes ? undefined : '';
  }
}

function isBakeable(path: string): boolean {
  if (isRecipePath(path)) return recipeText(path) !== undefined;
  const isTwin = /\.ele$/i.test(path) && existsSync(resolveBeside('.', path.replace(/ele$/i, 'node')));
  return MODELS.includes(extname(path).toLowerCase()) && !/\.supple\.glb$/i.test(path) && !isTwin;
}

/** The model and the mesh keys that a recipe names, whatever else is wrong with it. */
export function filesNamedBy(recipe: string): string[] {
  const named = [...mendPaths(recipeText(recipe) ?? '').matchAll(/"(?:model|mesh)"\s*:\s*("(?:[^"\\]|\\.)*")/g)];
  return named.map(([, literal]) => resolve(resolveBeside(recipe, String(jsonc.parse(literal)))));
}

/** Its recipes, at any depth, and the models that none of them uses. */
function inFolder(folder: string): Input[] {
  const found = globSync('**/*', { ...SEARCH, cwd: folder })
    .map((name) => ({ path: join(folder, name), name }))
    .filter(({ path }) => isBakeable(path));
  const used = new Set(found.flatMap(({ path }) => (isRecipePath(path) ? filesNamedBy(path) : [])));
  return found.filter(({ path }) => !used.has(resolve(path)) && !used.has(resolve(path.replace(/\.node$/i, '.ele'))));
}

/** The inputs that one argument stands for. A file that is missing stays, so that its bake says so. */
export function expand(argument: string): Input[] {
  const path = existsSync(argument) ? argument : argument.replaceAll('\\', '/');
  const alone = (file: string) => ({ path: file, name: file.split(/[\\/]/).at(-1) ?? file });
  const stats = existsSync(path) ? statSync(path) : undefined;
  if (stats ? !stats.isDirectory() : !isDynamicPattern(path)) return [alone(path)];
  const found = stats
    ? inFolder(path)
    : globSync(path, { ...SEARCH, absolute: resolve(path) === join(path) })
        .filter(isBakeable)
        .map(alone);
  if (found.length > 0) return found.sort((a, b) => (a.path < b.path ? -1 : 1));
  throw new InputError(`this ${stats ? 'folder holds' : 'pattern matches'} no model or recipe. Check the path.`, {
    place: argument,
  });
}
