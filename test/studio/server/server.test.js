import { once } from 'node:events';
import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { decodeLine } from '../../../studio/protocol/wire.ts';
import { cli, serving } from '../../fixtures/cli.js';
import { clipFile, hero, SMALL } from '../../fixtures/clip-library.js';
import { folderWith } from '../../fixtures/files.js';
import { COARSE, objText, TOP } from '../../fixtures/models.js';
import { peak } from '../../fixtures/motion.js';

const lean = (by) => ({ moves: [{ at: TOP, by }] });
const recipeWith = (fields, time = 0.5) =>
  JSON.stringify({
    model: 'column.obj',
    ...COARSE,
    poses: { lean: lean([0.3, 0, 0]) },
    clips: { sway: { duration: 1, loop: true, keys: [{ time: 0 }, { time, pose: 'lean' }], ...fields } },
  });

async function started(files, input, ...flags) {
  const at = folderWith({ 'column.obj': objText(), ...files });
  const { url, stop } = await serving(['studio', at(input), ...flags.map((flag) => (flag === '-o' ? flag : at(flag)))]);
  const post = (name, body, signal) =>
    fetch(url + name, { method: 'POST', headers: { Origin: new URL(url).origin }, body, signal });
  const call = async (name, body = {}) => {
    const lines = (await (await post(name, JSON.stringify(body))).text()).trim().split('\n').map(decodeLine);
    return { ...lines.pop(), events: lines.map(({ event }) => event) };
  };
  return { at, url, stop, post, call };
}

describe('the server', () => {
  let studio;
  beforeAll(async () => {
    studio = await started({}, 'column.obj');
  });
  afterAll(() => studio.stop());

  async function statusOf(method, path, headers) {
    const sent = request(studio.url, { method, path, headers }).end(method === 'POST' ? '{"text":"{}"}' : undefined);
    const [response] = await once(sent, 'response');
    return response.resume().statusCode;
  }

  test('listens on loopback, and answers only its own page', async () => {
    const { origin, hostname, port } = new URL(studio.url);
    expect(hostname).toBe('127.0.0.1');
    for (const headers of [
      {},
      { Origin: 'null' },
      { Origin: 'http://other.example' },
      { Origin: 'http://127.0.0.1:1' },
      { Origin: `http://other.example:${port}`, Host: `other.example:${port}` },
    ])
      expect(await statusOf('POST', '/save', headers)).toBe(403);
    expect(await statusOf('GET', '/', { Host: 'other.example' })).toBe(403);
    expect(await statusOf('POST', '/status', { Origin: origin })).toBe(200);
    for (const path of ['/save', '/column.obj', '/../cli.js']) expect(await statusOf('GET', path)).toBe(404);
    expect(await statusOf('POST', '/constructor', { Origin: origin })).toBe(404);
    expect((await studio.call('save', { text: 5 })).failure).toMatch(/no input of "save"/);
    expect(readdirSync(studio.at())).toEqual(['column.obj']);
  });

  test("follows a drag to the pose that the bake's own solver finds", async () => {
    const solve = async (by, dragging) => {
      const text = JSON.stringify({ model: 'column.obj', ...COARSE, poses: { lean: lean(by) } });
      return (await studio.call('pose', { text, name: 'lean', dragging })).result;
    };
    let dragged = await solve([0, 0.01, 0.1], true);
    // A jerk, which takes a few solves.
    for (let tries = 0; tries === 0 || (!dragged.settled && tries < 10); tries++)
      dragged = await solve([0.6, -0.2, 0], true);
    const exact = await solve([0.6, -0.2, 0], false);
    expect(peak(exact.surface)).toBeGreaterThan(0.2);
    expect(peak(exact.surface.map((value, i) => Math.abs(value - dragged.surface[i])))).toBeLessThan(0.002);
  });

  test('sketches a moved key in the last basis, iteration by iteration, much as a bake then finds it', async () => {
    const sketch = (text) => studio.call('sketch', { text, clip: 'sway', baselines: true });
    expect((await sketch(recipeWith())).result).toBe(false);
    await studio.call('bake', { text: recipeWith() });
    const text = recipeWith({}, 0.3);
    const fleshes = (await sketch(text)).events.flatMap(({ flesh }) => flesh ?? []);
    const [optimal, spline, pd] = fleshes.slice(-3);
    expect([fleshes.length > 4, optimal.method, spline.method, pd.method]).toEqual([true, 'optimal', 'spline', 'pd']);
    expect(optimal.effort).toBeLessThan(Math.min(spline.effort, pd.effort));
    const [baked] = (await studio.call('bake', { text })).result.clips;
    expect(optimal.effort / baked.effort).toBeCloseTo(1, 1);
    expect(optimal.keyError).toBeLessThan(0.005);
  });

  test('stops the optimizer when the page hangs up, and goes on serving', async () => {
    await studio.call('bake', { text: recipeWith() });
    const input = { text: recipeWith({ optimizer: 'steepest', duration: 30 }), clip: 'sway', baselines: false };
    const hangUp = new AbortController();
    const { body } = await studio.post('sketch', JSON.stringify(input), hangUp.signal);
    let heard = '';
    for await (const chunk of body.pipeThrough(new TextDecoderStream())) {
      heard += chunk;
      if (heard.includes('"flesh"')) break;
    }
    hangUp.abort();
    expect(heard).not.toContain('"result"');
    expect((await studio.call('sketch', { ...input, text: recipeWith() })).result).toBe(true);
  });

  test('writes only the recipe and the output, with the bytes of the command line', async () => {
    const text = `// Mine.\n${recipeWith()}`;
    await studio.call('save', { text });
    await studio.call('export', { text });
    expect(readdirSync(studio.at())).toEqual(['column.json', 'column.obj', 'column.supple.glb']);
    const other = folderWith()('other.glb');
    await cli(['bake', studio.at('column.json'), '-o', other]);
    expect(readFileSync(other).equals(readFileSync(studio.at('column.supple.glb')))).toBe(true);
  });
});

