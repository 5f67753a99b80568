// What an adapter does about frames that go wrong. Nothing that a scene holds may stop the game.
import type { Body } from '../body/body.js';

/** Seconds. After a stall, the flesh takes up where it was instead of catching up. */
export const LONGEST_FRAME = 0.25;

const warned = new WeakSet<Body>();

/** A fault costs a body one frame. Returns the warning to give, the first time. */
export function passOver(body: Body, reason: unknown): string | undefined {
  if (!body.state.disposed) body.teleport();
  if (warned.has(body)) return;
  warned.add(body);
  return `Supple passed over a character's frame: ${reason instanceof Error ? reason.message : reason}`;
}

/** Gives a body the pose that the game has. If that is not finite, `locals` gets the last one that was, or the clips'. */
export function offerPose(body: Body, locals: Float64Array): boolean {
  let sum = 0;
  for (let i = 0; i < locals.length; i += 2) sum += locals[i] + locals[i + 1];
  if (Number.isFinite(sum)) body.takePose(locals);
  else locals.set(body.state.readLocals(body.state.shared.workspace.pose));
  return Number.isFinite(sum);
}
