// A character's modes are damped each by itself, so that the faster ones do not ring.
import { numericalDamping } from '../../../shared/newmark.js';
import type { Caged } from '../../physics/cage/caged.js';
import { PRESETS } from '../../physics/elastic/material.js';
import type { ModeSource } from './joint-body.js';
import type { JointModes } from './joint-modes.js';
import type { Jointed } from './result.js';

/** Appendages and loose flesh have this share of the damping ratio, so that they swing on. */
const LOOSE_DAMPING = 0.36;

/** From 0 to 1. Flesh is loose only beside joints with springs: without those it is the body itself. */
function loosenessOf({ joints }: ModeSource, modes: JointModes | undefined): number {
  if (!modes) return 0;
  return joints < 0 ? 1 : modes.appendageShares[joints];
}

/** Gives each mode a damping in 1/s, toward which the integrator's own counts. Other materials stay as they are. */
export function withModalDamping({ material }: Caged, body: Jointed, order: ModeSource[], modes?: JointModes): Jointed {
  if (material.preset !== 'character') return body;
  const ratio = material.damping ?? PRESETS.character.damping;
  const modalDamping = Float64Array.from(order, (mode) => {
    const own = ratio * (1 - loosenessOf(mode, modes) * (1 - LOOSE_DAMPING));
    return Math.fround(2 * mode.frequency * Math.max(0, own - numericalDamping(mode.frequency)));
  });
  const equation = { ...body.cubic.equation, damping: 0, modalDamping };
  return { ...body, cubic: { ...body.cubic, equation } };
}
