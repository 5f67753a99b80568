import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { byId } from '../../studio/viewer/dom.js';
import { ViewerStage } from '../../studio/viewer/stage.js';

/** Sets up a scene of the demo, shows a failure on the page, and then draws. `setUp` returns what the console gets. */
export async function startPage(
  hint: string,
  floorRadius: number,
  setUp: (stage: ViewerStage) => Promise<object>,
): Promise<void> {
  const status = byId('status');
  try {
    const stage = new ViewerStage(byId('view'), floorRadius);
    const { scene } = stage;
    Object.assign(window, { supple: { scene, ...(await setUp(stage)) } });
    scene.getEngine().runRenderLoop(() => scene.render());
    await scene.whenReadyAsync();
    status.textContent = hint;
  } catch (error) {
    status.textContent = error instanceof Error ? error.message : String(error);
    status.className = 'failed';
  }
  document.body.ariaBusy = 'false';
}

/** Calls back with the ray under a click or a tap that did not drag the camera. */
export function onTap(stage: ViewerStage, act: (ray: Ray) => void): void {
  const { canvas } = stage;
  let start = [0, 0];
  canvas.addEventListener('pointerdown', ({ clientX, clientY }) => {
    start = [clientX, clientY];
  });
  canvas.addEventListener('pointerup', (event) => {
    if (Math.hypot(event.clientX - start[0], event.clientY - start[1]) < 6) act(stage.rayAt(event));
  });
}
