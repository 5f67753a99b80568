import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { encode } from 'fast-png';
import { bake, LimitError } from 'supple/baker';
import { beforeAll, describe, expect, test } from 'vitest';
import { planBatch } from '../../../baker/cli/batch/plan.ts';
import { SHARED } from '../../fixtures/baked.js';
import { cli, startCli } from '../../fixtures/cli.js';
import { folderWith } from '../../fixtures/files.js';
import { box, columnMesh, columnRecipe, objText, vegText } from '../../fixtures/models.js';
import { validationErrors } from '../../fixtures/player.js';

const TINY = { cage: { resolution: 6 }, rank: 4 };
const pixel = (red) => encode({ width: 1, height: 1, data: Uint8Array.of(red, 0, 0, 255) });
const leaning = (by) =>
  objText({ ...columnMesh(), points: columnMesh().points.map(([x, y, z]) => [x + by * y * y, y, z]) });
const nod = (time = 0.2) => ({ nod: { duration: 0.4, keys: [{ time, pose: 'bent' }] } });

/** Three assets, each with a file that only it reads. */
const GAME = {
  'assets/painted.obj': `mtllib painted.mtl\nusemtl red\nvt 0 0\n${objText().replace(/^f (\d+) (\d+) (\d+)/gm, 'f $1/1 $2/1 $3/1')}`,
  'assets/painted.mtl': 'newmtl red\nmap_Kd red.png\n',
  'assets/red.png': pixel(255),
  'assets/painted.json': { model: 'painted.obj', ...TINY },
  'assets/props/bar.veg': vegText({ cubes: 3 }),
  'assets/props/bar.bou': '1,2,3,4',
  'assets/props/bar.json': { model: 'bar.veg', rank: 4, pins: [{ file: 'bar.bou' }] },
  'assets/column.obj': objText(),
  'assets/bent.obj': leaning(0.05),
  'assets/column.json': { model: 'column.obj', ...TINY, poses: { bent: { mesh: 'bent.obj' } }, clips: nod() },
  'assets/settings.json': { volume: 3 },
};
const OUTPUTS = ['column.supple.glb', 'painted.supple.glb', 'props/bar.supple.glb'];

const outputsIn = (path, folder = 'out') => OUTPUTS.map((name) => readFileSync(path(`${folder}/${name}`), 'base64'));
const filesIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name.includes('.'));

async function run(path, ...flags) {
  const result = await cli(['bake', 'assets', '-o', 'out', '--report', 'report.json', ...flags], path());
  return { ...result, ...JSON.parse(readFileSync(path('report.json'), 'utf8')) };
}

