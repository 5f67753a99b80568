// A pool of enemies. All are loaded at the start, and a defeated one is used again.
import type { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Observable } from '@babylonjs/core/Misc/observable.js';
import type { LoadSource, SuppleWorld } from 'supple';
import { around } from './arena.js';
import { Enemy } from './enemy.js';
import { recolour } from './paint.js';
import type { View } from './view.js';

const TUNICS = ['#c2413b', '#7a3fa8', '#d9772b', '#b03572'];
/** Seconds between two spawns. */
const SPAWN_EVERY = 1.5;
/** Metres that an enemy keeps from others: little enough to bump in a fight, and enough not to in a truce. */
const FIGHTING_ROOM = 0.55;
const RESTING_ROOM = 1.2;
/** Radians. Steps of it spread evenly around a circle. */
const GOLDEN_ANGLE = 2.4;

export class Enemies {
  /** Tells how many have been defeated so far. */
  readonly onDefeatObservable = new Observable<number>();
  private readonly others: Vector3[] = [];
  private defeated = 0;
  private spawned = 0;
  private untilSpawn = 0;

  private constructor(readonly pool: Enemy[]) {}

  static async load(world: SuppleWorld, file: LoadSource, view: View): Promise<Enemies> {
    const pool = [];
    for (const cloth of TUNICS) {
      // Copies of one file share its geometry and its dynamics.
      const character = await world.load(file);
      recolour(character.meshes, { cloth, skin: '#8cc063' });
      view.show(character.meshes);
      pool.push(new Enemy(character));
    }
    return new Enemies(pool);
  }

  /** Without a `target` they stand still. */
  update(target: Vector3 | undefined, obstacles: Vector3[], seconds: number): void {
    const { pool, others } = this;
    this.untilSpawn -= seconds;
    const spare = this.untilSpawn <= 0 && pool.find((enemy) => enemy.isPooled);
    if (spare) {
      spare.spawn(around(GOLDEN_ANGLE * ++this.spawned, 4.6));
      this.untilSpawn = SPAWN_EVERY;
    }
    others.length = 0;
    others.push(...obstacles);
    for (const enemy of pool) if (!enemy.isPooled) others.push(enemy.position);
    for (const enemy of pool) {
      if (enemy.isPooled) continue;
      enemy.update(target, others, target ? FIGHTING_ROOM : RESTING_ROOM, seconds);
      if (!enemy.isPooled) continue;
      this.untilSpawn = SPAWN_EVERY;
      this.onDefeatObservable.notifyObservers(++this.defeated);
    }
  }
}
