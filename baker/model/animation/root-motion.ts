import type { Document, Node } from '@gltf-transform/core';
import { quat, vec3 } from 'gl-matrix';
import type { Point3 } from '../../base/geometry/points.js';
import { shownScene } from '../surface/surface.js';
import type { AnimationWriter } from '../writers/animation-writer.js';

/** Where a body's centre of mass is, and how it is turned about that. */
export interface Placing {
  position: Point3;
  turn: quat;
}

/** The node that holds the whole scene. One is added if there is none. */
export function soleRoot(document: Document): Node | undefined {
  const scene = shownScene(document);
  const children = scene?.listChildren() ?? [];
  if (children.length < 2) return children.at(0);
  const root = document.createNode('root');
  for (const child of children) root.addChild(child);
  scene?.addChild(root);
  return root;
}

/** Animates the sole root so that it takes `centre` to each placing. All are in the model's scene space. */
export function driveRoot(writer: AnimationWriter, centre: Point3, times: number[], placings: Placing[]): void {
  const root = soleRoot(writer.document) as Node;
  const arm = vec3.subtract([0, 0, 0], root.getTranslation(), centre);
  const translations = placings.map(({ position, turn }) =>
    Float64Array.from(vec3.add([0, 0, 0], position, vec3.transformQuat([0, 0, 0], arm, turn))),
  );
  const rotations = placings.map(({ turn }) =>
    Float64Array.from(quat.multiply([0, 0, 0, 1], turn, root.getRotation())),
  );
  writer.drive(root, 'translation', writer.sampler(times, translations, 'VEC3'));
  writer.drive(root, 'rotation', writer.sampler(times, rotations, 'VEC4'));
}
