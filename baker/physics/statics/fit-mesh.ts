import { difference, norm, scaled } from '../../../shared/algebra/vector.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { InputError } from '../../base/errors.js';
import { interpolate } from '../../base/geometry/blend.js';
import { pointAt } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { quote, short } from '../../base/wording.js';
import type { Surface } from '../../model/surface/surface.js';
import type { WorkingBody } from '../cage/caged.js';
import { splitRigid } from '../cage/rigid-fit.js';
import { type Attraction, createElasticBody, isFree } from '../elastic/body.js';
import { TangentSolver } from '../elastic/tangent-solver.js';
import { FURTHEST } from './loading.js';
import { relax } from './statics.js';

/** At most so many vertices are fitted, evenly through the mesh's order. */
const MOST_POINTS = 6000;
/** The surface's pull beside the stiffness of the softest mode, in each round: 1 / β of the paper's equation 5. */
const FIRMNESS = [5e2, 5e4];
/** In units of size. A firmer round is tried only while the fit is further off than this. */
const CLOSE_ENOUGH = 0.002;
const TOLERANCE = 1e-3;
/** In 1/s. A closer fit is not taken if it would buckle faster than this, since no controller could then hold it. */
const FASTEST_COLLAPSE = 40;

/** All meshes of a body pull at the same points, so they share the order of its unknowns. */
const drawnSolvers = new WeakMap<TangentSolver, TangentSolver>();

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

/** Springs from the surface to `wanted`, which together are as stiff as the body's softest mode. */
export function meshFitOf(
  { cage, modes }: WorkingBody,
  surface: Surface,
  name: string,
  wanted: Float64Array,
): Attraction {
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
  return {
    points: chosen.map((vertex) => cage.embedding[vertex]),
    targets: Float64Array.from(chosen.flatMap((vertex) => pointAt(wanted, vertex))),
    stiffnesses: scaled(shares, modes.values[0] / total),
  };
}

/**
 * The shape of the cage that takes the surface nearest to its mesh at the least strain (Barbič et al. 2009, eq. 5), and
 * the largest distance that is left, as a share of size. The pull grows in rounds, so the body turns rather than folds.
 * A free body follows its mesh anywhere, and is then put back.
 */
export function fitMesh(solver: TangentSolver, gentlest: Attraction): { shape: Float64Array; error: number } {
  const attraction = { ...gentlest };
  const { body } = solver;
  const drawn = drawnSolvers.get(solver) ?? new TangentSolver(createElasticBody(body, body.pinned, attraction));
  drawnSolvers.set(solver, drawn);
  drawn.body.attraction = attraction;
  const unloaded = { force: new Float64Array(body.positions.length), constraints: [] };
  const fit: { shape: Float64Array; error: number } = { shape: unloaded.force.slice(), error: Infinity };
  for (const firmness of FIRMNESS) {
    attraction.stiffnesses = scaled(gentlest.stiffnesses, firmness);
    drawn.forget();
    const { shape } = relax(drawn, fit.shape, unloaded, TOLERANCE);
    if (fit.error < Infinity && !solver.isSteady(shape, FASTEST_COLLAPSE)) break;
    fit.shape = shape;
    fit.error = longestVector(difference(interpolate(attraction.points, fit.shape), attraction.targets));
    if (fit.error < CLOSE_ENOUGH) break;
  }
  return isFree(body) ? { ...fit, shape: splitRigid(body, fit.shape).own } : fit;
}
