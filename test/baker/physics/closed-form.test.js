// The baker beside results from textbooks. These need no corpus.
import { mat3, quat, vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { createElasticBody } from '../../../baker/physics/elastic/body.ts';
import { evaluateStvk } from '../../../baker/physics/elastic/stvk.ts';
import { shapeAt, traceCurves } from '../../../baker/physics/statics/curve.ts';
import { solvePoses } from '../../../baker/physics/statics/recipe-poses.ts';
import { restPose } from '../../../baker/physics/statics/solve-pose.ts';
import { linearizeStep, optimalGains } from '../../../baker/stages/track/regulator.ts';
import { bake } from '../../fixtures/baked.js';
import { folderWith } from '../../fixtures/files.js';
import { beamText, box } from '../../fixtures/models.js';
import { lone, peak, times } from '../../fixtures/motion.js';
import { meanOf } from '../../fixtures/player.js';
import { reduce } from '../../fixtures/reduced.js';
import { staged, triples } from '../../fixtures/sheets.js';
import { extrapolated, missOf } from '../../fixtures/theory.js';

const [YOUNG, DENSITY] = [1e7, 1000];
const level = (y) => box([-1, y - 0.001, -1], [1, y + 0.001, 1]);
const modelOf = (across, along) => folderWith({ 'beam.veg': beamText(across, along) })('beam.veg');

/** The mesh is symmetric about the plane x = z, so a load in that plane does not bend the beam out of it. */
const SIDEWAYS = [Math.SQRT1_2, 0, Math.SQRT1_2];

/** A beam 1 m long that does not contract. Its tip's move is given as how far it goes aside, and back. */
async function cantilever(across, along) {
  const material = { young: YOUNG, density: DENSITY, poisson: 0 };
  const recipe = { model: modelOf(across, along), material, pins: [level(0)], rank: 8 };
  const [job, source, caged] = await staged(recipe);
  const { size } = source.surface.frame;
  const heights = triples(caged.cage.positions).map(([, y]) => y);
  const top = peak(heights);
  const tipOf = (shape) => {
    const moved = meanOf(triples(shape).filter((_, vertex) => heights[vertex] > top - 1e-6));
    return { aside: size * vec3.dot(moved, SIDEWAYS), back: -size * moved[1] };
  };
  const poseUnder = async (newtons) => {
    const poses = { bent: { forces: [{ at: level(1), force: vec3.scale([], SIDEWAYS, newtons) }] } };
    return (await solvePoses({ ...job, recipe: { ...job.recipe, poses } }, source, caged, ['bent'])).get('bent');
  };
  const curveTo = async (newtons) => {
    const keys = [restPose(caged.body), await poseUnder(newtons)].map((pose, time) => ({ time, pose }));
    return (await traceCurves(job.tasks, caged, [{ keys }]))[0].curve;
  };
  const tipUnder = async (newtons) => tipOf((await poseUnder(newtons)).shape);
  return { recipe, squares: caged.modes.values, tipOf, tipUnder, curveTo };
}

describe("a cantilever under refinement, beside Timoshenko's beam", () => {
  const SLENDERNESS = 6;
  const area = SLENDERNESS ** -2;
  const moment = area ** 2 / 12;
  /** E / κG, with the κ of a rectangle. */
  const SHEAR = 2 / (5 / 6);
  let meshes;

  beforeAll(async () => {
    meshes = [await cantilever(3, 3 * SLENDERNESS), await cantilever(6, 6 * SLENDERNESS)];
  });

  // Linear elements are too stiff, by the square of their width. The next term leaves about 1% after extrapolation.
  function expectConvergence([coarse, fine], exact) {
    expect(fine).toBeGreaterThan(exact);
    expect(Math.abs(Math.log2((coarse - exact) / (fine - exact)) - 2)).toBeLessThan(0.25);
    expect(missOf(extrapolated(coarse, fine), exact)).toBeLessThan(0.02);
  }

  test('has the stiffness of its tip', async () => {
    const stiffnesses = [];
    for (const { tipUnder } of meshes) stiffnesses.push(10 / (await tipUnder(10)).aside);
    expectConvergence(stiffnesses, YOUNG / (1 / (3 * moment) + SHEAR / area));
  });

  test('has its lowest frequency', () => {
    // To first order, shear and the sections' turning each lower ω² by 4.648 I / AL² times their own factor.
    const exact = (1.8751 ** 4 * YOUNG * moment) / (DENSITY * area + 4.648 * DENSITY * moment * (1 + SHEAR));
    expectConvergence(
      meshes.map(({ squares }) => (squares[0] + squares[1]) / 2),
      exact,
    );
  });

  test('rings along its length with a quarter wave', () => {
    // Four modes of bending and one of twist are slower. Lumped masses err by (kh)² / 12, which is under 0.1%.
    for (const { squares } of meshes)
      expect(missOf(squares[5], ((Math.PI / 2) ** 2 * YOUNG) / DENSITY)).toBeLessThan(0.002);
  });
});

describe("a slender beam bends far as Euler's elastica does", () => {
  // For FL² / EI, by the elliptic integrals of Bisshopp and Drucker 1945.
  const ELASTICA = [
    { load: 1, aside: 0.30172, back: 0.05643 },
    { load: 2, aside: 0.49346, back: 0.16064 },
    { load: 5, aside: 0.71379, back: 0.38763 },
  ];
  let beam, rigidity;

  beforeAll(async () => {
    beam = await cantilever(1, 30);
    // Its mesh is coarse, so its EI is taken from a faint load. Shear and strain then leave under 1%.
    rigidity = 0.01 / (3 * (await beam.tipUnder(0.01)).aside);
  });

  test.each(ELASTICA)('in a pose under a load of $load', async ({ load, aside, back }) => {
    const tip = await beam.tipUnder(load * rigidity);
    expect(missOf(tip.aside, aside)).toBeLessThan(0.01);
    expect(missOf(tip.back, back)).toBeLessThan(0.02);
  });

  test('on the curve from rest to a key', async () => {
    const curve = await beam.curveTo(ELASTICA[1].load * rigidity);
    const tips = times(1, 500).map((time) => beam.tipOf(shapeAt(curve, time)));
    const { aside, back } = ELASTICA[0];
    // A straight blend would be back by 0.098 there. The curve is a quartic through samples that are good to 0.002.
    expect(Math.abs(tips.find((tip) => tip.aside > aside).back - back)).toBeLessThan(0.006);
  });

  test('in the game, in a basis of modes and their derivatives', async () => {
    const { bytes } = await bake({ ...beam.recipe, material: { ...beam.recipe.material, damping: 1 }, rank: 16 });
    const { simulation, body } = await lone(readAsset(bytes));
    const corners = [0, 1 / 30].map((side) => body.anchor([side, 1, side]));
    const [{ load, aside, back }] = ELASTICA;
    body.tracking = 0;
    for (let frame = 0; frame < 300; frame++) {
      for (const corner of corners) body.applyForce(vec3.scale([], SIDEWAYS, (load * rigidity) / 2), corner);
      simulation.advance(1 / 60);
    }
    const tip = meanOf(corners.map((corner) => body.locate(corner, []).slice(12, 15)));
    const moved = vec3.subtract([], tip, [1 / 60, 1, 1 / 60]);
    // A basis can only be too stiff. It may cost a few hundredths, which count twice in the shortening.
    expect(missOf(vec3.dot(moved, SIDEWAYS), aside)).toBeLessThan(0.05);
    expect(missOf(-moved[1], back)).toBeLessThan(0.1);
  });
});

test('an even stretch, however it is turned, holds the energy of St. Venant and Kirchhoff', () => {
  const [stretches, poisson] = [[1.3, 0.9, 1.1], 0.3];
  const positions = Float64Array.of(0, 0, 0, 1, 0, 0, 0.2, 2, 0, 0.4, 0.1, 3);
  const solid = { positions, tetrahedra: Uint32Array.of(0, 1, 2, 3), young: [YOUNG], poisson: [poisson] };
  const body = createElasticBody({ ...solid, masses: new Float64Array(4) }, new Uint8Array(4));
  const turn = mat3.fromQuat([], quat.fromEuler([], 20, 70, -130));
  const moved = triples(positions).flatMap((point) =>
    vec3.subtract([], vec3.transformMat3([], vec3.multiply([], point, stretches), turn), point),
  );
  const strains = stretches.map((stretch) => (stretch * stretch - 1) / 2);
  const mu = YOUNG / (2 * (1 + poisson));
  const lambda = (YOUNG * poisson) / ((1 + poisson) * (1 - 2 * poisson));
  // The tetrahedron's volume is 1.
  const energy = mu * vec3.squaredLength(strains) + (lambda / 2) * vec3.dot(strains, [1, 1, 1]) ** 2;
  expect(missOf(evaluateStvk(body, Float64Array.from(moved)), energy)).toBeLessThan(1e-9);
});

test('a mass on a spring is moved, in half its period, by the control of least effort', async () => {
  const DURATION = 2;
  const recipe = (frequency) => ({
    model: modelOf(1, 2),
    material: { frequency, damping: 0 },
    pins: [level(0)],
    basis: { modes: false },
    rank: 1,
    tolerance: 1e-5,
    poses: { bent: { moves: [{ at: level(1), by: [0.01, 0, 0] }] } },
    clips: { move: { duration: DURATION, effort: 'total', keys: [{ time: DURATION, pose: 'bent' }] } },
  });
  const omega = Math.PI / DURATION;
  const [perHertz] = (await reduce(recipe(1))).reduced.basis.frequencies;
  const { controls, states, effort } = (await reduce(recipe(omega / perHertz))).clips[0].plan;
  const [reached] = states.at(-1).position;
  // Pontryagin's principle gives u = (2 z ω / T) sin ωt. The step's own damping, of ωh / 10, adds π times that: 0.8%.
  const highest = (2 * reached * omega) / DURATION;
  expect(missOf(effort, (highest ** 2 * DURATION) / 4)).toBeLessThan(0.02);
  // A control may be up to a step early or late, which is ωh = 2.6% of its height.
  const misses = Array.from(controls, (control, n) => Math.abs(control / highest - Math.sin((omega * n) / 60)));
  expect(peak(misses)).toBeLessThan(0.03);
});

test("the regulator of a slow mode has the gains of Riccati's algebraic equation", () => {
  const [stiffness, damping, positionCost, velocityCost] = [0.25, 0.1, 0.5, 0.3];
  const step = linearizeStep(Float64Array.of(stiffness), Float64Array.of(damping), 1);
  const [gain] = optimalGains(new Array(1200).fill(step), { positionCost, velocityCosts: [velocityCost] }, 1);
  const onPosition = Math.hypot(stiffness, Math.sqrt(positionCost)) - stiffness;
  const onVelocity = Math.sqrt(damping ** 2 + velocityCost + 2 * onPosition) - damping;
  // Those are for continuous time. A step differs by about its length times the closed loop's damping: 2%.
  expect(missOf(gain[0], onPosition)).toBeLessThan(0.03);
  expect(missOf(gain[1], onVelocity)).toBeLessThan(0.03);
});
