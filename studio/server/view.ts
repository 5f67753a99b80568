// The model and its body, as the page draws them.

import type { Texture } from '@gltf-transform/core';
import { range } from '../../baker/base/collections.js';
import { interpolate } from '../../baker/base/geometry/blend.js';
import { pointAt } from '../../baker/base/geometry/points.js';
import { cornersOf } from '../../baker/base/geometry/tetrahedra.js';
import { nodeName } from '../../baker/model/readers/model.js';
import { numbersOf } from '../../baker/model/surface/accessors.js';
import { baseTextureOf, coloursOf } from '../../baker/model/surface/colours.js';
import type { Surface } from '../../baker/model/surface/surface.js';
import type { Cage } from '../../baker/physics/cage/cage.js';
import { movesByJoints, type WorkingBody } from '../../baker/physics/cage/caged.js';
import { CHARACTER_HZ, PRESETS } from '../../baker/physics/elastic/material.js';
import type { Source } from '../../baker/stages/read/result.js';
import { PROBE_INFLUENCES } from '../../shared/format/dynamics.js';
import type { BodyView, EventOf, InputOf, ResultOf, SurfaceView } from '../protocol/calls.js';
import { openBody, openSource, type StudioContext } from './workbench.js';

/** Vertices that a seam splits share a normal, unless the model gives each its own. */
function smoothingOf({ parts, positions }: Surface): Uint32Array {
  const firsts = new Map<string, number>();
  return Uint32Array.from(
    parts.flatMap(({ primitive, first, count }) => {
      const normals = numbersOf(primitive.getAttribute('NORMAL'));
      return range(count).map((i) => {
        if (normals.length === 0) return first + i;
        const name = [
          ...pointAt(positions, first + i),
          ...pointAt(normals, i).map((value) => Math.round(8 * value)),
        ].join();
        if (!firsts.has(name)) firsts.set(name, first + i);
        return firsts.get(name) as number;
      });
    }),
  );
}

function shapeOf(id: string, { model, surface }: Source): SurfaceView {
  const textures: Texture[] = [];
  const paintings = surface.parts.flatMap(({ primitive, first }) => {
    const { texture, coordinates = [] } = baseTextureOf(primitive) ?? {};
    if (!texture) return [];
    if (!textures.includes(texture)) textures.push(texture);
    return [{ first, coordinates: Float32Array.from(coordinates), image: textures.indexOf(texture) }];
  });
  const influences = (field: 'bone' | 'weight') =>
    Float32Array.from(
      surface.skin.flatMap((list) => {
        const total =
          field === 'bone' ? 1 : list.slice(0, PROBE_INFLUENCES).reduce((sum, { weight }) => sum + weight, 0);
        return range(PROBE_INFLUENCES).map((i) => (list[i]?.[field] ?? 0) / total);
      }),
    );
  return {
    id,
    frame: surface.frame,
    positions: Float32Array.from(surface.positions),
    triangles: surface.triangles,
    colours: Float32Array.from(coloursOf(surface)),
    paintings,
    images: textures.map((texture) => texture.getImage() as Uint8Array),
    smoothing: smoothingOf(surface),
    skin: { bones: influences('bone'), weights: influences('weight') },
    bones: surface.skeleton.bones.map((node) => (node < 0 ? '' : nodeName(surface.rigNodes[node], model))),
  };
}

/** The edges of the faces that only one element has. */
function outerEdges({ tetrahedra, masses, sheet }: Cage): Uint32Array {
  const faces = new Map<string, number[]>();
  for (let t = 0; 4 * t < tetrahedra.length; t++) {
    const corners = [...new Set(cornersOf(tetrahedra, t))].sort((a, b) => a - b);
    for (const face of sheet ? [corners] : corners.map((_, left) => corners.toSpliced(left, 1)))
      if (!faces.delete(face.join())) faces.set(face.join(), face);
  }
  const count = masses.length;
  const edges = new Set([...faces.values()].flatMap(([a, b, c]) => [a * count + b, b * count + c, a * count + c]));
  return Uint32Array.from([...edges].flatMap((edge) => [Math.floor(edge / count), edge % count]));
}

function bodyOf(id: string, body: WorkingBody): BodyView {
  const { cage, pins, modes, regions, material } = body;
  const preset = material.preset ?? 'flesh';
  const onSurface = (field: ArrayLike<number>) => Float32Array.from(interpolate(cage.embedding, field, 1));
  return {
    id,
    positions: Float32Array.from(cage.positions),
    edges: outerEdges(cage),
    tetrahedra: cage.young.length,
    pinned: onSurface(pins.cage),
    stiffness: onSurface(regions),
    preset,
    frequency: movesByJoints(body) ? (material.frequency ?? CHARACTER_HZ) : Math.sqrt(modes.values[0]) / (2 * Math.PI),
    damping: material.damping ?? PRESETS[preset].damping,
  };
}

/** The shape goes first, so the page has it to mend pins on even if the body fails. */
export async function view({ job, emit }: StudioContext, { known }: InputOf<'view'>): Promise<ResultOf<'view'>> {
  const tell: (event: EventOf<'view'>) => void = emit;
  const opened = await openSource(job);
  if (!known.includes(opened.id)) tell({ shape: shapeOf(opened.id, opened.source) });
  const { id, source, caged } = await openBody(job);
  if (!known.includes(id)) tell({ body: bodyOf(id, caged) });
  return {
    clips: source.clips.map(({ name, duration, loop, source: animation }) => ({
      name,
      duration,
      loop,
      authored: !!animation,
    })),
    animations: source.model.document
      .getRoot()
      .listAnimations()
      .map((animation) => animation.getName()),
  };
}