describe('files', () => {
  let studio;
  afterEach(() => studio?.stop());

  test('a change on disk is never overwritten, and a link stays a link', async () => {
    studio = await started({ 'real.json': recipeWith() }, 'column.obj');
    const { at, call } = studio;
    symlinkSync(at('real.json'), at('column.json'));
    expect((await call('save', { text: 'mine' })).result.written).toBe(false);
    writeFileSync(at('real.json'), 'theirs');
    expect((await call('save', { text: 'mine', base: recipeWith() })).result).toEqual({
      written: false,
      saved: 'theirs',
    });
    expect((await call('save', { text: 'mine', base: 'theirs' })).result.written).toBe(true);
    expect([readFileSync(at('real.json'), 'utf8'), lstatSync(at('column.json')).isSymbolicLink()]).toEqual([
      'mine',
      true,
    ]);
  });

  test('a save keeps a byte-order mark', async () => {
    studio = await started({ 'a.json': `\uFEFF${recipeWith()}` }, 'a.json');
    const text = recipeWith({}, 0.3);
    await studio.call('save', { text, base: recipeWith() });
    expect(readFileSync(studio.at('a.json'), 'utf8')).toBe(`\uFEFF${text}`);
    expect((await studio.call('status')).result.saved).toBe(text);
  });

  test("another file with the recipe's name is left alone", async () => {
    studio = await started({ 'column.json': { hitPoints: 3 } }, 'column.obj');
    expect((await studio.call('status')).result).toMatchObject({ recipe: studio.at('column.obj.json') });
  });

  test('an export never overwrites what the recipe reads', async () => {
    studio = await started({ 'a.json': '{}' }, 'a.json', '-o', 'model.glb');
    symlinkSync(studio.at('column.obj'), studio.at('model.glb'));
    expect((await studio.call('export', { text: recipeWith() })).failure).toMatch(/the export would overwrite/);
    expect(readFileSync(studio.at('model.glb'), 'utf8')).toBe(objText());
  });

  test('a missing model is bad input', async () => {
    const { code, stderr } = await cli(['studio', folderWith()('none.glb')]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/none.glb {2}there is no such file/)]);
  });
});

test('the studio shows the clips of other files, and sees one more arrive', async () => {
  const studio = await started({ 'hero.glb': hero, 'clips/idle.glb': await clipFile(4) }, 'hero.glb');
  const text = JSON.stringify({ ...SMALL, animations: 'clips/*.glb' });
  const shown = async (recipe = text) => JSON.stringify(await studio.call('view', { text: recipe, known: [] }));
  try {
    expect(await shown(JSON.stringify(SMALL))).not.toContain('"idle"');
    expect(await shown()).toContain('"idle"');
    const before = (await studio.call('status')).result.files;
    writeFileSync(studio.at('clips/wave.glb'), await clipFile(6));
    expect((await studio.call('status')).result.files).not.toBe(before);
    expect(await shown()).toContain('"wave"');
  } finally {
    await studio.stop();
  }
});
