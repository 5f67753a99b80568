import { scaled } from '../../../shared/algebra/vector.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { range } from '../../base/collections.js';
import { squaredDistance } from '../../base/geometry/points.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Anatomy } from '../../physics/cage/anatomy.js';
import type { Caged } from '../../physics/cage/caged.js';
import { REPORTED_MODES } from '../../physics/elastic/material.js';
import { BoneFit } from '../../physics/reduced/bone-fit.js';

/** A mode is loose if bones leave this share of it unexplained, and it is at most so many times as fast as the slowest. */
const UNEXPLAINED = 0.55;
const FASTEST = 2.5;
/** In units of size: small enough to be linear. */
const NUDGE = 1e-3;
/** Flesh that a loose mode moves by this share of its longest counts half when bones are fitted. */
const HALF_WEIGHT = 0.15;

/**
 * The numbers of the cage's slow modes that no joint can show, such as those of a cape or a belly on one bone; and how
 * much each cage vertex counts in fitting the bones, which should go with the firm flesh.
 */
export function findLooseModes({ skeleton }: Surface, { cage, body, modes }: Caged, anatomy: Anatomy) {
  const fit = new BoneFit(skeleton, cage, anatomy, body.masses);
  const units = modes.vectors.slice(0, REPORTED_MODES).map((mode) => scaled(mode, 1 / longestVector(mode)));
  const loose = range(units.length).filter(
    (k) =>
      modes.values[k] < FASTEST ** 2 * modes.values[0] && fit.unexplainedShare(scaled(units[k], NUDGE)) > UNEXPLAINED,
  );
  const fitWeights = body.masses.map((mass, vertex) => {
    const squared = Math.max(0, ...loose.map((k) => squaredDistance(units[k], vertex, [0, 0, 0])));
    return mass / (1 + (squared / HALF_WEIGHT ** 2) ** 2);
  });
  return { loose, fitWeights };
}
