import type { Node } from '@gltf-transform/core';
import { norm } from '../../../shared/algebra/vector.js';
import { leastBy, range } from '../../base/collections.js';
import { InputError, type RecipePath } from '../../base/errors.js';
import { readText } from '../../base/files/read.js';
import { atVertex, type Blend, meanOf } from '../../base/geometry/blend.js';
import { boundsOf } from '../../base/geometry/bounds.js';
import { type Point3, pointAt, squaredDistance } from '../../base/geometry/points.js';
import { quote, short, suggest } from '../../base/wording.js';
import { parseVertexList } from '../../model/readers/lines.js';
import { nodeName, type SourceModel } from '../../model/readers/model.js';
import type { Selection } from '../../model/recipe/schema.js';
import { lineageOf, type Surface, toUnits } from '../../model/surface/surface.js';
import type { Cage } from './cage.js';

export interface Selected {
  /** Vertices of the visible surface. None where the model is its own cage. */
  visible: number[];
  /** Cage vertices that lie in the selection or, if none does, that carry its visible vertices. */
  cage: number[];
}

/** In units of size: a vertex on a selection's face belongs to it, whatever its rounding. */
const EDGE = 1e-7;

/** Resolves a recipe's selections. */
export class Selector {
  /** `resolve` finds a file that the recipe names. */
  constructor(
    private readonly model: SourceModel,
    readonly surface: Surface,
    readonly cage: Cage,
    private readonly resolve: (reference: string) => string,
  ) {}

  /** `subject` and `path` say, in an error, where the selection stands. */
  select(selection: Selection, subject: string, path: RecipePath): Selected {
    const fail = (reason: string) => new InputError(`${subject} ${reason}`, { path });
    const { visible, cage } = this.find(selection, fail);
    const inCage = cage.filter((vertex) => this.cage.masses[vertex] > 0);
    const selected = { visible, cage: inCage.length > 0 ? inCage : this.carriersOf(visible) };
    if (selected.cage.length > 0) return selected;
    throw fail(`selects nothing: ${this.explainEmpty(selection)}`);
  }

  /** The cage vertices that move some visible ones. */
  carriersOf(visible: readonly number[]): number[] {
    const carriers = new Set<number>();
    for (const vertex of visible)
      for (const carrier of Array.from(this.cage.embedding[vertex].vertices)) carriers.add(carrier);
    return [...carriers];
  }

  /** The mean of what is seen of a selection, counting vertices that a seam splits once; else that of its cage. */
  centreOf({ visible, cage }: Selected): Blend {
    const distinct = new Map(visible.map((vertex) => [pointAt(this.surface.positions, vertex).join(), vertex]));
    return meanOf(
      visible.length > 0 ? [...distinct.values()].map((vertex) => this.cage.embedding[vertex]) : cage.map(atVertex),
    );
  }

  private find(selection: Selection, fail: (reason: string) => InputError): Selected {
    const { surface, cage, model } = this;
    const visibleWhere = (test: (vertex: number) => boolean) =>
      model.volume ? [] : range(surface.skin.length).filter(test);
    const cageWhere = (test: (vertex: number) => boolean) => range(cage.masses.length).filter(test);
    const distance = this.distanceTo(selection);
    if (distance) {
      return {
        visible: visibleWhere((vertex) => distance(pointAt(surface.positions, vertex)) <= EDGE),
        cage: cageWhere((vertex) => distance(pointAt(cage.positions, vertex)) <= EDGE),
      };
    }
    if (selection.bones) {
      const joints = model.document
        .getRoot()
        .listSkins()
        .flatMap((skin) => skin.listJoints());
      const named = this.named(selection.bones, [...joints, ...surface.rigNodes], 'bone', fail);
      const isChosen = (bone: number) => named.has(surface.rigNodes[surface.skeleton.bones[bone]]);
      return {
        visible: visibleWhere((vertex) => isChosen(surface.skin[vertex][0].bone)),
        cage: cageWhere((vertex) => isChosen(leastBy(cage.boneShares[vertex], ([, share]) => -share)[0])),
      };
    }
    if (selection.nodes) {
      const named = this.named(selection.nodes, model.document.getRoot().listNodes(), 'node', fail);
      const parts = surface.parts.filter(({ node }) => lineageOf(node).some((up) => named.has(up)));
      return { visible: parts.flatMap(({ first, count }) => range(count).map((i) => first + i)), cage: [] };
    }
    return this.numbered(selection, fail);
  }

