import { existsSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { writeWhole } from '../../base/files/write.js';
import { checkRecipe } from '../../model/recipe/parse-recipe.js';
import { pathFrom } from '../../pipeline/job.js';
import { readStage } from '../../stages/read/read-stage.js';
import { say } from '../console/terminal.js';
import { recipeTemplate } from './recipe-template.js';

export async function initCommand(model: string, flags: { output?: string; animations?: string[] }): Promise<void> {
  const path = flags.output ?? join(dirname(model), `${basename(model, extname(model))}.json`);
  const warn = (message: string) => say(`warning: ${message}`);
  const animations = flags.animations?.map((file) => pathFrom('.', file));
  const recipe = checkRecipe({ model, animations });
  const source = await readStage({ recipe, resolve: (reference) => reference, warn });
  if (existsSync(path))
    throw new InputError('this file exists already. Remove it, or choose another with -o.', { place: path });
  const schema = join('node_modules', 'supple', 'dist', 'recipe.schema.json');
  const beside = (file: string) => pathFrom(dirname(path), file);
  const schemaPath = existsSync(schema) ? beside(schema) : undefined;
  writeWhole(path, recipeTemplate(source, beside(model), schemaPath, animations?.map(beside)));
  say(`Wrote ${path}. Bake it with: npx --no-install supple bake ${JSON.stringify(path)} -o baked`);
}
