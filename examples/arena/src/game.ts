// Puts the game together, and holds its rules. It knows nothing of the page, so it also runs on a NullEngine.
import '@babylonjs/core/Physics/joinedPhysicsEngineComponent.js';
import type { AbstractEngine } from '@babylonjs/core/Engines/abstractEngine.js';
import { HavokPlugin } from '@babylonjs/core/Physics/v2/Plugins/havokPlugin.js';
import { Scene } from '@babylonjs/core/scene.js';
import type { HavokPhysicsWithBindings } from '@babylonjs/havok';
import { type LoadSource, SuppleWorld } from 'supple';
import { buildArena } from './arena.js';
import { loadCrates } from './crates.js';
import { Enemies } from './enemies.js';
import { GRAVITY, Hero } from './hero.js';
import type { Input } from './input.js';
import { loadOnlookers } from './onlookers.js';
import { View } from './view.js';

/** Seconds. After a stall, the game takes up where it was. */
const LONGEST_FRAME = 0.05;
/** Seconds without input after which the enemies stand back. */
const TRUCE_AFTER = 4;

export async function createGame(
  engine: AbstractEngine,
  havok: HavokPhysicsWithBindings,
  files: { hero: LoadSource; crate: LoadSource },
  input: Input,
) {
  const scene = new Scene(engine);
  // As in glTF. A character's `root` then holds no mirror, and its rotation is simply where it faces.
  scene.useRightHandedSystem = true;
  scene.enablePhysics(GRAVITY, new HavokPlugin(true, havok));
  const view = new View(scene);
  buildArena(scene, view);

  const world = new SuppleWorld(scene, { characterContacts: true });
  const hero = new Hero(await world.load(files.hero), view);
  const enemies = await Enemies.load(world, files.hero, view);
  const crates = await loadCrates(world, files.crate, view);
  const onlookers = await loadOnlookers(world, files.hero, view);

  hero.onStrikeObservable.add(() => {
    for (const enemy of enemies.pool) {
      const direction = enemy.isAlive && hero.aimAt(enemy.position);
      if (direction) enemy.strike(direction);
    }
    for (const crate of crates) {
      const direction = hero.aimAt(crate.character.root.position);
      if (direction) crate.strike(direction);
    }
  });
  // Supple makes both flinch. Moving them apart is up to the game.
  world.onContactObservable.add(({ a, b, point }) => {
    for (const enemy of enemies.pool) if (enemy.character === a || enemy.character === b) enemy.bounceOff(point);
  });
  enemies.onDefeatObservable.add(() => onlookers.cheer());

  const obstacles = [hero.position, ...crates.map(({ character }) => character.root.position)];
  let sinceInput = Infinity;
  scene.onBeforeRenderObservable.add(() => {
    const seconds = Math.min(LONGEST_FRAME, engine.getDeltaTime() / 1000);
    if (seconds === 0) return;
    sinceInput = input.x || input.z || input.jump || input.attack ? 0 : sinceInput + seconds;
    hero.update(input, seconds);
    enemies.update(sinceInput < TRUCE_AFTER ? hero.position : undefined, obstacles, seconds);
    onlookers.update(seconds);
    view.follow(hero.position, seconds);
  });
  return { scene, world, hero, enemies, crates, onlookers };
}
