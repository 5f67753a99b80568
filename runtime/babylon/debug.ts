// The entry `supple/debug`. It is apart so that a game does not ship it.
import { LinesMesh } from '@babylonjs/core/Meshes/linesMesh.js';
import { type DebugOptions, type DebugView, drawSimulation, withDefaults } from '../core/debug/debug-lines.js';
import { LineList } from '../core/debug/line-list.js';
import type { SuppleWorld } from './world.js';

export type { DebugOptions, DebugView } from '../core/debug/debug-lines.js';

/** Babylon's last, which is drawn over the others. */
const RENDERING_GROUP = 3;

/**
 * Draws what the simulation sees over the scene: probes, contacts, colliders, planted feet, and who is awake.
 *
 * @example
 * const view = showDebug(world);
 * view.options.probes = false;
 * view.dispose();
 */
export function showDebug(world: SuppleWorld, options: DebugOptions = {}): DebugView {
  world.checkAlive();
  const lines = new LineList();
  const mesh = new LinesMesh('supple debug', world.scene, null, null, false, true);
  Object.assign(mesh, {
    renderingGroupId: RENDERING_GROUP,
    isPickable: false,
    isUnIndexed: true,
    alwaysSelectAsActiveMesh: true,
    doNotSerialize: true,
  });
  let uploaded: Float32Array | undefined;
  const update = () => {
    if (mesh.isDisposed()) return view.dispose();
    drawSimulation(world.simulation, view.options, lines);
    const { positions, colours, count } = lines;
    if (positions !== uploaded) {
      mesh.setVerticesData('position', positions, true, 3);
      mesh.setVerticesData('color', colours, true, 4);
      uploaded = positions;
    } else {
      mesh.updateVerticesData('position', positions);
      mesh.updateVerticesData('color', colours);
    }
    mesh.subMeshes[0].verticesCount = count;
    mesh.isVisible = count > 0;
  };
  const view: DebugView = {
    options: withDefaults(options),
    dispose() {
      world.views.delete(view);
      mesh.dispose();
    },
  };
  world.views.set(view, update);
  return view;
}
