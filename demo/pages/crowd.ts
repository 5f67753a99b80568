// A crowd, a blast, and what a frame costs.
import { Plane } from '@babylonjs/core/Maths/math.plane.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { SuppleWorld } from 'supple';
import { loadCrowd } from 'supple/crowd';
import { byId } from '../../studio/viewer/dom.js';
import type { ViewerStage } from '../../studio/viewer/stage.js';
import { onTap, startPage } from './page.js';

/** In metres: each member has about the square of this to itself. */
const SPACING = 0.95;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const BLAST = { speed: 4, radius: 9 };
const WIND = new Vector3(3, 0, 1);
/** Milliseconds between readouts. */
const READOUT = 500;

const radiusFor = (count: number) => SPACING * Math.sqrt(count / Math.PI);

/** Shows the processor's time for the scene, which leaves out the wait for the screen. */
function showFrameTime({ scene }: ViewerStage, describe: () => string): void {
  let [started, spent, frames, shown] = [0, 0, 0, -Infinity];
  scene.onBeforeAnimationsObservable.add(() => {
    started = performance.now();
  });
  scene.onAfterRenderObservable.add(() => {
    const now = performance.now();
    [spent, frames] = [spent + now - started, frames + 1];
    if (now - shown < READOUT) return;
    byId('readout').textContent =
      `${(spent / frames).toFixed(1)} ms a frame, ${scene.getEngine().getFps().toFixed(0)} fps, ${describe()}`;
    [spent, frames, shown] = [0, 0, now];
  });
}

startPage('Click the ground to set off a blast.', 1, async (stage) => {
  const world = new SuppleWorld(stage.scene, { budget: 6 });
  const crowd = await loadCrowd(world, 'sproutling.supple.glb');
  const count = byId<HTMLSelectElement>('count');
  count.value = new URLSearchParams(location.search).get('count') ?? count.value;
  stage.castShadows(crowd.meshes);
  const fill = () => {
    const wanted = Number(count.value);
    for (const member of crowd.members.slice(wanted).reverse()) member.dispose();
    for (let i = crowd.members.length; i < wanted; i++) {
      const member = crowd.add(
        new Vector3(Math.sin(i * GOLDEN_ANGLE), 0, Math.cos(i * GOLDEN_ANGLE)).scale(radiusFor(i + 0.5)),
      );
      Quaternion.FromEulerAnglesToRef(0, Math.random() - 0.5, 0, member.rotationQuaternion);
      member.scale = 0.75 + 0.3 * Math.random();
      member.play(i % 3 === 0 ? 'run' : 'walk', { time: Math.random(), speed: 0.85 + 0.3 * Math.random() });
    }
    stage.resizeFloor(radiusFor(wanted) + 1);
    Object.assign(stage.camera, { beta: 1.15, radius: stage.distanceToSee(1.7 * radiusFor(wanted)) });
  };
  fill();
  count.addEventListener('change', fill);
  byId('wind').addEventListener('change', ({ target }) =>
    world.setWind((target as HTMLInputElement).checked ? WIND : Vector3.Zero()),
  );
  onTap(stage, (ray) => {
    const distance = ray.intersectsPlane(new Plane(0, 1, 0, 0));
    if (distance !== null) world.blast(ray.origin.add(ray.direction.scale(distance)), BLAST);
  });
  showFrameTime(stage, () => `${crowd.members.filter(({ body }) => body.awake).length} reacting`);
  return { world, crowd };
});