describe('a folder of assets', () => {
  let first, expected;
  /** Another checkout, with the first one's cache. */
  const warmCopy = () => {
    const path = folderWith(GAME);
    cpSync(first('cache'), path('cache'), { recursive: true });
    return path;
  };

  beforeAll(async () => {
    first = folderWith(GAME);
    const { code, stderr } = await run(first, '--jobs', '1', '--cache', 'cache');
    expect([code, stderr.split('\n').at(-2)]).toEqual([0, '3 assets: 3 baked, 0 from the cache, 0 failed']);
    expected = outputsIn(first);
  });

  test('gives the same bytes in another folder, on a pool, and with no cache', async () => {
    const path = folderWith(GAME);
    await run(path, '--jobs', '2');
    expect(outputsIn(path)).toEqual(expected);
    expect(filesIn(path('out'))).toHaveLength(3);
  });

  test('gives the same bytes in shards that share one cold cache at the same time', async () => {
    const path = folderWith(GAME);
    const runs = [1, 2].map((i) =>
      cli(['bake', 'assets', '-o', 'out', '--cache', 'cache', '--shard', `${i}/2`, '--jobs', '1'], path()),
    );
    const written = (await Promise.all(runs)).map(({ stderr }) => stderr.match(/^Wrote/gm)?.length ?? 0);
    expect(written[0] + written[1]).toBe(3);
    expect(outputsIn(path)).toEqual(expected);
  });

  test('comes whole from a cache that another checkout wrote, whatever the comments in a recipe', async () => {
    const path = warmCopy();
    writeFileSync(path('assets/column.json'), `// Checked.\n${JSON.stringify(GAME['assets/column.json'], null, 2)}`);
    const { assets } = await run(path, '--cache', 'cache');
    expect(assets.map(({ cached }) => cached)).toEqual([true, true, true]);
    expect(outputsIn(path)).toEqual(expected);
  });

  test.each([
    ['assets/red.png', pixel(100), 'painted.json'],
    ['assets/props/bar.bou', '1,2,3,4,5', 'props/bar.json'],
    ['assets/bent.obj', leaning(0.08), 'column.json'],
  ])('bakes again only what reads %s', async (name, contents, reader) => {
    const path = warmCopy();
    writeFileSync(path(name), contents);
    const inputs = ['column.json', 'painted.json', 'props/bar.json'];
    const results = await Promise.all(inputs.map((input) => bake(path(`assets/${input}`), { cache: path('cache') })));
    expect(inputs.filter((_, i) => !results[i].report.cached)).toEqual([reader]);
    expect(inputs.filter((_, i) => Buffer.from(results[i].bytes).toString('base64') !== expected[i])).toEqual([reader]);
  });

  test('notices a file that was missing, once it is there', async () => {
    const path = folderWith(GAME);
    rmSync(path('assets/red.png'));
    const again = () => bake(path('assets/painted.json'), { cache: path('cache') });
    expect((await again()).report.warnings).toHaveLength(1);
    writeFileSync(path('assets/red.png'), pixel(255));
    expect(Buffer.from((await again()).bytes).toString('base64')).toBe(expected[1]);
  });

  test('keeps its cage and poses when a key moves, and gives what a cold bake does', async () => {
    const path = warmCopy();
    const recipe = { ...GAME['assets/column.json'], clips: nod(0.3) };
    const warm = await bake(recipe, { folder: path('assets'), cache: path('cache') });
    expect(warm.report).toMatchObject({ cached: false, reused: expect.arrayContaining(['cage', 'material', 'pose']) });
    expect(Buffer.compare(warm.bytes, (await bake(recipe, { folder: path('assets') })).bytes)).toBe(0);
  });

  test('is baked again where its cache is damaged, or cannot be written', async () => {
    const path = warmCopy();
    for (const [i, name] of readdirSync(path('cache')).entries()) {
      const bytes = readFileSync(path(`cache/${name}`));
      bytes[bytes.length - 2] ^= 1;
      writeFileSync(path(`cache/${name}`), i % 2 ? bytes : bytes.subarray(0, bytes.length >> 1));
    }
    for (const cache of ['cache', 'assets/red.png']) {
      const { bytes, report } = await bake(path('assets/column.json'), { cache: path(cache) });
      expect([Buffer.from(bytes).toString('base64'), report.cached, report.reused]).toEqual([expected[0], false, []]);
    }
    expect((await bake(path('assets/column.json'), { cache: path('cache') })).report.cached).toBe(true);
  });

  test('leaves only whole outputs when it is killed, and the next run succeeds', async () => {
    const path = folderWith(GAME);
    for (const sign of ['column.json: cubic', 'column.json: write', 'Wrote']) {
      const child = startCli(['bake', 'assets', '-o', 'out', '--cache', 'cache', '--jobs', '1'], path());
      child.stderr.on('data', (text) => String(text).includes(sign) && child.kill('SIGKILL'));
      await once(child, 'close');
      for (const [i, name] of OUTPUTS.entries())
        if (existsSync(path(`out/${name}`))) expect(readFileSync(path(`out/${name}`), 'base64')).toBe(expected[i]);
      // What a kill in the middle of a write leaves.
      mkdirSync(path('out'), { recursive: true });
      writeFileSync(path(`out/.supple-${child.pid}-0.tmp`), 'glTF');
    }
    rmSync(path(`out/${OUTPUTS[0]}`));
    expect((await run(path, '--cache', 'cache', '--jobs', '1')).code).toBe(0);
    expect(outputsIn(path)).toEqual(expected);
    expect(filesIn(path('out'))).toHaveLength(3);
  });

  test('leaves nothing of a write that fails, and still writes the others', async () => {
    const path = warmCopy();
    mkdirSync(path('out/column.supple.glb/taken'), { recursive: true });
    const { code, failures } = await run(path, '--cache', 'cache');
    expect([code, failures.length]).toEqual([1, 1]);
    expect(failures[0].message).toMatch(/column.supple.glb {2}the file cannot be written/);
    expect(readdirSync(path('out')).sort()).toEqual(['column.supple.glb', 'painted.supple.glb', 'props']);
  });

  test('fails a limit with exit code 3, and shows it in every report with names as text', async () => {
    const path = warmCopy();
    const clips = { '<b>&"nod': nod().nod };
    const limits = { volumeChange: 1e-9, keyError: 0.005, bytes: 1e7 };
    writeFileSync(path('assets/column.json'), JSON.stringify({ ...GAME['assets/column.json'], clips, limits }));
    const { code, stderr, failures } = await run(
      path,
      '--cache',
      'cache',
      '--junit',
      'junit.xml',
      '--html',
      'bake.html',
    );
    expect([code, existsSync(path('out/column.supple.glb'))]).toEqual([3, false]);
    expect(stderr).toMatch(/column.json:1:\d+ {2}clip .* changes its volume by .*"limits.volumeChange"/);
    expect(stderr).toMatch(/3 assets: 0 baked, 2 from the cache, 1 failed: assets.column.json\n/);
    expect(failures[0].report.limits.map(({ failure }) => Boolean(failure))).toEqual([false, true, false]);
    const [junit, html] = ['junit.xml', 'bake.html'].map((name) => readFileSync(path(name), 'utf8'));
    expect(junit).toMatch(/tests="4" failures="1" errors="0"/);
    expect([html.match(/<img src="data:image\/png/g).length, html.match(/<polyline/g).length]).toEqual([1, 3]);
    expect(html).not.toMatch(/<script|https?:/);
    for (const text of [junit, html])
      expect([text.includes('<b>&'), text.includes('&#60;b&#62;&#38;')]).toEqual([false, true]);
  });

  test.each([
    ['assets/column.json', '--report'],
    ['assets/bent.obj', '--html'],
    ['assets/props/bar.bou', '--junit'],
  ])('keeps %s from being overwritten by %s', async (name, flag) => {
    const path = warmCopy();
    const before = readFileSync(path(name), 'utf8');
    const { code, stderr } = await cli(['bake', 'assets/props', '-o', 'out', '--cache', 'cache', flag, name], path());
    expect([code, readFileSync(path(name), 'utf8')]).toEqual([2, before]);
    expect(stderr).toMatch(/would overwrite/);
  });

  test('is watched: a changed file bakes its reader again, and a broken one does not end the watch', async () => {
    const path = warmCopy();
    const child = startCli(['bake', 'assets', '-o', 'out', '--cache', 'cache', '--watch'], path());
    let log = '';
    child.stderr.on('data', (text) => {
      log += text;
    });
    const seeing = async (change, sign) => {
      change();
      while (!sign.test(log)) await setTimeout(20);
      log = '';
    };
    try {
      await seeing(() => {}, /Watching/);
      await seeing(() => writeFileSync(path('assets/props/bar.bou'), '99'), /lists vertex 99/);
      await seeing(() => writeFileSync(path('assets/props/bar.bou'), '1,2,3,4,5'), /Wrote/);
      expect(outputsIn(path).map((bytes, i) => bytes === expected[i])).toEqual([true, true, false]);
      await seeing(() => rmSync(path(`out/${OUTPUTS[0]}`)), /Wrote/);
      const bar = (change) => seeing(change, /Wrote/).then(() => outputsIn(path)[2]);
      const plain = await bar(() => rmSync(path('assets/props/bar.json')));
      const recipe = JSON.stringify(GAME['assets/props/bar.json']);
      expect(await bar(() => writeFileSync(path('assets/props/bar.json'), recipe))).not.toBe(plain);
      expect(await bar(() => rmSync(path('assets/props/bar.json')))).toBe(plain);
    } finally {
      child.kill();
    }
  });
});

describe('inputs', () => {
  const names = Array.from({ length: 40 }, (_, i) => `${i % 2 ? 'a' : 'b'}/model ${i}.obj`);
  const inputsOf = (...args) => planBatch(...args).map(({ input }) => input);

  test('may be globs that no shell expanded, with either slash, and never take in baked files', () => {
    const path = folderWith({ ...GAME, 'assets/old.supple.glb': '' });
    expect(inputsOf([`${path('assets')}\\**\\*.json`], 'out', {})).toHaveLength(3);
    expect(() => inputsOf([path('assets/*.glb')], 'out', {})).toThrow(/matches no model or recipe/);
    expect(() => inputsOf([path('assets/column.*')], 'out', {})).toThrow(/would both write/);
  });

  test('may be globs in a folder with brackets in its name', () => {
    const path = folderWith({ 'Art (old)/[a]/box.obj': '' });
    expect(inputsOf([path('Art (old)/[a]/*.obj')], 'out', {})).toEqual([path('Art (old)/[a]/box.obj')]);
  });

  test.each([
    ['{ "Model": "a.obj" }', ['a.json', 'b.obj']],
    ["{ model: 'a.obj' }", ['a.json', 'b.obj']],
    ['{ "clips": { "nod": {}, "model": "a.obj" }', ['a.json', 'b.obj']],
    ['{ "model": "a.obj" } // "model": "b.obj"', ['a.json', 'b.obj']],
    ['{ "props": [{ "model": "b.obj" }] }', ['a.obj', 'b.obj']],
  ])('of a folder with %s are %j', (text, expected) => {
    const path = folderWith({ 'a.json': text, 'a.obj': '', 'b.obj': '' });
    expect(inputsOf([path()], 'out', {})).toEqual(expected.map(path));
  });

  test('warn of a model whose namesake is no recipe', async () => {
    const path = folderWith({ 'bar.veg': vegText({ cubes: 3 }), 'bar.json': { modle: 'bar.veg' } });
    const { code, stderr } = await cli(['bake', '.', '-o', 'out'], path());
    expect(code).toBe(0);
    expect(stderr).toMatch(/warning: bar.veg: it is baked with defaults: bar.json has no "model"/);
  });

  test('are not baked with an empty path for a flag', async () => {
    const { code, stderr } = await cli(['bake', 'a.obj', '-o', 'out', '--cache', ''], folderWith({})());
    expect([code, stderr]).toEqual([2, expect.stringMatching(/--cache.*Give a path/)]);
  });

  test('fall into shards that hold each once, and that do not change as others come', () => {
    const path = folderWith(Object.fromEntries(names.map((name) => [name, ''])));
    const shardsOf = (inputs) =>
      [1, 2, 3].map((index) => inputsOf(inputs.map(path), 'out', {}, { index, count: 3 }).sort());
    const all = shardsOf(names);
    expect(all.flat().sort()).toEqual(names.map(path).sort());
    expect(Math.min(...all.map(({ length }) => length))).toBeGreaterThan(5);
    const fewer = names.slice(7).reverse();
    expect(shardsOf(fewer)).toEqual(all.map((shard) => shard.filter((input) => fewer.map(path).includes(input))));
  });
});

test('the library reports progress, and stops when its signal is aborted', async () => {
  const controller = new AbortController();
  const stages = [];
  const onProgress = ({ stage }) => {
    stages.push(stage);
    if (stage === 'poses') controller.abort(new Error('Enough.'));
  };
  await expect(
    bake(columnRecipe(), { ...SHARED, cache: undefined, signal: controller.signal, onProgress }),
  ).rejects.toThrow('Enough.');
  expect(stages).toEqual(['read', 'cage', 'direct', 'poses']);
});

test('progress ends at 1, from the cache too', async () => {
  const path = folderWith(GAME);
  for (const cached of [false, true]) {
    const shares = [];
    const onProgress = ({ share }) => shares.push(share);
    const { report } = await bake(path('assets/props/bar.json'), { cache: path('cache'), onProgress });
    expect([report.cached, shares.at(-1)]).toEqual([cached, 1]);
  }
});

test('the volume change of a stretched bar is that of its material', async () => {
  // Without contraction, a bar that is a tenth longer holds a tenth more.
  const recipe = {
    model: folderWith({ 'bar.veg': vegText({ cubes: 3 }) })('bar.veg'),
    material: { frequency: 5, poisson: 0 },
    rank: 4,
    poses: { bent: { moves: [{ at: box([-1, 0.29, -1], [1, 1, 1]), by: [0, 0.03, 0] }] } },
    clips: nod(0.4),
    limits: { volumeChange: 0.05 },
  };
  const error = await bake(recipe).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(LimitError);
  expect(error.baked.report.clips[0].volumeChange).toBeCloseTo(0.1, 2);
  expect(await validationErrors(error.baked.bytes)).toEqual([]);
});
