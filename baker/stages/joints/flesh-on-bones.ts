import { combine } from '../../../shared/algebra/vector.js';
import { combineMany } from '../../../shared/kernels/dense-kernel.js';
import { JointMap } from '../../../shared/rig/joint-map.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Anatomy } from '../../physics/cage/anatomy.js';
import type { Cage } from '../../physics/cage/cage.js';
import { BoneFit } from '../../physics/reduced/bone-fit.js';
import type { Reduced } from '../basis/result.js';
import { fitTurns } from './fit-turns.js';
import { restBonesOf } from './freedoms.js';
import { regress, regressionOf, type Sample } from './regression.js';
import { type CarriedPoints, compressRemainder, type Remainder, remainderOf } from './remainder.js';

/** The surface's vertices, then the cage's. A prop stays rigid on its bone, as the game's own gear does, if it can. */
export function carriedPointsOf({ positions, skin, parts }: Surface, cage: Cage, rigidProps: boolean): CarriedPoints {
  const visible = parts.flatMap(({ first, count, holder }) =>
    skin.slice(first, first + count).map((list) => (rigidProps && holder !== undefined ? [] : list)),
  );
  const inner = cage.boneShares.map((shares) => [...shares].map(([bone, weight]) => ({ bone, weight })));
  const all = new Float64Array(positions.length + cage.positions.length);
  all.set(positions);
  all.set(cage.positions, positions.length);
  return { positions: all, skin: [...visible, ...inner] };
}

/** Splits a cage's basis into turns of the joints, as `Turns.basis`, and a remainder. */
export function fitFleshToBones(
  surface: Surface,
  cage: Cage,
  anatomy: Anatomy,
  { basis, visibleBasis, fitWeights = cage.masses }: Reduced,
  { samples, tolerance }: { samples: Sample[]; tolerance: number },
): { turns: Float64Array; remainder: Remainder } {
  const { skeleton } = surface;
  const regression = regressionOf(samples);
  const shapes = samples.map(({ z }) => z);
  const fit = new BoneFit(skeleton, cage, anatomy, fitWeights);
  const turns = fitTurns(anatomy, fit, regression, combineMany(basis.vectors, shapes));

  const map = new JointMap(skeleton, { ...anatomy.layout, basis: new Float32Array(turns) });
  const rest = restBonesOf(skeleton);
  const points = carriedPointsOf(surface, cage, anatomy.articulated);
  const vectors = basis.vectors.map((vector, k) => {
    const both = new Float64Array(points.positions.length);
    both.set(visibleBasis[k]);
    both.set(vector, visibleBasis[k].length);
    return both;
  });
  const exact = shapes.map((z) =>
    remainderOf(points, map.solve(rest, z).moveBones(rest, rest.slice()), combine(vectors, z)),
  );
  const visible = surface.positions.length;
  return { turns, remainder: compressRemainder(regress(regression, exact), samples, exact, { visible, tolerance }) };
}
