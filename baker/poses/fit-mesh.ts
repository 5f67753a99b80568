import { difference, norm, scaled } from '../../shared/algebra/vector.js';
import { longestVector } from '../../shared/rig/probe-skin.js';
import { interpolate } from '../cage/cage.js';
import { areaVector, pointAt } from '../cage/points.js';
import type { Attraction } from '../elastic/attraction.js';
import { createElasticBody } from '../elastic/body.js';
import { TangentSolver } from '../elastic/tangent-solver.js';
import { InputError } from '../errors.js';
import type { Surface } from '../read/surface.js';
import type { Caged } from '../stages.js';
import { quote, short } from '../wording.js';
import { FURTHEST } from './loading.js';
import { relax } from './statics.js';

/** At most so many vertices are fitted, evenly through the mesh's order. */
const MOST_POINTS = 6000;
/** The surface's pull beside the stiffness of the softest mode, in each round: 1 / β of the paper's equation 5. */
const FIRMNESS = [1e2, 1e3, 1e4, 1e5];
/** In units of size. A firmer round is tried only while the fit is further off than this. */
const CLOSE_ENOUGH = 0.002;
const TOLERANCE = 2e-4;

/** A third of the area of the flesh around each vertex. Props have none. */
function vertexAreas({ positions, flesh, skin }: Surface): Float64Array {
  const areas = new Float64Array(skin.length);
  for (let t = 0; 3 * t < flesh.length; t++) {
    const corners = pointAt(flesh, t);
    const area = norm(areaVector(positions, ...corners)) / 6;
    for (const vertex of corners) areas[vertex] += area;
  }
  return areas;
}

/**
 * The shape of the cage that takes the surface nearest to `wanted` at the least strain (Barbič et al. 2009, eq. 5), and
 * the largest distance that is left, as a share of size. The pull grows in rounds, so the body turns rather than folds.
 */
export function fitMesh(
  { solver, cage, modes }: Caged,
  surface: Surface,
  name: string,
  wanted: Float64Array,
): { shape: Float64Array; error: number } {
  if (!(longestVector(wanted) < FURTHEST)) {
    throw new InputError(
      `pose ${quote(name)} lies ${short(longestVector(wanted))} sizes from the model. Export its mesh with the model's own scale and origin.`,
      { path: ['poses', name, 'mesh'] },
    );
  }
  const areas = vertexAreas(surface);
  const stride = Math.ceil(areas.length / MOST_POINTS);
  const chosen = [...areas.keys()].filter((vertex) => areas[vertex] > 0).filter((_, i) => i % stride === 0);
  const shares = Float64Array.from(chosen, (vertex) => areas[vertex]);
  const total = shares.reduce((sum, area) => sum + area);
  const targets = Float64Array.from(chosen.flatMap((vertex) => pointAt(wanted, vertex)));
  const attraction: Attraction = {
    points: chosen.map((vertex) => cage.embedding[vertex]),
    targets,
    stiffnesses: shares,
  };
  const drawn = new TangentSolver(createElasticBody(solver.body, solver.body.pinned, attraction));
  const unloaded = { force: new Float64Array(cage.positions.length), constraints: [] };
  const fit: { shape: Float64Array; error: number } = { shape: unloaded.force.slice(), error: Infinity };
  for (const firmness of FIRMNESS) {
    attraction.stiffnesses = scaled(shares, (firmness * modes.values[0]) / total);
    fit.shape = relax(drawn, fit.shape, unloaded, TOLERANCE).shape;
    fit.error = longestVector(difference(interpolate(attraction.points, fit.shape), targets));
    if (fit.error < CLOSE_ENOUGH) break;
  }
  return fit;
}
