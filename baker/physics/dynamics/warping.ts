// Stiffness warping (Müller et al. 2002): linear elasticity in a frame that turns with each element.
import { mat3, quat } from 'gl-matrix';
import { difference } from '../../../shared/algebra/vector.js';
import { displacementGradient, type ElasticBody, shapeGradients } from '../elastic/body.js';
import { addWarpedElement, finishStiffness } from '../elastic/stvk.js';
import type { Elasticity } from './stepper.js';

const MAX_ITERATIONS = 12;
/** In radians. */
const TOLERANCE = 1e-5;

const [deformation, rotation] = [new Float64Array(9), new Float64Array(9)];
const [columns, spin]: [mat3, quat] = [
  [1, 0, 0, 0, 1, 0, 0, 0, 1],
  [0, 0, 0, 1],
];

/** Turns `turn` on to the rotation nearest `deformation`, even an inverted one (Müller et al. 2016), and writes `rotation`. */
function fitRotation(turn: quat): void {
  const f = deformation;
  for (let iteration = 0; ; iteration++) {
    const r = mat3.fromQuat(columns, turn);
    let [x, y, z, along] = [0, 0, 0, 0];
    for (let j = 0; j < 3; j++) {
      x += r[3 * j + 1] * f[6 + j] - r[3 * j + 2] * f[3 + j];
      y += r[3 * j + 2] * f[j] - r[3 * j] * f[6 + j];
      z += r[3 * j] * f[3 + j] - r[3 * j + 1] * f[j];
      along += r[3 * j] * f[j] + r[3 * j + 1] * f[3 + j] + r[3 * j + 2] * f[6 + j];
    }
    // Newton's step for an element that is not stretched; a quaternion holds half the angle.
    const scale = 0.75 / Math.max(1.5, Math.abs(along));
    if (iteration === MAX_ITERATIONS || scale * Math.sqrt(x * x + y * y + z * z) < TOLERANCE) break;
    quat.normalize(turn, quat.multiply(turn, quat.set(spin, scale * x, scale * y, scale * z, 1), turn));
  }
  for (let i = 0; i < 9; i++) rotation[i] = columns[3 * (i % 3) + Math.floor(i / 3)];
}

/** The elasticity of a body whose rest shape can change. */
export class Warping {
  private resting: ElasticBody;
  private rest: Float64Array;
  private readonly turns: quat[];

  constructor(private readonly body: ElasticBody) {
    this.resting = body;
    this.rest = new Float64Array(body.positions.length);
    this.turns = Array.from(body.mu, () => [0, 0, 0, 1]);
  }

  /** Makes a displacement the rest shape: K(t) and o(t) of Kondo et al. 2005, eq. 2. */
  restAt(displacement: Float64Array): void {
    const { positions, tetrahedra } = this.body;
    this.rest = displacement;
    this.resting = {
      ...this.body,
      gradients: shapeGradients(
        positions.map((value, i) => value + displacement[i]),
        tetrahedra,
      ),
    };
  }

  readonly evaluate: Elasticity = (displacement, force, stiffness) => {
    const { resting } = this;
    const fromRest = difference(displacement, this.rest);
    force.fill(0);
    stiffness?.values.fill(0);
    for (let t = 0; t < this.turns.length; t++) {
      displacementGradient(resting, t, fromRest, deformation);
      for (let i = 0; i < 9; i += 4) deformation[i] += 1;
      fitRotation(this.turns[t]);
      addWarpedElement(resting, t, deformation, rotation, force, stiffness);
    }
    if (stiffness) finishStiffness(resting, stiffness);
  };
}
