import { z } from 'zod';

export const coordinate = z.number().min(-1e15).max(1e15);
export const positive = z.number().positive().max(1e20);
export const vector = z.tuple([coordinate, coordinate, coordinate]);
export const sphere = z.tuple([coordinate, coordinate, coordinate, positive]).describe('x, y, z and radius.');
export const names = z.array(z.string()).min(1);

const SELECTION_KINDS = ['box', 'sphere', 'spheres', 'bones', 'nodes', 'vertices', 'file'] as const;

export const selection = z
  .strictObject({
    box: z.tuple([vector, vector]).optional().describe('Two opposite corners.'),
    sphere: sphere.optional(),
    spheres: z.array(sphere).min(1).max(1000).optional().describe('What any of them takes: the stroke of a brush.'),
    bones: names.optional().describe('What these bones carry, without their children.'),
    nodes: names.optional().describe('The meshes on these nodes and under them.'),
    vertices: z.array(z.int().min(0)).min(1).optional().describe('Numbered as the model file numbers them.'),
    file: z.string().min(1).optional().describe('A list of vertices counted from 1, such as a Vega .bou file.'),
  })
  .refine((given) => SELECTION_KINDS.filter((kind) => given[kind]).length === 1, {
    message: `needs exactly one of ${SELECTION_KINDS.join(', ')}`,
  })
  .meta({ id: 'selection', description: "A part of the model, in the model's scene space at rest." });

export type Selection = z.output<typeof selection>;
