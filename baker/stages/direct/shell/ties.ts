// Which of the three kinds of test function a clip's `guide` asks for.

import { range } from '../../../base/collections.js';
import { InputError, type RecipePath } from '../../../base/errors.js';
import { atVertex, type Blend } from '../../../base/geometry/blend.js';
import { pointAt } from '../../../base/geometry/points.js';
import { LIMITS } from '../../../base/limits.js';
import { quote, suggest } from '../../../base/wording.js';
import type { ClipSpec } from '../../../model/recipe/clips.js';
import type { Selection } from '../../../model/recipe/selection-schema.js';
import { numbersOf } from '../../../model/surface/accessors.js';
import type { Part } from '../../../model/surface/surface.js';
import type { Sheet } from '../../../physics/cage/cage.js';
import type { Selector } from '../../../physics/cage/selection.js';
import { sheetOf } from '../../../physics/cage/sheet.js';
import { cluster } from './clusters.js';
import { hats, indicators, rowsOf, type TestFunction, type Tie } from './test-functions.js';

export interface TieInput {
  clip: ClipSpec;
  selector: Selector;
  sheet: Sheet;
  parts: Part[];
  /** Each vertex of the sheet as a blend of those that the guide had, if it was subdivided. */
  parents?: Blend[];
  /** The guide's positions at some times. */
  samples(): Float64Array[];
}

/** With neither regions nor a subdivided guide, a cluster has about so many vertices. */
const VERTICES_PER_CLUSTER = 40;

/** The vertices of a sheet that a selection takes. */
export function selectOn(
  sheet: Sheet,
  selector: Selector,
  selection: Selection,
  subject: string,
  path: RecipePath,
): number[] {
  const vertices = new Set(selector.select(selection, subject, path).visible.map((vertex) => sheet.vertexOf[vertex]));
  return [...vertices].filter((vertex) => sheet.areas[vertex] > 0);
}

function fromRegions({ clip, selector, sheet, parts }: TieInput): Tie[] {
  const { surface } = selector;
  let others: Sheet | undefined;
  return (clip.guide?.regions ?? []).map(({ at, follows }, i) => {
    const [name, path] = [`region ${i + 1} of clip ${quote(clip.name)}`, ['clips', clip.name, 'guide', 'regions', i]];
    const rowOn = (mesh: Sheet, selection: Selection, field: string) => {
      const vertices = selectOn(mesh, selector, selection, name, [...path, field]);
      if (vertices.length > 0) return rowsOf(mesh, [new Map(vertices.map((vertex) => [vertex, 1]))])[0];
      const remedy = field === 'at' ? 'of the shell' : 'of another mesh than the shell\'s "meshes"';
      throw new InputError(`${name} is empty: its "${field}" takes no vertex ${remedy}. Move it, or make it larger.`, {
        path,
      });
    };
    if (!follows) return { shell: rowOn(sheet, at, 'at'), name };
    others ??= sheetOf(
      surface,
      surface.parts.filter((part) => !parts.includes(part)),
    );
    const { sources } = others;
    const { vertices, weights } = rowOn(others, follows, 'follows');
    return {
      shell: rowOn(sheet, at, 'at'),
      guide: { vertices: Array.from(vertices, (vertex) => sources[vertex]), weights },
      name,
    };
  });
}

/** Each distinct value is a region, but for zero. A vertex that subdivision added goes with its nearest parent. */
function fromPaint({ clip, sheet, parts, parents }: TieInput, attribute: string): TestFunction[] {
  const path = ['clips', clip.name, 'guide', 'attribute'];
  const known = [...new Set(parts.flatMap(({ primitive }) => primitive.listSemantics()))];
  if (!known.includes(attribute))
    throw new InputError(`the shell has no attribute ${quote(attribute)}. ${suggest(attribute, known)}`, { path });
  const paints: string[] = [];
  for (const { primitive, first, count } of parts) {
    const [values, width] = [
      numbersOf(primitive.getAttribute(attribute)),
      primitive.getAttribute(attribute)?.getElementSize() ?? 0,
    ];
    for (let i = 0; i < count; i++) {
      // Alpha aside, and to the steps that a brush can tell apart.
      const steps = Array.from(values.subarray(i * width, i * width + Math.min(3, width)), (value) =>
        Math.round(32 * value),
      );
      paints[sheet.vertexOf[first + i]] ??= steps.some(Boolean) ? steps.join() : '';
    }
  }
  const regions = new Map<string, TestFunction>();
  for (const vertex of range(sheet.areas.length).filter((own) => sheet.areas[own] > 0)) {
    const { vertices, weights } = parents?.[vertex] ?? atVertex(vertex);
    const paint = paints[vertices[Array.from(weights).indexOf(Math.max(...Array.from(weights)))]];
    if (paint) regions.set(paint, (regions.get(paint) ?? new Map()).set(vertex, 1));
  }
  if (regions.size > 0 && regions.size <= LIMITS.regions) return [...regions.values()];
  throw new InputError(
    `${quote(attribute)} has ${regions.size} distinct values beside zero. Paint from 1 to ${LIMITS.regions} regions, each in one flat colour.`,
    { path },
  );
}

function fromClusters({ clip, selector, sheet, samples }: TieInput): TestFunction[] {
  const { name, guide } = clip;
  const sizes = new Float64Array(sheet.areas.length).fill(1);
  for (const [i, { at, size }] of guide?.sizes?.entries() ?? [])
    for (const vertex of selectOn(sheet, selector, at, `clip ${quote(name)}`, ['clips', name, 'guide', 'sizes', i]))
      sizes[vertex] = size;
  const count = guide?.clusters ?? Math.min(LIMITS.regions, Math.ceil(sizes.length / VERTICES_PER_CLUSTER));
  const ofTriangles = range(sheet.triangles.length / 3).map((t) =>
    pointAt(sheet.triangles, t).reduce((sum, vertex) => sum + sizes[vertex] / 3, 0),
  );
  return indicators(sheet, cluster(sheet, samples(), count, ofTriangles));
}

export function tiesOf(input: TieInput): Tie[] {
  const { clip, sheet, parents } = input;
  const { regions, attribute, clusters, sizes, points } = clip.guide ?? {};
  if (regions) return fromRegions(input);
  const hatted = attribute === undefined && parents && !clusters && !sizes;
  const functions =
    attribute !== undefined ? fromPaint(input, attribute) : hatted ? hats(parents) : fromClusters(input);
  const peakOf = (values: TestFunction) =>
    atVertex([...values].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0]);
  const rows = points ? functions.map(peakOf) : rowsOf(sheet, functions);
  return rows.flatMap((shell) =>
    shell.vertices.length > 0 ? [{ shell, name: `a region of clip ${quote(clip.name)}` }] : [],
  );
}
