import type { Node } from '@gltf-transform/core';
import type { ModelWithSurface } from '../../model/readers/model.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import type { Refinements } from './subdivide.js';

/** The meshes that a recipe's shell clips apply to. */
export interface ShellMeshes {
  nodes: Node[];
  refinements: Refinements;
  /** How often they were subdivided. */
  levels: number;
}

/** What the read stage hands on; and the direct stage too, with its clips replaced. */
export interface Source extends ModelWithSurface {
  clips: ClipSpec[];
  shell?: ShellMeshes;
}
