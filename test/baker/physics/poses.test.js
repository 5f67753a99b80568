import { NodeIO } from '@gltf-transform/core';
import { vec3 } from 'gl-matrix';
import { describe, expect, test } from 'vitest';
import { bake } from '../../fixtures/baked.js';
import { folderWith } from '../../fixtures/files.js';
import { accessor, COARSE, columnMesh, objText, riggedColumn, TOP } from '../../fixtures/models.js';
import { draw, furthest, io, meanOf } from '../../fixtures/player.js';

const SIZE = Math.hypot(0.3, 1, 0.2);
const MIDDLE = {
  box: [
    [-1, 0.45, -1],
    [1, 0.55, 1],
  ],
};
const { points, triangles } = columnMesh();

/** Where the column's vertices are drawn in a pose, in the order of its file. */
async function drawnIn(pose, files = {}, model = 'column.obj') {
  const clips = { hold: { duration: 1, keys: [{ time: 1, pose: 'it' }] } };
  const recipe = { model, ...COARSE, tolerance: 0.002, poses: { it: pose }, clips, otherClips: false };
  const { bytes, report } = await bake(
    folderWith({ 'column.obj': objText(), 'recipe.json': recipe, ...files })('recipe.json'),
  );
  const document = await io.readBinary(bytes);
  const [rest, posed] = [draw(document), draw(document, 'hold', 1)];
  return Object.assign(
    points.map((point) => posed[rest.findIndex((other) => vec3.distance(point, other) < 1e-5)]),
    { warnings: report.warnings },
  );
}

const levelOf = (drawn, level) => meanOf(drawn.slice(4 * level, 4 * level + 4));

describe('a pose fitted to a mesh', () => {
  test('recovers a known pose of the cage within 0.5% of size', async () => {
    const known = await drawnIn({ moves: [{ at: TOP, by: [0.25, -0.12, 0.3] }] });
    const fitted = await drawnIn({ mesh: 'bent.obj' }, { 'bent.obj': objText({ points: known, triangles }) });
    expect(furthest(known, points)).toBeGreaterThan(0.3);
    expect(furthest(fitted, known)).toBeLessThan(0.005 * SIZE);
    expect(fitted.warnings).toEqual([]);
  });

  test('may be a morph target, by name or by number, or a time in a clip', async () => {
    const model = riggedColumn();
    const lean = points.map(([, y]) => [0.2 * Math.max(0, y - 0.125) ** 2, 0, 0]);
    model
      .getRoot()
      .listMeshes()[0]
      .listPrimitives()[0]
      .addTarget(model.createPrimitiveTarget('lean').setAttribute('POSITION', accessor(model, 'VEC3', lean)));
    const files = { 'column.glb': await new NodeIO().writeBinary(model) };
    const leaning = (weight) => points.map((point, i) => vec3.scaleAndAdd([], point, lean[i], weight));
    for (const [mesh, expected] of [
      [{ target: 'lean' }, leaning(1)],
      [{ target: 0, weight: -0.5 }, leaning(-0.5)],
      [{ clip: 'wave', time: 0.25 }, draw(model, 'wave', 0.25)],
    ]) {
      expect(furthest(await drawnIn({ mesh }, files, 'column.glb'), expected)).toBeLessThan(0.005 * SIZE);
    }
  });

  test.each([
    ['moves what is pinned', ([x, y, z]) => [x + 0.1, y, z], /stays .*% of size from its mesh.*pinned/],
    ['is stretched very far', ([x, y, z]) => [x, y > 0.8 ? y + 0.6 : y, z], /stretches \d+ of \d+ tetrahedra/],
  ])('gives a warning if the mesh %s', async (_, deform, warning) => {
    const copy = objText({ points: points.map(deform), triangles });
    const recipe = {
      model: 'column.obj',
      ...COARSE,
      poses: { it: { mesh: 'copy.obj' } },
      clips: { a: { duration: 2, keys: [{ time: 2, pose: 'it' }] } },
    };
    const path = folderWith({ 'column.obj': objText(), 'copy.obj': copy, 'recipe.json': recipe })('recipe.json');
    // A pose this wild may also miss its key, and the error then carries the warnings.
    const { warnings } = await bake(path).then(
      ({ report }) => report,
      (error) => error,
    );
    expect(warnings.join('\n')).toMatch(warning);
  });

  test.each([
    ['other.obj', /"other.obj", whose 3 vertices are not the model's 36\. Export a deformed copy/],
    [{ target: 'smile' }, /morph target "smile", which the model lacks/],
    [{ clip: 'Run' }, /must be a file, \{ "target"/],
  ])('refuses the mesh %j', async (mesh, message) => {
    await expect(drawnIn({ mesh }, { 'other.obj': objText({ points, triangles: [triangles[0]] }) })).rejects.toThrow(
      message,
    );
  });
});

describe('the steps of a pose', () => {
  test('stack their forces', async () => {
    const [sideways, forward] = [
      [20, 0, 0],
      [0, 0, 12],
    ].map((force) => ({ at: TOP, force }));
    const together = await drawnIn({ forces: [sideways, forward] });
    expect(furthest(together, points)).toBeGreaterThan(0.1);
    expect(furthest(await drawnIn({ forces: [sideways], steps: [{ forces: [forward] }] }), together)).toBeLessThan(
      0.003 * SIZE,
    );
  });

  test('hold vertices where they are, and move others on from there', async () => {
    const moves = [{ at: MIDDLE, by: [0, 0, 0.1] }];
    const first = await drawnIn({ moves });
    const both = await drawnIn({ moves, steps: [{ hold: [MIDDLE], moves: [{ at: TOP, by: [0, 0, -0.2] }] }] });
    expect(vec3.distance(levelOf(both, 4), levelOf(first, 4))).toBeLessThan(0.003 * SIZE);
    expect(vec3.distance(levelOf(both, 8), vec3.add([], levelOf(first, 8), [0, 0, -0.2]))).toBeLessThan(0.003 * SIZE);
  });
});
