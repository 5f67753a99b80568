import { added, addScaled, scaled } from '../../../shared/algebra/vector.js';
import { range } from '../../base/collections.js';
import { pointAt } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { seededRandom } from '../../base/random.js';
import type { BlockMatrix } from '../../base/sparse/block-matrix.js';
import type { ClothRecipe } from '../../model/recipe/director-schema.js';
import type { Cage, Sheet } from '../cage/cage.js';
import { createElasticBody, type ElasticBody, shapeGradients } from '../elastic/body.js';
import { evaluateStvk } from '../elastic/stvk.js';
import { Hinges } from './hinges.js';
import type { Wind } from './wind.js';

/** In sizes a second: the speed of a wave of stretch, and the same times a length for bending. */
const STRETCH_SPEED = 25;
const BEND_SPEED = 0.03;
/** In 1/size: the air's mass over the cloth's. */
const DRAG = 3;
/** In radians. No real sheet is quite flat, and one that is would not know which way to buckle. */
const FLAW = 2e-3;

/** A sheet as it is simulated offline: far thinner than the one that reacts in the game. Its mass is 1. */
export class Cloth {
  readonly body: ElasticBody;
  readonly hinges: Hinges;
  /** How much larger than the model its rest shape is. */
  scale = 1;
  /** The body with the rest shape that it has now. */
  private resting: ElasticBody;

  /** With `law` "springs", springs along its edges take the place of constant-strain triangles. */
  constructor(
    { positions, tetrahedra, young, thickness = 1 }: Cage,
    readonly sheet: Sheet,
    pinned: Uint8Array,
    readonly recipe: ClothRecipe = {},
    law?: ElasticBody['law'],
  ) {
    const area = sheet.areas.reduce((sum, part) => sum + part);
    const modulus = ((recipe.stretch ?? 1) * STRETCH_SPEED ** 2) / (area * thickness);
    const solid = { positions, tetrahedra, thickness, law, masses: scaled(sheet.areas, 1 / area) };
    const couplings = range(sheet.hinges.length / 4).map((hinge) => sheet.hinges.subarray(4 * hinge, 4 * hinge + 4));
    this.body = createElasticBody(
      { ...solid, young: young.map(() => modulus), poisson: young.map(() => 0.2) },
      pinned,
      undefined,
      couplings,
    );
    this.resting = this.body;
    this.hinges = new Hinges(sheet, this.body, ((recipe.bend ?? 1) * BEND_SPEED ** 2) / area);
    const random = seededRandom(1);
    for (const hinge of this.hinges.restAngles.keys()) this.hinges.restAngles[hinge] += FLAW * (2 * random() - 1);
  }

  /** An `Elasticity` that also returns the energy. */
  readonly evaluate = (
    displacement: Float64Array,
    force: Float64Array,
    stiffness?: BlockMatrix,
    convex = false,
  ): number => {
    const { resting: body, scale } = this;
    const positions = this.positionsAt(displacement);
    // A larger rest shape is the same as smaller positions.
    const shrunk = addScaled(scaled(positions, 1 / scale), body.positions, -1);
    const membrane = scale * scale * evaluateStvk(body, shrunk, { force, stiffness, convexity: Number(convex) });
    for (let i = 0; i < force.length; i++) force[i] *= scale;
    return membrane + this.hinges.add(positions, force, stiffness);
  };

  /** Makes a displacement the rest shape, for stretching and for bending. Creases stay. Not for the law "springs". */
  restAt(displacement: Float64Array): void {
    const positions = this.positionsAt(displacement);
    this.resting = { ...this.body, positions, gradients: shapeGradients(positions, this.body.tetrahedra) };
    this.hinges.restAt(positions);
  }

  positionsAt(displacement: Float64Array): Float64Array {
    return added(displacement, this.body.positions);
  }

  /** Lets what is bent too far stay bent. Call it before each step. */
  crease(displacement: Float64Array, size: number): void {
    const { crease, hardening = 0 } = this.recipe;
    if (crease) this.hinges.yieldAt(this.positionsAt(displacement), size / crease, hardening);
  }

  /** Adds the air's pressure on each triangle, but no more than would stop it within a step. */
  addDrag(load: Float64Array, displacement: Float64Array, velocity: Float64Array, wind: Wind, step: number): void {
    const { triangles, areas } = this.sheet;
    const positions = this.positionsAt(displacement);
    const whole = areas.reduce((sum, part) => sum + part);
    for (let t = 0; 3 * t < triangles.length; t++) {
      const corners = pointAt(triangles, t);
      const [normal, air] = [areaVector(positions, ...corners), wind(pointAt(positions, corners[0]))];
      let [across, speed, twiceArea] = [0, 0, 0];
      for (let i = 0; i < 3; i++) {
        const relative =
          air[i] - (velocity[3 * corners[0] + i] + velocity[3 * corners[1] + i] + velocity[3 * corners[2] + i]) / 3;
        across += relative * normal[i];
        speed += relative * relative;
        twiceArea += normal[i] * normal[i];
      }
      const rate = Math.min(0.5 / step, (this.recipe.drag ?? 1) * DRAG * Math.sqrt(speed));
      const push = (rate * across) / (6 * whole * Math.sqrt(twiceArea)) || 0;
      for (const vertex of corners) for (let i = 0; i < 3; i++) load[3 * vertex + i] += push * normal[i];
    }
  }
}
