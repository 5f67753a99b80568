import { z } from 'zod';
import { LIMITS } from '../../base/limits.js';
import { directorFields } from './director-schema.js';
import { qualityLimits } from './limits-schema.js';
import { names, positive, selection, vector } from './selection-schema.js';

const followThrough = z.number().min(0).max(4).describe('Scales the secondary motion: 0 is none, 1 the default.');
const stiffness = z
  .union([z.enum(['soft', 'stiff', 'rigid']), z.number().min(0.01).max(1000)], {
    error: 'must be "soft", "stiff", "rigid", or a factor from 0.01 to 1000',
  })
  .describe('A factor on the stiffness; "soft" is 0.2, "stiff" 5 and "rigid" 200.');

const region = z
  .strictObject({
    at: selection.optional(),
    attribute: z
      .string()
      .optional()
      .describe('A painted vertex attribute, such as "COLOR_0": 1 applies in full, 0 not at all.'),
    channel: z.int().min(0).max(3).optional().describe("The attribute's component; the first by default."),
    stiffness,
  })
  .refine(({ at, attribute }) => (at === undefined) !== (attribute === undefined), {
    message: 'needs either "at" or "attribute"',
  });

const material = z
  .strictObject({
    preset: z
      .enum(['flesh', 'jelly', 'rubber', 'plant', 'character'])
      .optional()
      .describe('Defaults for the other fields. A rigged model with no material is a "character".'),
    frequency: z
      .number()
      .min(0.05)
      .max(30)
      .optional()
      .describe('Hz of the lowest mode; for a "character", of the whole body.'),
    damping: z
      .number()
      .min(0)
      .max(2)
      .optional()
      .describe('Damping ratio of the lowest mode; for a "character", of each.'),
    young: positive.optional().describe("Young's modulus in Pa, taking the model's units as metres."),
    poisson: z.number().min(0).max(0.499).optional(),
    density: positive.optional().describe('In kg/m³.'),
    law: z.enum(['stvk', 'springs']).optional().describe('Finite elements (the default), or springs along the edges.'),
  })
  .refine(({ frequency, young }) => frequency === undefined || young === undefined, {
    message: 'has both "frequency" and "young", which each set the stiffness; keep one',
  });

const loads = {
  forces: z
    .array(z.strictObject({ at: selection, force: vector }))
    .optional()
    .describe('In newtons, shared equally by the selected cage vertices.'),
  moves: z
    .array(z.strictObject({ at: selection, by: vector }))
    .optional()
    .describe("The selection's mean displacement; it is free to turn."),
};

const step = z
  .strictObject({ ...loads, hold: z.array(selection).optional().describe('Pinned where they are, from this step on.') })
  .refine(({ forces = [], moves = [], hold }) => hold || forces.length + moves.length > 0, {
    message: 'needs "forces", "moves" or "hold"',
  });

const meshPose = z.union(
  [
    z.string().min(1),
    z.strictObject({ target: z.union([z.string(), z.int().min(0)]), weight: z.number().min(-10).max(10).optional() }),
    z.strictObject({ clip: z.string(), time: z.number().min(0) }),
  ],
  { error: 'must be a file, { "target": name or number }, or { "clip": name, "time": seconds }' },
);

const pose = z
  .strictObject({
    mesh: meshPose
      .optional()
      .describe('A shape to fit: a deformed copy of the model, a morph target, or a time in a clip.'),
    ...loads,
    steps: z.array(step).max(100).optional().describe('Further loads, each on top of all before it.'),
  })
  .refine(
    ({ mesh, forces = [], moves = [], steps = [] }) =>
      mesh !== undefined || forces.length + moves.length + steps.length > 0,
    {
      message: 'needs "forces", "moves", "mesh" or "steps"',
    },
  );

const key = z
  .strictObject({
    time: z.number().describe('Seconds.'),
    pose: z.string().default('rest').describe('A pose of this recipe, or "rest": on an authored clip, its own pose.'),
    weight: z
      .number()
      .positive()
      .max(1e6)
      .optional()
      .describe('Makes the key a wish of this strength, free of "tolerance". 1 is a firm pull.'),
    at: selection.optional().describe('Only this part must meet the pose.'),
    modes: z.int().min(1).optional().describe('Only so many of the lowest modes must meet the pose.'),
  })
  .refine(({ at, modes }) => at === undefined || modes === undefined, {
    message: 'has both "at" and "modes"; keep one',
  });

const window = z.strictObject({
  duration: z.number().min(0.1).max(LIMITS.clipSeconds).describe('Seconds.'),
  pins: z.array(selection).min(1).describe('What stays where it is, such as the foot that bears the weight.'),
  keys: z.array(key).min(1).max(100).describe("Timed from the window's start. Poses are solved on the window's pins."),
});

