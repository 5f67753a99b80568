// A line that leaves this snapshot breaks somebody's program. New lines are fine: run `npx vitest -u api`.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { cli } from '../fixtures/cli.js';

const declarationsIn = (path) =>
  readFileSync(path, 'utf8')
    .replace(/\/\*.*?\*\//gs, '')
    .split('\n')
    .filter((line) => !/^\s*(private |import |$)/.test(line))
    .join('\n')
    .split(/\n(?=export |declare )/);

/** What an entry declares, and the declarations of what it passes on. */
function surfaceOf(path) {
  return declarationsIn(path).flatMap((statement) => {
    const [, names, from] = /^export (?:type )?\{(.*)\} from '(.*)\.js'/s.exec(statement) ?? [];
    if (!from) return statement;
    const all = surfaceOf(join(dirname(path), `${from}.d.ts`));
    return names
      .match(/\w+(?=\s*(,|$))/g)
      .map((name) => all.find((text) => new RegExp(`^export [a-z ]+ ${name}\\b`).test(text)) ?? name);
  });
}

function fieldsOf(schema, path) {
  const inner = [schema.items, schema.additionalProperties, ...(schema.anyOf ?? [])].filter(
    (part) => part?.constructor === Object,
  );
  return [
    ...(schema.enum ?? []).map((value) => `${path} = ${value}`),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, field]) => [
      `${path}.${name}`,
      ...fieldsOf(field, `${path}.${name}`),
    ]),
    ...inner.flatMap((part) => fieldsOf(part, path)),
  ];
}

test('the types, the flags and the fields of a recipe are as they were', async () => {
  const entries = Object.entries(manifest.exports).flatMap(([entry, { types }]) => [
    `# ${entry}`,
    ...(types ? surfaceOf(types) : []),
  ]);
  const commands = (await cli(['--help'])).stdout.match(/(?<=^ {2})(?!help)[a-z]+/gm);
  const flags = await Promise.all(
    commands.map(async (name) =>
      (await cli([name, '--help'])).stdout.match(/(?<=^ {2})-.*?(?= {2})/gm).map((flag) => `${name} ${flag}`),
    ),
  );
  const schema = JSON.parse(readFileSync('dist/recipe.schema.json', 'utf8'));
  const fields = [...fieldsOf(schema, 'recipe'), ...fieldsOf(schema.definitions.selection, 'selection')];
  await expect(`${[...entries, '# flags', ...flags.flat(), '# recipe', ...fields].join('\n')}\n`).toMatchFileSnapshot(
    'api.txt',
  );
});
