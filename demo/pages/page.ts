import { Stage } from '../../studio/viewer/stage.js';

export const byId = <T extends HTMLElement>(id: string) => document.getElementById(id) as T;

/** Sets up a scene of the demo, shows a failure on the page, and then draws. `setUp` returns what the console gets. */
export async function startPage(
  hint: string,
  floorRadius: number,
  setUp: (stage: Stage) => Promise<object>,
): Promise<void> {
  const status = byId('status');
  try {
    const stage = new Stage(byId('view'), floorRadius);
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
export function onTap(
  { canvas, scene, camera }: Stage,
  act: (ray: ReturnType<Stage['scene']['createPickingRay']>) => void,
): void {
  let start = [0, 0];
  canvas.addEventListener('pointerdown', ({ clientX, clientY }) => {
    start = [clientX, clientY];
  });
  canvas.addEventListener('pointerup', ({ clientX, clientY }) => {
    if (Math.hypot(clientX - start[0], clientY - start[1]) < 6)
      act(scene.createPickingRay(clientX, clientY, null, camera));
  });
}