const clip = z.strictObject({
  source: z.string().optional().describe('An animation of the model, to play under the dynamics.'),
  duration: z.number().min(0.05).max(LIMITS.clipSeconds).optional().describe('Seconds.'),
  loop: z.boolean().optional(),
  keys: z.array(key).max(2000).optional(),
  windows: z
    .array(window)
    .min(1)
    .max(200)
    .optional()
    .describe('The steps of a walk, in place of "duration" and "keys".'),
  followThrough: followThrough.optional(),
  path: z
    .array(
      z.strictObject({
        time: z.number().min(0).describe('Seconds.'),
        position: vector.optional().describe('Of the centre of mass. By default where it rests.'),
        rotation: vector.optional().describe('Degrees about x, then y, then z.'),
      }),
    )
    .min(1)
    .max(2000)
    .optional()
    .describe('A rigid motion that carries a keyed or a "rest-shape" clip.'),
  gravity: vector.optional().describe('An acceleration, in units / s². On a keyed clip it costs no effort.'),
  start: z
    .array(
      z.strictObject({
        at: selection.optional().describe('By default the whole body.'),
        velocity: vector.optional(),
        spin: vector.optional().describe('Degrees a second about each axis.'),
      }),
    )
    .min(1)
    .max(20)
    .optional()
    .describe('Mean velocities, in units a second, with which it begins.'),
  effort: z.enum(['dynamic', 'total']).default('dynamic'),
  optimizer: z.enum(['gauss-newton', 'adjoint', 'steepest', 'unreduced']).default('gauss-newton'),
  method: z
    .enum(['optimal', 'spline', 'pd', 'simulate', 'rest-shape', 'shell'])
    .default('optimal')
    .describe('"spline" and "pd" are baselines to compare with. The last three simulate.'),
  guess: z.enum(['curve', 'zero', 'pd']).default('curve').describe('The motion from which the optimizer starts.'),
  pd: z
    .strictObject({
      frequency: z.number().min(0).max(1000).optional().describe('Hz.'),
      damping: z.number().min(0).max(100).optional(),
    })
    .optional()
    .describe('The gains of "pd". By default critically damped, and as soft as meets the keys.'),
  ...directorFields,
});

export const recipeSchema = z
  .strictObject({
    $schema: z.string().optional(),
    model: z.string().min(1).describe('A .glb, .gltf, .vrm, .obj, .veg or TetGen .node file, relative to the recipe.'),
    animations: z
      .union([z.string().min(1), z.array(z.string().min(1)).max(10_000)], {
        error: 'must be a path or a glob in quotes, or a list of them',
      })
      .optional()
      .describe('Other glTF files, by path, folder or glob, whose clips are baked onto the model.'),
    rank: z.int().min(1).max(LIMITS.rank).optional().describe('The size of the basis; 24 unless the keys need more.'),
    basis: z
      .strictObject({
        tangents: z.boolean().optional().describe("The tangents of the keys' curve at each key."),
        samples: z.boolean().optional().describe('Shapes along that curve.'),
        modes: z.boolean().optional().describe('Vibration modes and their derivatives, by which the body reacts.'),
        principalComponents: z.boolean().optional().describe('Without these, tangents and samples are kept whole.'),
        recorded: names.optional().describe('Poses that the body should be able to take, though no key uses them.'),
      })
      .optional()
      .describe('What the basis may hold beside the keys. By default all.'),
    material: material.optional(),
    mass: positive.optional().describe('In kg. By default from the density where one is given, else 1.'),
    cage: z
      .strictObject({
        kind: z.enum(['solid', 'sheet']).optional().describe('Cubes around the model, or its own triangles.'),
        resolution: z.int().min(4).max(LIMITS.resolution).optional().describe("Cells along the model's diagonal."),
      })
      .optional(),
    pins: z
      .array(selection)
      .optional()
      .describe('What does not deform. By default what the model stands on; [] flies free.'),
    feet: z
      .array(z.string())
      .optional()
      .describe('The bones that a rigged model stands on. By default found from its clips; [] swims or flies.'),
    deform: z
      .enum(['bones', 'morphs'])
      .optional()
      .describe('What shows the motion. By default "bones" for a rigged model.'),
    regions: z.array(region).optional().describe('Softer and stiffer parts. Later ones override earlier ones.'),
    followThrough: followThrough.default(1),
    include: z
      .strictObject({
        meshes: z
          .array(z.string())
          .optional()
          .describe('Nodes or meshes of the body, whatever the bake takes them for.'),
      })
      .optional(),
    exclude: z
      .strictObject({
        meshes: z.array(z.string()).optional().describe('Nodes or meshes that stay in the file as they are.'),
        clips: z.array(z.string()).optional().describe('Animations that stay in the file without baked dynamics.'),
      })
      .optional(),
    tolerance: z.number().positive().max(1).default(0.005).describe('The largest key error, as a share of size.'),
    limits: qualityLimits.optional().describe('A bake that passes any of these fails with exit code 3.'),
    poses: z.record(z.string(), pose).optional(),
    clips: z.record(z.string(), clip).optional().describe('By default every animation of the model.'),
    otherClips: z.boolean().optional().describe('Whether animations that "clips" does not use are baked too.'),
  })
  .meta({ title: 'Supple recipe' });

/**
 * A recipe as it is written. `docs/recipes.md` explains its fields.
 *
 * @example
 * const recipe: RecipeInput = { model: 'fox.glb', material: { preset: 'jelly' }, animations: ['clips'] };
 */
export type RecipeInput = z.input<typeof recipeSchema>;
/** A recipe with its defaults filled in. */
export type Recipe = z.output<typeof recipeSchema>;
export type { Selection } from './selection-schema.js';
export type PoseRecipe = z.output<typeof pose>;
export type PoseStep = z.output<typeof step>;
export type MeshPose = z.output<typeof meshPose>;
export type KeyRecipe = z.output<typeof key>;
export type ClipRecipe = z.output<typeof clip>;
export type MaterialRecipe = z.output<typeof material>;

export const animationsOf = ({ animations = [] }: Pick<Recipe, 'animations'>) => [animations].flat();

export function recipeJsonSchema(): object {
  return z.toJSONSchema(recipeSchema, { io: 'input', target: 'draft-7' });
}
