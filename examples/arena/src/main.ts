import { Engine } from '@babylonjs/core/Engines/engine.js';
import HavokPhysics from '@babylonjs/havok';
import { createGame } from './game.js';
import { listenForInput } from './input.js';

const canvas = document.querySelector('canvas') as HTMLCanvasElement;
const status = document.querySelector('#status') as HTMLElement;

async function start(): Promise<void> {
  const engine = new Engine(canvas, true, { stencil: true }, true);
  const files = { hero: 'hero.supple.glb', crate: 'crate.supple.glb' };
  const game = await createGame(engine, await HavokPhysics(), files, listenForInput(canvas));
  await game.scene.whenReadyAsync();
  status.textContent = 'They come for you when you move.';
  game.enemies.onDefeatObservable.add((count) => {
    status.textContent = `Defeated: ${count}`;
  });
  engine.runRenderLoop(() => game.scene.render());
  window.addEventListener('resize', () => engine.resize());
  // To look at from the browser's console.
  Object.assign(window, { game });
}

start()
  .catch((error) => {
    status.textContent = `The arena could not start. ${error.message}`;
    throw error;
  })
  .finally(() => document.body.setAttribute('aria-busy', 'false'));
