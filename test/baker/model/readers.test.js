import fc from 'fast-check';
import { bake } from 'supple/baker';
import { readAsset } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../baker/base/errors.ts';
import { parseObj } from '../../../baker/model/readers/obj.ts';
import { parseVeg } from '../../../baker/model/readers/veg.ts';
import { parseRecipe } from '../../../baker/model/recipe/parse-recipe.ts';
import { folderWith } from '../../fixtures/files.js';
import { COARSE, COLUMN_CLIPS, columnMesh, objText, vegText } from '../../fixtures/models.js';
import { draw, io } from '../../fixtures/player.js';

const RECIPE = JSON.stringify(
  { model: 'column.obj', ...COARSE, ...COLUMN_CLIPS, clips: { sway: COLUMN_CLIPS.clips.sway } },
  null,
  1,
);
const WORDS = [
  '',
  '\n',
  '-',
  '0',
  '-1',
  '1e999',
  'NaN',
  '99999999999',
  '/',
  '//',
  ',',
  '*',
  '"',
  '{',
  '[',
  '}',
  '\\',
  '#',
  'f ',
  'null',
  '\0',
  '*SET a\n',
  '*REGION\n',
  '"__proto__"',
];

const positionsOf = ({ corners }) => Array.from({ length: corners.length }, (_, i) => corners.position(i));

/** The text with a few spans replaced. */
function damaged(text) {
  const edit = fc.tuple(
    fc.nat(text.length),
    fc.nat(12),
    fc.oneof(fc.constantFrom(...WORDS), fc.string({ maxLength: 4 })),
  );
  return fc
    .array(edit, { minLength: 1, maxLength: 4 })
    .map((edits) =>
      edits.reduce((changed, [at, length, word]) => changed.slice(0, at) + word + changed.slice(at + length), text),
    );
}

describe.each([
  [
    'OBJ',
    objText(),
    parseObj,
    ({ positions, groups }) =>
      positions.every(Number.isFinite) &&
      groups.flatMap(positionsOf).every((position) => position >= 0 && 3 * position < positions.length),
  ],
  [
    'Vega',
    vegText(),
    parseVeg,
    ({ positions, tetrahedra }) =>
      positions.every(Number.isFinite) && tetrahedra.every((vertex) => 3 * vertex < positions.length),
  ],
  ['recipe', RECIPE, parseRecipe, ({ recipe }) => typeof recipe.model === 'string' && recipe.tolerance > 0],
])('the %s reader', (_, text, parse, isSound) => {
  test('gives a sound result or an error that names the file, whatever the damage', () => {
    const outcomes = new Set();
    fc.assert(
      fc.property(
        fc.oneof(
          damaged(text),
          fc.nat(text.length).map((length) => text.slice(0, length)),
          fc.string({ unit: 'binary' }),
        ),
        (input) => {
          let result;
          try {
            result = parse(input, 'input.txt');
          } catch (error) {
            outcomes.add('refused');
            return error instanceof InputError && error.message.startsWith('input.txt');
          }
          outcomes.add('read');
          return isSound(result);
        },
      ),
      { seed: 7, numRuns: 1500 },
    );
    expect(outcomes.size).toBe(2);
  });
});

/** The drawn places halfway between two keys, in an order that does not depend on the file's. */
async function motionOf(files, recipe = 'recipe.json') {
  const path = folderWith({ 'recipe.json': RECIPE, 'column.obj': objText(), ...files });
  const document = await io.readBinary((await bake(path(recipe))).bytes);
  const [rest, moved] = [draw(document), draw(document, 'sway', 0.25)];
  return columnMesh().points.flatMap(
    (point) => moved[rest.findIndex((other) => other.every((value, axis) => Math.abs(value - point[axis]) < 1e-5))],
  );
}

