import { vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { cluster } from '../../../../baker/stages/direct/shell/clusters.ts';
import { runShell } from '../../../../baker/stages/direct/shell/track.ts';
import { bindSkin, floats } from '../../../../demo/samples/gltf.ts';
import { addMesh, primitiveOf } from '../../../../demo/samples/guides.ts';
import { bake } from '../../../fixtures/baked.js';
import { box, COARSE, riggedColumn } from '../../../fixtures/models.js';
import { peak, pushed } from '../../../fixtures/motion.js';
import { draw, drawParts, furthest, io, meanOf, poseOf, validationErrors } from '../../../fixtures/player.js';
import { saved, square, staged, triples } from '../../../fixtures/sheets.js';

const BEND = (u) => [0, 0, 0.2 * u * u];
const half = (side) => ({ at: box([side - 0.3, -1, -0.01], [side + 0.3, 2, 0.01]) });

async function stage(document, clip) {
  const clips = { guide: { method: 'shell', subdivide: 1, ...clip } };
  return staged({ model: await saved(document), clips });
}

async function run(document, clip) {
  const director = await stage(document, clip);
  const { positions, sheet, report } = await runShell(...director);
  const { size } = director[1].surface.frame;
  const rest = triples(sheet.positions);
  const moves = triples(positions.at(-1)).map((point, i) => vec3.scale([], vec3.subtract([], point, rest[i]), size));
  return { report, warnings: director[0].warnings, rest, moves };
}

describe('clusters', () => {
  /** A flat strip's sheet, at rest and folded square at x = `joint`. */
  async function arm(joint) {
    const [, , { cage }] = await stage(square({ move: BEND }), { subdivide: 2 });
    const { sheet } = cage;
    const rest = triples(sheet.positions).map(([x, y]) => [x, 0.3 * y, 0]);
    const bent = rest.map(([x, y]) => (x > joint ? [joint, y, x - joint] : [x, y, 0]));
    const frames = [rest, bent].map((points) => Float64Array.from(points.flat()));
    const faces = triples(sheet.triangles);
    const middles = faces.map((corners) => meanOf(corners.map((i) => rest[i]))[0]);
    return { sheet: { ...sheet, positions: frames[0] }, frames, faces, middles };
  }

  test('split a bending arm at its joint, and not at its middle', async () => {
    const joint = 0.125 / Math.SQRT2;
    const { sheet, frames, middles } = await arm(joint);
    const labels = cluster(sheet, frames, 2);
    const upper = labels[middles.findIndex((x) => x > joint)];
    expect(Array.from(labels, (label) => label === upper)).toEqual(middles.map((x) => x > joint));
  });

  test('go by area, so a frame in which the arm is bent but tiny does not move the split', async () => {
    const { sheet, frames, middles } = await arm(0.125 / Math.SQRT2);
    const labels = cluster(sheet, [frames[0], frames[1].map((value) => value / 100)], 2);
    const share =
      labels.filter((label) => label === labels[middles.indexOf(Math.max(...middles))]).length / labels.length;
    // The joint is at 3/8 of the arm from that end, and the middle at 1/2.
    expect(Math.abs(share - 1 / 2)).toBeLessThan(1 / 16);
  });

  test.each([3, 12, 40])('are connected, all %i of them', async (count) => {
    const { sheet, frames, faces } = await arm(0);
    const labels = cluster(sheet, frames, count);
    const unvisited = new Set(faces.keys());
    let pieces = 0;
    for (const start of unvisited) {
      pieces++;
      const piece = new Set([start]);
      for (const t of piece) {
        unvisited.delete(t);
        for (const other of unvisited)
          if (labels[other] === labels[t] && faces[other].filter((i) => faces[t].includes(i)).length === 2)
            piece.add(other);
      }
    }
    expect([pieces, new Set(labels).size]).toEqual([count, count]);
  });

  test('are more where they are asked to be smaller', async () => {
    const { sheet, frames, middles } = await arm(0);
    const labels = cluster(
      sheet,
      frames,
      30,
      middles.map((x) => (x < 0 ? 0.4 : 1)),
    );
    const [small, large] = [-1, 1].map((side) => new Set(labels.filter((_, t) => side * middles[t] > 0)).size);
    expect(small).toBeGreaterThan(2 * large);
  });
});

describe('regions', () => {
  const shifted = () => square({ move: () => [0, 0.2, 0], duration: 0.5 });

  test('may be selections, and one that repeats another is left out by name', async () => {
    const { report, warnings, moves } = await run(shifted(), { guide: { regions: [half(0), half(1), half(0)] } });
    expect(report.regions).toBe(2);
    expect(warnings).toEqual([expect.stringMatching(/^region 3 of clip "guide", around \(0\.1\d*, 0\.5\d*, 0\)/)]);
    expect(meanOf(moves)[1]).toBeCloseTo(0.2, 2);
  });

  test('may be painted', async () => {
    const document = shifted();
    const [primitive] = document.getRoot().listMeshes()[0].listPrimitives();
    const colours = draw(document).map(([x, y]) => [Number(x < 0.3), Number(x > 0.7), Number(y > 0.5)]);
    primitive.setAttribute('COLOR_0', floats(document, 'VEC3', colours));
    const { report, moves } = await run(document, { guide: { attribute: 'COLOR_0' } });
    expect(report.regions).toBe(5);
    expect(meanOf(moves)[1]).toBeCloseTo(0.2, 2);
  });

  test('may follow another mesh', async () => {
    const document = square({ document: square(), quads: 1, depth: 1, move: () => [0, 0.2, 0], duration: 0.5 });
    const regions = [0, 1].map((side) => ({ ...half(side), follows: { nodes: ['other'] } }));
    const { moves } = await run(document, { guide: { meshes: ['sheet'], regions } });
    expect(meanOf(moves)[1]).toBeCloseTo(0.2, 2);
  });

  test.each([
    [{ regions: [{ at: box([5, 5, 5], [6, 6, 6]) }] }, /region 1 of clip "guide" selects nothing/],
    [{ attribute: 'COLOR_0' }, /no attribute "COLOR_0"/],
    [{ meshes: ['shet'] }, /no mesh "shet".*"sheet"/],
  ])('that are empty are refused: %#', (guide, message) => expect(run(shifted(), { guide })).rejects.toThrow(message));
});

test('a guide that is not manifold is hinged, and the place is named', async () => {
  const document = square({ quads: 2, move: BEND, duration: 0.3 });
  const fin = { columns: 1, rows: 2, at: (u, v) => [0.5, v, 0.3 * u] };
  addMesh(
    document,
    'fin',
    primitiveOf(document, [fin], () => 0),
  );
  const { warnings, report } = await run(document, {});
  expect(warnings).toEqual([expect.stringMatching(/not manifold: 3 triangles share the edge at \(0\.5, [\d.]+, 0\)/)]);
  expect(report.constraintError).toBeLessThan(1e-8);
});

test('a cape on a skinned character wrinkles about its guide, keeps its seam, and leaves the body alone', async () => {
  const document = riggedColumn();
  const halves = [0, 1].map((side) => ({
    columns: 1,
    rows: 3,
    at: (u, v) => [0.2 * (u + side - 1), 0.3 + 0.6 * v, -0.14],
  }));
  const cape = primitiveOf(document, halves, () => 0);
  bindSkin(document, cape, ([, y]) => [Number(y < 0.6), Number(y > 0.6)]);
  addMesh(document, 'cape', cape).setSkin(document.getRoot().listSkins()[0]);
  const shell = { method: 'shell', source: 'wave', subdivide: 2, guide: { meshes: ['cape'] }, cloth: { slack: 0.08 } };
  const { bytes } = await bake({ model: await saved(document), ...COARSE, clips: { shell }, otherClips: false });
  expect(await validationErrors(bytes)).toEqual([]);
  const baked = await io.readBinary(bytes);
  const partsAt = (clip) => drawParts(poseOf(baked, clip, 0.25)).map(({ points }) => points);
  const [[, rest], [body, guide], [sameBody, cloth]] = [undefined, 'wave', 'shell'].map(partsAt);
  expect(furthest(sameBody, body)).toBeLessThan(1e-4);
  expect(furthest(cloth, guide)).toBeGreaterThan(0.02);
  expect(vec3.distance(meanOf(cloth), meanOf(guide))).toBeLessThan(0.01);
  const twins = rest.map((point) => rest.findIndex((other) => vec3.distance(point, other) < 1e-6));
  expect(twins.filter((twin, i) => twin !== i)).toHaveLength(13);
  expect(peak(twins.map((twin, i) => vec3.distance(cloth[twin], cloth[i])))).toBeLessThan(1e-5);
  const { most, left } = await pushed(readAsset(bytes), 'shell', [0, 0.9, 0]);
  expect(most).toBeGreaterThan(0.02);
  expect(left).toBeLessThan(0.1 * most);
});
