import type { Node } from '@gltf-transform/core';
import type { Model } from '../../model/readers/model.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Refinements } from './subdivide.js';

/** The meshes that a recipe's shell clips apply to. */
export interface ShellMeshes {
  nodes: Node[];
  refinements: Refinements;
  /** How often they were subdivided. */
  levels: number;
}

export interface Source {
  model: Model;
  surface: Surface;
  clips: ClipSpec[];
  shell?: ShellMeshes;
}
