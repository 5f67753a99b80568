// Jelly crates. Havok moves each as a whole, and Supple squashes it.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { LoadSource, SuppleCharacter, SuppleWorld } from 'supple';
import { connectPhysics } from 'supple/havok';
import { recolour } from './paint.js';
import type { View } from './view.js';

const CRATES = [
  { jelly: '#ff6f9f', place: new Vector3(-2.6, 1, -0.8) },
  { jelly: '#5fd6c4', place: new Vector3(2.4, 1.6, -1.8) },
  { jelly: '#ffc23d', place: new Vector3(2.9, 2.2, 0.6) },
];
/** Metres a second at which the sword sends a crate away, and up. */
const KICK = 3.5;

export interface Crate {
  character: SuppleCharacter;
  strike(direction: Vector3): void;
}

export async function loadCrates(world: SuppleWorld, file: LoadSource, view: View): Promise<Crate[]> {
  const crates = [];
  for (const { jelly, place } of CRATES) {
    const character = await world.load(file);
    recolour(character.meshes, { jelly });
    view.show(character.meshes);
    character.root.position.copyFrom(place);
    const [body] = connectPhysics(character, { dynamic: true }).bodies;
    const strike = (direction: Vector3) => {
      // Above the middle of the near side, so that it tumbles.
      const point = body.getObjectCenterWorld().subtract(direction.scale(0.3)).addInPlaceFromFloats(0, 0.1, 0);
      character.hit(point, direction);
      body.applyImpulse(direction.add(Vector3.UpReadOnly).scale(KICK * character.mass), point);
    };
    crates.push({ character, strike });
  }
  return crates;
}
