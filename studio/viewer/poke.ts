import { Plane } from '@babylonjs/core/Maths/math.plane.js';
import type { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { CharacterGrab, SuppleCharacter } from '../../runtime/babylon/index.js';
import type { ViewerStage } from './stage.js';

/** Pixels that the pointer moves before a press is a drag. */
const DRAG = 6;
/** About how far a hit takes its place, as a share of size. */
const GIVE = 0.08;

interface Press {
  character: SuppleCharacter;
  start: PointerEvent;
  point: Vector3;
  grab?: CharacterGrab;
  hear?: ReturnType<PokeListener>;
}

/** Hears of a press on the character. What it returns hears how far, in the world, that place is then asked to go. */
export type PokeListener = (character: SuppleCharacter, point: Vector3) => ((pull: Vector3) => void) | undefined;

/** A click hits the character and a drag pulls it. Elsewhere the pointer turns the camera. */
export function enablePoking(
  stage: ViewerStage,
  target: () => SuppleCharacter | undefined,
  listener?: PokeListener,
): void {
  const { canvas, camera } = stage;
  let press: Press | undefined;

  const begin = (event: PointerEvent) => {
    const character = event.target === canvas && event.button === 0 && !press ? target() : undefined;
    const point = character?.pick(stage.rayAt(event))?.pickedPoint;
    if (!character || !point) return;
    event.stopPropagation();
    press = { character, start: event, point, hear: listener?.(character, point) };
    canvas.style.cursor = 'grabbing';
  };
  const move = (event: PointerEvent) => {
    if (press?.start.pointerId !== event.pointerId) return;
    const { character, start, point } = press;
    if (Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > DRAG)
      press.grab ??= character.grab(point);
    const ray = stage.rayAt(event);
    const distance = ray.intersectsPlane(Plane.FromPositionAndNormal(point, camera.getForwardRay().direction));
    if (distance === null || !press.grab) return;
    const to = ray.origin.add(ray.direction.scale(distance));
    press.grab.moveTo(to);
    press.hear?.(to.subtract(point));
  };
  const end = (event: PointerEvent) => {
    if (press?.start.pointerId !== event.pointerId) return;
    const { character, point, grab } = press;
    if (grab) grab.release();
    else if (event.type === 'pointerup') {
      const { direction } = stage.rayAt(event);
      character.hit(point, direction);
      press.hear?.(direction.scale(GIVE));
    }
    press = undefined;
    canvas.style.cursor = '';
  };
  // Captured on the way down, so that the camera never sees a press on the character.
  window.addEventListener('pointerdown', begin, true);
  window.addEventListener('pointermove', move);
  window.addEventListener('pointerup', end, true);
  window.addEventListener('pointercancel', end, true);
}
