import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { NodeIO } from '@gltf-transform/core';
import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { bakedRiggedColumn } from '../../fixtures/baked.js';
import { cli, serving } from '../../fixtures/cli.js';
import { folderWith } from '../../fixtures/files.js';
import { COARSE, COLUMN_CLIPS, columnRecipe, objText, riggedColumn } from '../../fixtures/models.js';

test('bake writes the file and a report, with plain lines of progress on standard error', async () => {
  const path = folderWith({
    'column.obj': objText(),
    'my column.json': { model: 'column.obj', ...COARSE, ...COLUMN_CLIPS },
  });
  const { code, stdout, stderr } = await cli(
    ['bake', 'my column.json', '-o', 'out', '--report', 'report.json'],
    path(),
  );
  expect([code, stdout]).toEqual([0, '']);
  expect(stderr).toMatch(/my column.json: cubic\n/);
  expect(readAsset(readFileSync(path('out/my column.supple.glb'))).clips).toEqual(['sway', 'nod']);
  const number = expect.any(Number);
  expect(JSON.parse(readFileSync(path('report.json'), 'utf8')).assets).toMatchObject([
    {
      input: 'my column.json',
      cached: false,
      seconds: number,
      cage: { vertices: number, tetrahedra: number },
      rank: 10,
      frequencies: [expect.closeTo(3), ...new Array(7).fill(number)],
      stages: { cubic: number },
      clips: ['sway', 'nod'].map((name) => ({
        name,
        keyError: number,
        replayError: number,
        effort: number,
        objective: number,
      })),
    },
  ]);
});

test('bad input gives 1 and one line, leaves an earlier output, and does not stop other inputs', async () => {
  const path = folderWith({
    'bad.obj': 'v 0 0',
    'good.json': columnRecipe({ clips: {} }),
    'out/bad.supple.glb': 'earlier',
  });
  const { code, stderr } = await cli(['bake', 'bad.obj', 'good.json', '-o', 'out'], path());
  expect(code).toBe(1);
  expect(stderr).toMatch(/^bad.obj:1 {2}a number is missing.*export it again\.$/m);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(readFileSync(path('out/bad.supple.glb'), 'utf8')).toBe('earlier');
  expect(readdirSync(path('out')).sort()).toEqual(['bad.supple.glb', 'good.supple.glb']);
});

test('a missed key gives 3, and says which and what to try', async () => {
  const clips = {
    snap: {
      duration: 0.2,
      keys: [
        { time: 0.1, pose: 'left' },
        { time: 0.101, pose: 'front' },
      ],
    },
  };
  const path = folderWith({ 'snap.json': columnRecipe({ clips }) });
  const { code, stderr } = await cli(['bake', 'snap.json', '-o', 'snap.glb'], path());
  expect(stderr).toMatch(
    /snap.json:1:\d+ {2}clip "snap" misses its key "(left|front)" at 0.10?1? s.*move it further away/,
  );
  expect([code, readdirSync(path())]).toEqual([3, ['snap.json']]);
});

test.each([
  [['bake', 'a.obj']],
  [['bake', 'a.obj', 'b.obj', '-o', 'c.glb']],
  [['bake', 'a.glb', '-o', 'a.glb']],
  [['roast']],
])('%j is wrong usage', async (args) => {
  expect((await cli(args, folderWith()())).code).toBe(2);
});

test("init lists the model's clips and bones as text, and its recipe bakes", async () => {
  const model = riggedColumn();
  const name = '\u001b[31m"red"\n</script>';
  model.getRoot().listAnimations()[0].setName(name);
  const path = folderWith({ 'column.glb': await new NodeIO().writeBinary(model) });
  expect((await cli(['init', 'column.glb'], path())).code).toBe(0);
  expect(readFileSync(path('column.json'), 'utf8')).toMatch(
    /Bones: "upper" "lower"[\s\S]*"bend": \{ "source": "bend", "loop": false/,
  );
  expect((await cli(['init', 'column.glb'], path())).stderr).toMatch(/exists already/);
  expect((await cli(['bake', 'column.json', '-o', 'baked.glb'], path())).code).toBe(0);
  expect((await cli(['inspect', 'baked.glb'], path())).stdout).toContain(
    '\\u001b[31m"red"\\u000a</script>: 1 s, loops',
  );
  expect(JSON.parse((await cli(['inspect', 'baked.glb', '--json'], path())).stdout).clips[0].name).toBe(name);
});

test('the JSON Schema describes the recipe', () => {
  const schema = JSON.parse(readFileSync('dist/recipe.schema.json', 'utf8'));
  expect(schema).toMatchObject({
    required: ['model'],
    additionalProperties: false,
    properties: { rank: { maximum: 64 } },
  });
});

test('preview serves its page and the file on loopback, to no other host name', async () => {
  const { path, bytes } = await bakedRiggedColumn();
  const { url, stop } = await serving(['preview', path]);
  const statusOf = (options) =>
    new Promise((resolve) => get(url, options, (response) => resolve(response.resume().statusCode)));
  try {
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect((await (await fetch(`${url}model.glb`)).arrayBuffer()).byteLength).toBe(bytes.length);
    expect([
      await statusOf({}),
      await statusOf({ path: '/../cli.js' }),
      await statusOf({ headers: { host: 'other.test' } }),
    ]).toEqual([200, 404, 403]);
  } finally {
    stop();
  }
});
