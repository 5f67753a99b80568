import { z } from 'zod';
import { LIMITS } from '../../base/limits.js';
import { coordinate, names, positive, selection, sphere, vector } from './selection-schema.js';

const factor = z.number().min(1e-4).max(1e6);

const collider = z
  .strictObject({
    sphere: sphere.optional(),
    box: z.tuple([vector, vector]).optional().describe('Two opposite corners.'),
    capsule: z.strictObject({ from: vector, to: vector, radius: positive }).optional(),
    bone: z.string().optional().describe('For a shell: the bone that carries it.'),
  })
  .refine(({ sphere, box, capsule }) => [sphere, box, capsule].filter(Boolean).length === 1, {
    message: 'needs exactly one of sphere, box, capsule',
  });

const edit = z.strictObject({
  at: selection,
  time: positive.describe('Seconds.'),
  by: vector.describe('Where the selection should be then, from where the unedited run has it.'),
  window: positive
    .optional()
    .describe('Seconds before that in which it is steered. By default the more, the further it goes.'),
  spread: z.number().min(0).optional().describe('How far around the selection the force acts.'),
  within: positive.optional().describe('The radius of the region that it must reach.'),
  maxForce: positive.optional().describe('In newtons.'),
  search: z
    .enum(['blend', 'localized'])
    .optional()
    .describe('Its path: the unedited one plus a growing offset (default), or the unedited steps, scaled and turned.'),
  seek: z
    .strictObject({
      angle: z.number().min(0).max(180).optional().describe('In degrees: the furthest that a step is turned.'),
      beta: factor.optional().describe('The weight of the distance to the goal.'),
      gamma: z.number().min(0).max(1e6).optional().describe('The weight of the force.'),
    })
    .optional()
    .describe('For the "localized" search.'),
});

const crinkle = z.strictObject({
  width: positive.optional().describe('From one ridge to the next. By default eight edges of the shell.'),
  depth: positive.optional().describe('How far the ridges stand out. By default an eighth of their width.'),
  keys: z
    .array(z.strictObject({ time: z.number().min(0), amount: z.number().min(0).max(1) }))
    .min(1)
    .max(1000)
    .optional()
    .describe('From 0, smooth, to 1, crinkled. By default 1 throughout.'),
});

const cloth = z.strictObject({
  stretch: factor.optional().describe('A factor on its stiffness against stretching.'),
  bend: factor.optional().describe('A factor on its stiffness against bending. Paper is about 30.'),
  damping: z.number().min(0).max(1000).optional().describe('In 1/s.'),
  drag: z.number().min(0).max(1000).optional().describe('A factor on how the air takes it.'),
  slack: z
    .number()
    .min(-0.5)
    .max(1)
    .optional()
    .describe('For a shell: the share by which it is longer and wider than its guide.'),
  crease: positive.optional().describe('For a shell: a fold of a tighter radius than this stays.'),
  crinkle: crinkle.optional().describe('For a shell: roughens its rest shape, which may come and go.'),
  hardening: z
    .number()
    .min(-2)
    .max(2)
    .optional()
    .describe('How fast a crease stiffens, or below 0 softens, as it is bent on.'),
  selfCollision: z.boolean().optional(),
});

const guide = z
  .strictObject({
    meshes: names.optional().describe('The nodes or meshes that are the shell. By default all.'),
    regions: z
      .array(
        z.strictObject({
          at: selection,
          follows: selection.optional().describe('A part of another mesh, in place of its own guide.'),
        }),
      )
      .min(1)
      .max(LIMITS.regions)
      .optional(),
    attribute: z.string().optional().describe('A painted vertex attribute. Each of its values but zero is a region.'),
    clusters: z.int().min(1).max(LIMITS.regions).optional().describe('How many regions to find in the animation.'),
    sizes: z
      .array(z.strictObject({ at: selection, size: z.number().min(0.1).max(10) }))
      .optional()
      .describe('Factors on the width of clusters.'),
    points: z.boolean().optional().describe('To compare with: holds one point of each region, and not its average.'),
  })
  .refine(
    ({ regions, attribute, clusters, sizes }) =>
      [regions, attribute, clusters ?? sizes].filter((kind) => kind !== undefined).length < 2,
    {
      message: 'may have only one of "regions", "attribute" and "clusters"',
    },
  );

/** The fields of a clip that only the simulating directors read. */
export const directorFields = {
  wind: vector.optional().describe("The air's velocity, in units a second."),
  gusts: z.number().min(0).max(2).optional().describe("As a share of the wind's speed."),
  ground: coordinate.optional().describe('The height of a floor.'),
  colliders: z.array(collider).min(1).max(100).optional(),
  friction: z.number().min(0).max(10).optional(),
  cloth: cloth.optional().describe('What a sheet or a shell is made of while it is simulated.'),
  edits: z.array(edit).max(100).optional(),
  carry: selection.optional().describe('What the path carries, in place of the centre of mass.'),
  lead: z.boolean().optional().describe('Sets each key earlier by the delay with which it appears.'),
  interpolation: z.enum(['physics', 'linear']).optional().describe('Of the rest shape between keys.'),
  subdivide: z
    .int()
    .min(0)
    .max(LIMITS.subdivisions)
    .optional()
    .describe("How often a shell's guide is split. By default to about 1,500 triangles."),
  guide: guide.optional().describe('What a shell applies to, and the regions whose averages it keeps.'),
};

export type ColliderRecipe = z.output<typeof collider>;
export type EditRecipe = z.output<typeof edit>;
export type ClothRecipe = z.output<typeof cloth>;
