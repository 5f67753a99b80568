import { longestVector } from '../../../shared/rig/probe-skin.js';
import { interpolate } from '../../base/geometry/blend.js';
import { LIMITS } from '../../base/limits.js';
import { type Caged, movesByJoints } from '../../physics/cage/caged.js';
import { type BasisInput, buildBasis } from '../../physics/reduced/basis.js';
import { chooseProbes } from '../../physics/reduced/probes.js';
import { buildRig } from '../../physics/reduced/rig-tables.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Posed } from '../poses/result.js';
import type { Source } from '../read/result.js';
import { findLooseModes } from './loose-modes.js';
import type { Reduced } from './result.js';

/** Vectors that a character's flesh gets beside those of its keys, and for each loose mode. */
const ROOM_FOR_KEYS = 6;
const ROOM_FOR_LOOSE_MODE = 1.5;
const MOST_LOOSE_ROOM = 6;

/** The joints of a character have modes of their own. Its flesh needs only those of its keys and its loose parts. */
function fleshOfCharacter(input: BasisInput, loose: number[], isKeyed: boolean): BasisInput | undefined {
  const { modes, clips, rank: asked = LIMITS.rank } = input;
  const shapes = new Set(clips.flatMap(({ curve }) => curve.keys).filter((shape) => shape.some(Boolean))).size;
  const looseRoom = Math.min(MOST_LOOSE_ROOM, Math.ceil(ROOM_FOR_LOOSE_MODE * loose.length));
  if (isKeyed || shapes > 0) {
    const wanted = shapes + ROOM_FOR_KEYS + looseRoom;
    return { ...input, rank: Math.min(asked, wanted, Math.max(shapes + 1, Math.ceil(asked / 2))) };
  }
  const rank = Math.min(looseRoom, Math.floor(asked / 3));
  const chosen = { values: loose.map((k) => modes.values[k]), vectors: loose.map((k) => modes.vectors[k]) };
  return rank > 0 ? { ...input, modes: chosen, rank } : undefined;
}

/**
 * Chooses the reduced basis of the flesh, and finds it at the surface, at the probes and at the joints. A character that
 * its joints show whole has none.
 */
export async function basisStage(
  { recipe, tasks, solvers }: StageContext,
  { surface, clips: specs }: Source,
  caged: Caged,
  { clips, poses }: Posed,
): Promise<Reduced | undefined> {
  const { body, modes, cage, pins, anatomy } = caged;
  const recorded = (recipe.basis?.recorded ?? []).flatMap((name) => poses.get(name)?.shape ?? []);
  const whole = { modes, clips, recorded, rank: recipe.rank, include: recipe.basis };
  const { loose = [], fitWeights } = anatomy ? findLooseModes(surface, caged, anatomy) : {};
  const isKeyed = recorded.length > 0 || specs.some(({ source, gravity, start }) => !source || gravity || start);
  const input = movesByJoints(caged) ? fleshOfCharacter(whole, loose, isKeyed) : whole;
  if (!input) return undefined;

  const basis = await buildBasis(tasks, solvers.of(body), input);
  const visibleBasis = basis.vectors.map((vector) => new Float32Array(interpolate(cage.embedding, vector)));
  return {
    basis,
    visibleBasis,
    // A vector that moves only the inside still needs a scale.
    reach: Float32Array.from(visibleBasis, (vector) => Math.max(0.1, longestVector(vector))),
    probes: chooseProbes(surface, visibleBasis, visibleBasis),
    rig: buildRig(surface.skeleton, cage, body.masses, basis.vectors, pins.bones),
    fitWeights,
  };
}