  /** For a box or spheres: a point's distance from it, in units of size. */
  private distanceTo({
    box,
    sphere,
    spheres = sphere && [sphere],
  }: Selection): ((point: Point3) => number) | undefined {
    const { frame } = this.surface;
    if (spheres) {
      const balls = spheres.map((ball) => ({ centre: toUnits(ball.slice(0, 3), frame), radius: ball[3] / frame.size }));
      return (point) =>
        balls.reduce(
          (least, { centre, radius }) => Math.min(least, Math.sqrt(squaredDistance(centre, 0, point)) - radius),
          Infinity,
        );
    }
    if (!box) return undefined;
    const { low, high } = boundsOf(toUnits(box.flat(), frame), [0, 1]);
    return (point) => norm(point.map((value, axis) => Math.max(0, low[axis] - value, value - high[axis])));
  }

  private named(names: string[], nodes: Node[], kind: string, fail: (reason: string) => InputError): Set<Node> {
    const known = nodes.map((node) => nodeName(node, this.model));
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined)
      throw fail(
        `names the ${kind} ${quote(unknown)}, which the model lacks. ${suggest(unknown, [...new Set(known)])}`,
      );
    return new Set(nodes.filter((_, i) => names.includes(known[i])));
  }

  /** A list in a file counts from 1. One in the recipe counts as the model's file does. */
  private numbered({ vertices, file }: Selection, fail: (reason: string) => InputError): Selected {
    const { model, surface } = this;
    const path = file && this.resolve(file);
    const wanted = path
      ? parseVertexList(readText(path, 'Correct "file", which is relative to the recipe.'), path)
      : (vertices ?? []);
    const indices = model.volume
      ? range(model.volume.numbers.length)
      : surface.parts.flatMap(
          ({ primitive, first, count }) => model.sources?.get(primitive) ?? range(count).map((i) => first + i),
        );
    const numbers =
      !path && model.volume
        ? model.volume.numbers
        : indices.map((index) => index + Number(Boolean(path || model.sources)));
    const [known, chosen] = [new Set(numbers), new Set(wanted)];
    const unknown = wanted.find((number) => !known.has(number));
    if (unknown !== undefined) {
      const [least, most] = [leastBy(known, (number) => number), leastBy(known, (number) => -number)];
      throw fail(
        `lists vertex ${unknown}${path ? ` in ${path}` : ''}, which the model lacks: here they count from ${least} to ${most}. Correct the list.`,
      );
    }
    const found = range(numbers.length).filter((i) => chosen.has(numbers[i]));
    return model.volume ? { visible: [], cage: found } : { visible: found, cage: [] };
  }

  private explainEmpty(selection: Selection): string {
    const distance = this.distanceTo(selection);
    if (selection.file) return 'its file lists no vertices. Add some.';
    if (!distance) return 'no deforming mesh belongs to what it names. Name a part that has one.';
    const { positions, frame, triangles } = this.surface;
    const nearest = leastBy(triangles, (vertex) => distance(pointAt(positions, vertex)));
    const { low, high } = boundsOf(positions, triangles);
    const [from, to] = [low, high].map((corner) =>
      corner
        .map((value, axis) => short(Number((value + frame.centre[axis] / frame.size).toFixed(9)) * frame.size))
        .join(', '),
    );
    const gap = short(distance(pointAt(positions, nearest)) * frame.size);
    const kind = selection.box ? 'box' : 'sphere';
    return `its ${kind} is ${gap} units from the nearest vertex of the model, which spans (${from}) to (${to}). Move it, or make it larger; \`supple studio\` lets you pick the place.`;
  }
}
