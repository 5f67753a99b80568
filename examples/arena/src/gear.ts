// Gear made at run time, in the two ways to put it on. Either way it goes with the body when that is hit.
import { CreateCylinder } from '@babylonjs/core/Meshes/Builders/cylinderBuilder.js';
import { CreateSphere } from '@babylonjs/core/Meshes/Builders/sphereBuilder.js';
import { CreateTorus } from '@babylonjs/core/Meshes/Builders/torusBuilder.js';
import type { SuppleCharacter } from 'supple';
import { merge } from './paint.js';

const STEEL = '#d5deea';
const GOLD = '#f4c04e';

/** Puts it in its place on the character at rest, and leaves the choice of bone to Supple. */
export function giveHelmet(character: SuppleCharacter): void {
  const scene = character.root.getScene();
  const dome = CreateSphere('dome', { diameter: 0.55, slice: 0.5, segments: 12 }, scene);
  const rim = CreateTorus('rim', { diameter: 0.54, thickness: 0.055, tessellation: 24 }, scene);
  const crest = CreateSphere('crest', { diameterX: 0.09, diameterY: 0.3, diameterZ: 0.46, segments: 10 }, scene);
  crest.position.set(0, 0.23, -0.06);
  crest.rotation.x = -0.3;
  const helmet = merge('helmet', { [STEEL]: [dome], [GOLD]: [rim], '#e5484d': [crest] }, 0.4);
  helmet.position.set(0, 1.39, -0.02).addInPlace(character.root.position);
  helmet.rotation.x = -0.18;
  character.attach(helmet);
}

/** Parents it to a bone's node. */
export function giveSword(character: SuppleCharacter): void {
  const scene = character.root.getScene();
  const grip = CreateCylinder('grip', { height: 0.22, diameter: 0.045 }, scene);
  const guard = CreateSphere('guard', { diameterX: 0.26, diameterY: 0.05, diameterZ: 0.07, segments: 8 }, scene);
  const blade = CreateCylinder('blade', { height: 0.5, diameter: 0.12, tessellation: 4 }, scene);
  const tip = CreateCylinder('tip', { height: 0.12, diameterTop: 0, diameterBottom: 0.12, tessellation: 4 }, scene);
  guard.position.y = 0.1;
  blade.position.y = 0.35;
  tip.position.y = 0.66;
  blade.scaling.z = tip.scaling.z = 0.35;
  const sword = merge('sword', { '#7a4a2c': [grip], [GOLD]: [guard], [STEEL]: [blade, tip] }, 0.4);
  [sword.parent] = character.root.getDescendants(false, ({ name }) => name === 'hand.R');
  sword.position.y = -0.05;
  sword.rotation.x = 1.9;
}