describe('files as people save them', () => {
  const { points, quads } = columnMesh();
  const relative = quads.map((quad) => `f ${quad.map((vertex) => `${vertex - points.length}/1`).join(' ')}`);
  let clean;

  test.each([
    [
      'an OBJ with quads and negative indices',
      { 'column.obj': `${objText({ points, triangles: [] })}vt 0 0\n${relative.join('\n')}` },
    ],
    [
      'an OBJ with CRLF, colours and a missing material file',
      {
        'column.obj': `mtllib gone.mtl\nusemtl red\n${objText().replace(/^v .*/gm, '$& 1 0 0')}`.replaceAll(
          '\n',
          '\r\n',
        ),
      },
    ],
    [
      'a recipe with a byte-order mark, comments and trailing commas',
      { 'recipe.json': `\ufeff// Sways.\n${RECIPE.replace(/\n}$/, ',\n}')}` },
    ],
    ['a recipe in UTF-16', { 'recipe.json': Buffer.from(`\ufeff${RECIPE}`, 'utf16le') }],
    [
      'backslashes, spaces, accents and capitals in a path',
      { 'recipe.json': RECIPE.replace('column.obj', 'my models\\théière.OBJ'), 'my models/théière.OBJ': objText() },
    ],
  ])('%s moves as the clean file does', async (_, files) => {
    clean ??= await motionOf({});
    for (const [i, value] of (await motionOf(files)).entries()) expect(Math.abs(value - clean[i])).toBeLessThan(0.002);
  });

  test('a concave OBJ polygon keeps its area', () => {
    const { positions, groups } = parseObj('v 0 0 0\nv 2 0 0\nv 2 2 0\nv 1 0.5 0\nv 0 2 0\nf 1 2 3 4 5', 'notch.obj');
    const flat = positionsOf(groups[0]).map((position) => positions.slice(3 * position, 3 * position + 2));
    const areas = [0, 3, 6]
      .map((i) => flat.slice(i, i + 3))
      .map(([a, b, c]) => ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2);
    expect(Math.min(...areas)).toBeGreaterThan(0);
    expect(areas.reduce((sum, area) => sum + area)).toBeCloseTo(2.5);
  });

  test('a Vega mesh with comments, commas, includes and numbering from 0 is the same mesh', () => {
    const [vertices, elements] = vegText({ first: 0 })
      .replace(/(\d) (?=\d)/g, '$1, ')
      .split('*ELEMENTS');
    const path = folderWith({ 'parts/elements.txt': `# The cubes.\n*ELEMENTS${elements}` });
    const { numbers: _, ...mesh } = parseVeg(`# A bar.\n${vertices}*INCLUDE parts\\elements.txt`, path('bar.veg'));
    expect(parseVeg(vegText(), 'bar.veg')).toMatchObject(mesh);
  });

  test.each([
    ['bar.1.node', 0],
    ['bar.1.ELE', 1],
  ])("TetGen's files, given as %s and numbered from %i, bake as the same Vega mesh does", async (name, first) => {
    const { positions, tetrahedra } = parseVeg(vegText(), 'bar.veg');
    const rowsOf = (values, width, shift, tail) =>
      Array.from(
        { length: values.length / width },
        (_, row) =>
          `${row + first}  ${Array.from(values.subarray(row * width, (row + 1) * width), (value) => value + shift).join(' ')} ${tail}`,
      ).join('\n');
    const path = folderWith({
      'bar.veg': vegText({ tail: '' }),
      'bar.1.node': `${positions.length / 3} 3 0 1\n${rowsOf(positions, 3, 0, 1)}\n# Generated by tetgen`,
      'bar.1.ELE': `${tetrahedra.length / 4} 4 1\n${rowsOf(tetrahedra, 4, first, -1)}`,
    });
    const [expected, { report }] = [(await bake(path('bar.veg'))).report, await bake(path(name))];
    expect([report.cage, report.frequencies]).toEqual([expected.cage, expected.frequencies]);
  });

  test("a Vega mesh's sets and regions give each element its material, and the body its mass", async () => {
    const tail =
      '*MATERIAL light\nENU, 100, 1e6, 0.4\n*MATERIAL heavy\nENU, 1000, 1e6, 0.4\n*SET top\n5, 6,\n*REGION\nallElements, heavy\n*REGION\ntop, light';
    const { bytes } = await bake(folderWith({ 'bar.veg': vegText({ tail }) })('bar.veg'));
    expect(readAsset(bytes).mass).toBeCloseTo(4 * 1 + 2 * 0.1, 6);
  });
});
