import { existsSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import jsonc, { type ParseError } from 'jsonc-parser';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { InputError } from '../../base/errors.js';
import { matchesOf, SEARCH } from '../../base/files/patterns.js';
import { readText, resolveBeside } from '../../base/files/read.js';
import { LIMITS } from '../../base/limits.js';
import { listed } from '../../base/wording.js';
import { mendPaths } from '../../model/recipe/parse-recipe.js';
import { isRecipePath } from '../../pipeline/job.js';
import { clipFilesOf, holdsOnlyClips } from './clip-inputs.js';

export interface BatchInput {
  path: string;
  /** From the folder in which it was found, with slashes; else its name alone. */
  name: string;
  warning?: string;
}

const MODELS = ['.glb', '.gltf', '.vrm', '.obj', '.veg', '.node', '.ele'];

/** Loosely, so that a mistyped recipe is still taken for one and its bake says what is wrong. */
const MODEL_FIELD = /\bmodel["']?\s*:/i;
const FILE_FIELDS = /\b(?:model|mesh)["']?\s*:\s*(?:("(?:[^"\\]|\\.)*")|'([^']*)')/gi;

/** A game's own data may name models too, but not at its top. Broken JSON has no sure top. */
function isRecipe(text: string): boolean {
  if (!MODEL_FIELD.test(text)) return false;
  const errors: ParseError[] = [];
  const data = jsonc.parse(text, errors, { allowTrailingComma: true });
  return errors.length > 0 || Object.keys(data ?? {}).some((field) => field.toLowerCase() === 'model');
}

/**
 * A recipe's text without its comments, or none for other JSON. One that cannot be read counts as a recipe, so that its
 * bake says why.
 */
function recipeText(path: string): string | undefined {
  try {
    const text = jsonc.stripComments(mendPaths(readText(path, undefined, LIMITS.recipeBytes)), ' ');
    return isRecipe(text) ? text : undefined;
  } catch {
    return statSync(path).size > LIMITS.recipeBytes ? undefined : '';
  }
}

export function isBakeable(path: string): boolean {
  if (isRecipePath(path)) return recipeText(path) !== undefined;
  const isTwin = /\.ele$/i.test(path) && existsSync(resolveBeside('.', path.replace(/ele$/i, 'node')));
  return MODELS.includes(extname(path).toLowerCase()) && !/\.supple\.(glb|vrm)$/i.test(path) && !isTwin;
}

/** The model and the mesh keys that a recipe names, whatever else is wrong with it. */
export function filesNamedBy(recipe: string): string[] {
  return [...(recipeText(recipe) ?? '').matchAll(FILE_FIELDS)].map(([, literal, singleQuoted]) =>
    resolve(resolveBeside(recipe, singleQuoted ?? String(jsonc.parse(literal)))),
  );
}

/** The files that a recipe takes clips from. */
function clipFilesNamedBy(recipe: string): string[] {
  const { animations } = jsonc.parse(recipeText(recipe) ?? '', [], { allowTrailingComma: true }) ?? {};
  const references = [animations].flat().filter((reference) => typeof reference === 'string' && reference !== '');
  return clipFilesOf(references.map((reference) => resolveBeside(recipe, reference)));
}

/**
 * Leaves out the files of clips among several inputs: those of their recipes, those in `given`, and any without a mesh.
 * If nothing else is there they stay, so that their bakes say what they are.
 */
export function withoutClipFiles(inputs: BatchInput[], given: string[]): BatchInput[] {
  if (inputs.length < 2) return inputs;
  const recipes = inputs.filter(({ path }) => isRecipePath(path) && existsSync(path));
  const named = new Set([...clipFilesOf(given), ...recipes.flatMap(({ path }) => clipFilesNamedBy(path))]);
  const models = inputs.filter(({ path }) => !holdsOnlyClips(path));
  const unnamed = models.filter(({ path }) => !named.has(resolve(path)));
  const [first, ...others] = unnamed.length > 0 ? unnamed : models;
  if (!first) return inputs;
  const stray = inputs.filter((input) => !models.includes(input) && !named.has(resolve(input.path)));
  if (stray.length === 0) return [first, ...others];
  const notice = `clips with no mesh are passed over: ${listed(stray.map(({ name }) => name))}. To bake them onto a model, name them in "animations" or after --animations.`;
  return [{ ...first, warning: [first.warning, notice].filter(Boolean).join(' Also, ') }, ...others];
}

/** JSON of a model's own name may have been meant as its recipe. */
function withWarning(input: BatchInput): BatchInput {
  const twin = input.path.replace(/\.\w+$/, '.json');
  if (isRecipePath(input.path) || !existsSync(twin) || isBakeable(twin)) return input;
  return { ...input, warning: `it is baked with defaults: ${basename(twin)} has no "model", so it is not a recipe.` };
}

/** Its recipes, at any depth, and the models that none of them uses. */
function inFolder(folder: string): BatchInput[] {
  const found = globSync('**/*', { ...SEARCH, cwd: folder })
    .map((name) => ({ path: join(folder, name), name }))
    .filter(({ path }) => isBakeable(path));
  const used = new Set(found.flatMap(({ path }) => (isRecipePath(path) ? filesNamedBy(path) : [])));
  return found
    .filter(({ path }) => !used.has(resolve(path)) && !used.has(resolve(path.replace(/\.node$/i, '.ele'))))
    .map(withWarning);
}

/** The inputs that one argument stands for. A file that is missing stays, so that its bake says so. */
export function expand(argument: string): BatchInput[] {
  const path = existsSync(argument) ? argument : argument.replaceAll('\\', '/');
  const alone = (file: string) => ({ path: file, name: file.split(/[\\/]/).at(-1) ?? file });
  const stats = existsSync(path) ? statSync(path) : undefined;
  if (stats ? !stats.isDirectory() : !isDynamicPattern(path)) return [alone(path)];
  const found = stats ? inFolder(path) : matchesOf(path).filter(isBakeable).map(alone);
  if (found.length > 0) return found.sort((a, b) => (a.path < b.path ? -1 : 1));
  throw new InputError(`this ${stats ? 'folder holds' : 'pattern matches'} no model or recipe. Check the path.`, {
    place: argument,
  });
}
