// Where a pose's `mesh` wants each vertex of the surface: displacements in units of size, three numbers each.

import { difference } from '../../../shared/algebra/vector.js';
import { range } from '../../base/collections.js';
import { InputError, type RecipePath } from '../../base/errors.js';
import { pointAt } from '../../base/geometry/points.js';
import { quote, short, suggest } from '../../base/wording.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import { SurfacePlayer } from '../../model/animation/surface-player.js';
import { type ModelWithSurface, readModel, type SourceModel } from '../../model/readers/model.js';
import { durationOf } from '../../model/recipe/clips.js';
import type { MeshPose } from '../../model/recipe/schema.js';
import { restWeights } from '../../model/surface/part.js';
import { type Part, readSurface, type Surface, toUnits } from '../../model/surface/surface.js';
import type { StageContext } from '../stage-context.js';

type Fail = (reason: string) => InputError;

/** Which of its file's vertices each vertex of a surface is. Creases split them, and a deformed copy has other creases. */
function fileVerticesOf({ sources }: SourceModel, { parts }: Surface): number[] {
  return parts.flatMap(({ primitive, first, count }) => sources?.get(primitive) ?? range(count).map((i) => first + i));
}

async function fromFile(
  { resolve, recipe }: StageContext,
  { model, surface }: ModelWithSurface,
  file: string,
  fail: Fail,
): Promise<Float64Array> {
  const copy = await readModel(resolve(file));
  const copied = readSurface(copy.document, copy.sources ? [] : recipe.exclude?.meshes);
  const places = copied.parts.flatMap(({ positions, count }) => range(count).map((i) => pointAt(positions, i)));
  const placeOf = new Map(fileVerticesOf(copy, copied).map((vertex, i) => [vertex, places[i]]));
  const wanted = fileVerticesOf(model, surface);
  const count = new Set(wanted).size;
  if (placeOf.size !== count || !wanted.every((vertex) => placeOf.has(vertex))) {
    throw fail(
      `names ${quote(file)}, whose ${placeOf.size} vertices are not the model's ${count}. Export a deformed copy, with the same vertices in the same order.`,
    );
  }
  return difference(
    toUnits(
      wanted.flatMap((vertex) => placeOf.get(vertex) ?? []),
      surface.frame,
    ),
    surface.positions,
  );
}

function fromTarget(surface: Surface, target: string | number, weight: number, fail: Fail): Float64Array {
  const keysOf = ({ primitive }: Part) =>
    primitive.listTargets().map((own, k) => (typeof target === 'number' ? String(k) : own.getName()));
  const known = [...new Set(surface.parts.flatMap(keysOf))];
  if (!known.includes(String(target)))
    throw fail(
      `names the morph target ${quote(String(target))}, which the model lacks. ${suggest(String(target), known)}`,
    );
  return new SurfacePlayer(surface).morph((part) =>
    keysOf(part).map((key, k) => (key === String(target) ? weight - restWeights(part.node)[k] : 0)),
  );
}

function fromClip({ model, surface }: ModelWithSurface, clip: string, time: number, fail: Fail): Float64Array {
  const animations = model.document.getRoot().listAnimations();
  const animation = animations.find((candidate) => candidate.getName() === clip);
  if (!animation)
    throw fail(
      `names the animation ${quote(clip)}, which the model lacks. ${suggest(
        clip,
        animations.map((other) => other.getName()),
      )}`,
    );
  if (time > durationOf(animation) + 1e-3)
    throw fail(
      `asks for ${time} s of ${quote(clip)}, which lasts ${short(durationOf(animation))} s. Give an earlier time.`,
    );
  return difference(
    new SurfacePlayer(surface).positionsAt(new AuthoredMotion(surface, animation), time),
    surface.positions,
  );
}

export async function meshTargetOf(
  context: StageContext,
  source: ModelWithSurface,
  name: string,
  mesh: MeshPose,
): Promise<Float64Array> {
  const path: RecipePath = ['poses', name, 'mesh'];
  const fail = (reason: string) => new InputError(`pose ${quote(name)} ${reason}`, { path });
  if (typeof mesh === 'string') return fromFile(context, source, mesh, fail);
  return 'clip' in mesh
    ? fromClip(source, mesh.clip, mesh.time, fail)
    : fromTarget(source.surface, mesh.target, mesh.weight ?? 1, fail);
}
