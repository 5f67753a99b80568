/** What the player asks for. */
export interface Input {
  /** Along the ground: x to the right and z toward the camera. A length of 1 is a full run. */
  x: number;
  z: number;
  /** Set by a press, and cleared by the game once it has been seen. */
  jump: boolean;
  attack: boolean;
}

/** The length of the move with Shift held. */
const WALK = 1 / 3;
/** Pixels of dragging for a full run. */
const STICK_RADIUS = 60;

function listenForKeys(input: Input): void {
  const held = new Set<string>();
  const isHeld = (...codes: string[]) => Number(codes.some((code) => held.has(code)));
  const steer = () => {
    const x = isHeld('KeyD', 'ArrowRight') - isHeld('KeyA', 'ArrowLeft');
    const z = isHeld('KeyS', 'ArrowDown') - isHeld('KeyW', 'ArrowUp');
    const scale = (isHeld('ShiftLeft', 'ShiftRight') ? WALK : 1) / Math.max(1, Math.hypot(x, z));
    input.x = x * scale;
    input.z = z * scale;
  };
  window.addEventListener('keydown', ({ code, repeat }) => {
    if (repeat) return;
    input.jump ||= code === 'Space';
    input.attack ||= code === 'KeyJ';
    held.add(code);
    steer();
  });
  window.addEventListener('keyup', ({ code }) => {
    held.delete(code);
    steer();
  });
  window.addEventListener('blur', () => {
    held.clear();
    steer();
  });
}

/** A finger is a joystick, centred where it came down. A mouse strikes. */
function listenForPointers(input: Input, canvas: HTMLCanvasElement): void {
  let start: PointerEvent | undefined;
  canvas.addEventListener('pointerdown', (event) => {
    if (event.pointerType === 'mouse') input.attack = true;
    else start ??= event;
  });
  canvas.addEventListener('pointermove', ({ pointerId, clientX, clientY }) => {
    if (pointerId !== start?.pointerId) return;
    const x = clientX - start.clientX;
    const z = clientY - start.clientY;
    const length = Math.max(STICK_RADIUS, Math.hypot(x, z));
    input.x = x / length;
    input.z = z / length;
  });
  for (const type of ['pointerup', 'pointercancel'] as const) {
    canvas.addEventListener(type, ({ pointerId }) => {
      if (pointerId !== start?.pointerId) return;
      start = undefined;
      input.x = input.z = 0;
    });
  }
  for (const action of ['jump', 'attack'] as const) {
    document.getElementById(action)?.addEventListener('pointerdown', () => {
      input[action] = true;
    });
  }
}

export function listenForInput(canvas: HTMLCanvasElement): Input {
  const input = { x: 0, z: 0, jump: false, attack: false };
  listenForKeys(input);
  listenForPointers(input, canvas);
  return input;
}
