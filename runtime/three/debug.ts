// The entry `supple/three/debug`. It is apart so that a game does not ship it.
import { BufferAttribute, BufferGeometry, LineBasicMaterial, LineSegments, type Object3D, Sphere } from 'three';
import { type DebugOptions, type DebugView, drawSimulation, withDefaults } from '../core/debug/debug-lines.js';
import { LineList } from '../core/debug/line-list.js';
import type { SuppleWorld } from './world.js';

export type { DebugOptions, DebugView } from '../core/debug/debug-lines.js';

/** Near enough to sRGB for lines: three.js takes vertex colours as linear. */
const GAMMA = 2.2;

/**
 * Draws what the simulation sees over the scene: probes, contacts, colliders, planted feet, and who is awake.
 *
 * @example
 * const view = showDebug(world, scene);
 * view.options.probes = false;
 * view.dispose();
 */
export function showDebug(world: SuppleWorld, scene: Object3D, options: DebugOptions = {}): DebugView {
  world.checkAlive();
  if (!scene?.isObject3D) throw new TypeError('scene must be the Scene in which to draw.');
  const lines = new LineList();
  // As a transparent object of the highest order, it is drawn last.
  const material = new LineBasicMaterial({
    vertexColors: true,
    depthTest: false,
    transparent: true,
    toneMapped: false,
    fog: false,
  });
  const object = new LineSegments(new BufferGeometry(), material);
  Object.assign(object, {
    name: 'supple debug',
    renderOrder: Number.MAX_SAFE_INTEGER,
    frustumCulled: false,
    matrixWorldAutoUpdate: false,
    raycast() {},
  });
  const update = () => {
    drawSimulation(world.simulation, view.options, lines);
    const { positions, colours, count } = lines;
    for (let i = 0; i < 4 * count; i++) colours[i] **= GAMMA;
    if (object.geometry.attributes.position?.array !== positions) {
      object.geometry.dispose();
      object.geometry = new BufferGeometry()
        .setAttribute('position', new BufferAttribute(positions, 3))
        .setAttribute('color', new BufferAttribute(colours, 4));
      object.geometry.boundingSphere = new Sphere();
    }
    for (const attribute of Object.values(object.geometry.attributes)) attribute.needsUpdate = true;
    object.geometry.setDrawRange(0, count);
  };
  const view: DebugView = {
    options: withDefaults(options),
    dispose() {
      world.views.delete(view);
      object.removeFromParent().geometry.dispose();
      material.dispose();
    },
  };
  world.views.set(view, update);
  scene.add(object);
  return view;
}
