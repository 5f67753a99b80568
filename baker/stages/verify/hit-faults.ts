// What is wrong with a bake that hardly moves or that stretches, and its likely cause.
import { vec3 } from 'gl-matrix';
import { boundsOf } from '../../base/geometry/bounds.js';
import { percent, short } from '../../base/wording.js';
import type { Recipe } from '../../model/recipe/schema.js';
import { labelMeshes } from '../../model/surface/labels.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Caged } from '../../physics/cage/caged.js';
import type { Source } from '../read/result.js';
import { FOOTING, type MeasuredHits } from './hits/measure-hits.js';
import type { HitVerdict, VerifiedHits } from './result.js';

/** A punch that gives less than a tap should, as a share of size, is not seen. */
const LEAST_GIVE = 0.015;
/** But where most of the surface moves, and some of it this far, the hit shows elsewhere, as in flapping ears. */
const SEEN_ELSEWHERE = 0.1;
const MOST_STRETCH = 0.5;
/** With so much of the surface still, and whole meshes among it, what moves is a small part of a scene. */
const MOST_STILL_AREA = 0.9;
/** A base that is wider, both ways, than this many sizes of what rises from it is a floor. */
const FLOOR_WIDTH = 3;
/** In Hz: a faster body is back before a frame shows it. */
const FASTEST = 30;
/** A lower rank has no shape for most hits. */
const LEAST_RANK = 6;

export interface HitContext {
  recipe: Recipe;
  source: Source;
  caged: Caged;
  /** The written file's: one for each basis vector, in radians a second. */
  frequencies: ArrayLike<number>;
}

function hasFloor({ positions, flesh }: Surface): boolean {
  const { low, high } = boundsOf(positions, flesh);
  const footing = low[1] + FOOTING * (high[1] - low[1]);
  const above = boundsOf(
    positions,
    flesh.filter((vertex) => positions[3 * vertex + 1] >= footing),
  );
  const size = Math.max(vec3.distance(above.low, above.high), high[1] - low[1]);
  return FLOOR_WIDTH * size < Math.min(high[0] - low[0], high[2] - low[2]);
}

/** Advice on scenery that was baked with the body, if there seems to be any with more than `leastArea` still. */
function sceneryAdvice({ stillMeshes, stillArea }: MeasuredHits, { source, caged }: HitContext, leastArea: number) {
  const { surface, model } = source;
  const othersMove = surface.parts.some(({ node, follows }) => !follows && !stillMeshes.includes(node));
  if (stillArea > leastArea && stillMeshes.length > 0 && othersMove)
    return `${percent(stillArea)} of its surface stays still, with ${labelMeshes(model.document, stillMeshes)}: list scenery under "exclude.meshes".`;
  if (caged.cage.sheet || !hasFloor(surface)) return undefined;
  return 'It seems to be baked with its floor: make that a mesh of its own, and list it under "exclude.meshes".';
}

function causeOfStillness(hits: MeasuredHits, context: HitContext): string {
  const { recipe, caged, frequencies } = context;
  const hertz = Math.min(...Array.from(frequencies)) / (2 * Math.PI);
  const still = hits.stillArea > 0.5 && `${percent(hits.stillArea)} of its surface stays still`;
  const scenery = sceneryAdvice(hits, context, 0.5);
  if (hertz > FASTEST)
    return `It is too stiff to be seen, at ${short(hertz)} Hz: lower "material.young", or give "material.frequency".`;
  if (still && recipe.pins?.length) return `${still}: select less in "pins".`;
  if (scenery) return scenery;
  if (still && recipe.regions?.length) return `${still}: make its "regions" less stiff.`;
  if (still && !caged.pins.free) return `${still}, held by what it stands on: say what holds it in "pins".`;
  if (frequencies.length < LEAST_RANK) return `It has too few shapes: raise "rank" from ${frequencies.length}.`;
  return 'Something light and loose may take up the motion: stiffen it in "regions", list it under "exclude.meshes", or raise "rank".';
}

function causeOfStretch({ recipe, caged }: HitContext): string {
  if (recipe.pins?.length) return 'A hit is sized for the whole model, and the "pins" may leave too little of it free.';
  if (caged.anatomy) return 'Look for skin weights on a far bone, or for a second body to list under "exclude.meshes".';
  return 'A thin part may take the whole hit: stiffen it in "regions", or raise "cage.resolution".';
}

function judgeGive(hits: MeasuredHits, context: HitContext): HitVerdict {
  const figure = `a hit moves its place by ${percent(hits.report.give)} of size`;
  const cause = causeOfStillness(hits, context);
  const showsElsewhere = hits.report.furthest > SEEN_ELSEWHERE && hits.stillArea < 0.5;
  if (!(hits.report.give >= LEAST_GIVE || showsElsewhere))
    return { figure, cause, warning: `it hardly moves: ${figure}. ${cause}` };
  const scenery = sceneryAdvice(hits, context, MOST_STILL_AREA);
  return { figure, cause, warning: scenery && `hits are sized for a whole scene, of which little moves. ${scenery}` };
}

function judgeStretch(hits: MeasuredHits, context: HitContext): HitVerdict {
  const { report, stretchedMesh } = hits;
  const where = stretchedMesh ? labelMeshes(context.source.model.document, [stretchedMesh]) : 'the surface';
  const figure = `a hit stretches ${where} by ${percent(report.stretch)}`;
  const cause = sceneryAdvice(hits, context, MOST_STILL_AREA) ?? causeOfStretch(context);
  return { figure, cause, warning: report.stretch <= MOST_STRETCH ? undefined : `${figure}. ${cause}` };
}

export function judgeHits(hits: MeasuredHits, context: HitContext): VerifiedHits {
  return { report: hits.report, hitGive: judgeGive(hits, context), hitStretch: judgeStretch(hits, context) };
}
