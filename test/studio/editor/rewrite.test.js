import fc from 'fast-check';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { rewrite } from '../../../studio/editor/recipe/rewrite.ts';

const name = fc.constantFrom('a', 'b', 'c', 'constructor', '// d', '"e"');
const { fields } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, fc.integer({ min: -3, max: 3 }), name, tie('items'), tie('fields')),
  items: fc.array(tie('value'), { maxLength: 4 }),
  fields: fc.dictionary(name, tie('value'), { maxKeys: 4, noNullPrototype: true }),
}));

/** As people write it: with comments, line breaks and trailing commas wherever `choices` puts them. */
function sloppy(data, choices) {
  let turn = 0;
  const choose = () => choices[turn++ % choices.length];
  const gap = () => ['', ' ', '\n  ', ` // note ${turn}, }\n`, `/* note ${turn} ] */`, ''][choose()];
  const write = (value) => {
    if (typeof value !== 'object') return JSON.stringify(value);
    const isList = Array.isArray(value);
    const items = Object.entries(value).map(
      ([key, item]) => gap() + (isList ? '' : `${JSON.stringify(key)}${gap()}:${gap()}`) + write(item) + gap(),
    );
    const inside = items.join(',') + (items.length > 0 && choose() < 2 ? ',' : '') + gap();
    return isList ? `[${inside}]` : `{${inside}}`;
  };
  return gap() + write(data) + gap();
}

const notesIn = (text) => (text.match(/note \d+/g) ?? []).sort();

test('any text becomes any data, and keeps every comment', () => {
  fc.assert(
    fc.property(fields, fields, fc.array(fc.nat(5), { minLength: 5 }), (from, other, choices) => {
      const text = sloppy(from, choices);
      for (const to of [other, { ...from, ...other }]) {
        const [result, errors] = [rewrite(text, to), []];
        expect(JSON.parse(JSON.stringify(parse(result, errors, { allowTrailingComma: true })))).toEqual(to);
        expect(errors).toEqual([]);
        expect(notesIn(result)).toEqual(notesIn(text));
      }
      expect(rewrite(text, from)).toBe(text);
    }),
    { seed: 1, numRuns: 400 },
  );
});

const RECIPE = `{
  "model": "art\\fox.glb", // from the artist
  "mass": 1.50e1,
  "poses": {
    // Too deep?
    "bow": { "by": [0, -1, 0] }, // checked
    "sit": { "by": [0, 2, 0] } // new
  }
}
`;
const DATA = { model: 'art/fox.glb', mass: 15, poses: { bow: { by: [0, -1, 0] }, sit: { by: [0, 2, 0] } } };
const { bow, sit } = DATA.poses;

test.each([
  ['a change', { bow: { by: [0, -2, 0] }, sit }, '-1', '-2'],
  ['a new name', { nod: bow, sit }, '"bow"', '"nod"'],
  ['an addition', { bow, sit, hop: {} }, '} // new', '}, // new\n    "hop": {}'],
  ['a removal', { sit }, '"bow": { "by": [0, -1, 0] },', ''],
])('%s touches only its own line, with either line end', (_, poses, from, to) => {
  const expected = RECIPE.replace(from, to);
  expect(rewrite(RECIPE, { ...DATA, poses })).toBe(expected);
  expect(rewrite(RECIPE.replaceAll('\n', '\r\n'), { ...DATA, poses })).toBe(expected.replaceAll('\n', '\r\n'));
});
