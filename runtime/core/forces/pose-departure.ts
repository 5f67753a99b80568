import { type Pose, TRS } from '../../../shared/rig/pose.js';
import type { Archive } from '../base/archive.js';
import type { Playback } from '../clips/playback.js';

/** A game's pose this near that of the clips, relatively, is theirs but for rounding. */
const SAME_POSE = 2e-4;
/** Where a node's translation, rotation and scale start, and where the last ends. */
const CHANNELS = [0, 3, 7, TRS];

export function isSamePose(game: Float64Array, clips: Float64Array): boolean {
  for (let i = 0; i < game.length; i++) {
    if (game[i] !== clips[i] && !(Math.abs(game[i] - clips[i]) <= SAME_POSE * (Math.abs(game[i]) + 0.1))) return false;
  }
  return true;
}

/** A quaternion and its opposite are the same turn. This gives `locals` the signs that are nearer to `reference`. */
function alignRotations(locals: Float64Array, reference: Float64Array): void {
  for (let at = 3; at < locals.length; at += TRS) {
    let alignment = 0;
    for (let i = at; i < at + 4; i++) alignment += locals[i] * reference[i];
    for (let i = at; i < at + 4 && alignment < 0; i++) locals[i] = -locals[i];
  }
}

/**
 * How far the game has moved the bones beyond what the clips explain, where the clips' own tracks hold their
 * follow-through. It goes by each channel's change in a frame: one that is held still, as by a mask, or that follows one
 * clip alone, as under layers, adds nothing.
 */
export class PoseDeparture {
  /** For each bone: the sum of its matrix's unexplained changes. */
  readonly matrices: Float64Array;
  /** The local transforms of the last frame: the game's, and the clips'. */
  private readonly game: Float64Array;
  private readonly clips: Float64Array;
  /** The game's pose less this frame's unexplained change. */
  private readonly explained: Float64Array;
  private wasFollowing = false;

  constructor({ bones, locals }: Pose) {
    this.matrices = new Float64Array(bones.length);
    this.game = locals.slice();
    this.clips = locals.slice();
    this.explained = locals.slice();
  }

  /** A frame in which the game's pose was the clips'. Most are, so the rest of a restart is put off. */
  follow(game: Float64Array): void {
    this.game.set(game);
    this.wasFollowing = true;
  }

  /** A frame in which it jumped. */
  restart(game: Float64Array, clips: Float64Array): void {
    this.game.set(game);
    this.clips.set(clips);
    this.matrices.fill(0);
    this.wasFollowing = false;
  }

  /** Any other frame. `pose.locals` has the clips' pose, and `pose` is then used as scratch. */
  advance(locals: Float64Array, playback: Playback, pose: Pose): void {
    const { game, clips, explained, matrices } = this;
    if (this.wasFollowing) this.restart(game, game);
    alignRotations(game, locals);
    alignRotations(pose.locals, locals);
    alignRotations(clips, pose.locals);
    for (let i = 0; i < locals.length; i++) explained[i] = game[i] + pose.locals[i] - clips[i];
    clips.set(pose.locals);
    this.acceptWhereSame(locals, game, 0);
    this.acceptWhereSame(locals, clips, SAME_POSE);
    for (let i = 0; i < playback.count && playback.count > 1; i++) {
      const { moving, still } = playback.layers[i].motion;
      pose.sampleAt(moving, playback.locate(playback.layers[i]), still);
      alignRotations(pose.locals, locals);
      this.acceptWhereSame(locals, pose.locals, SAME_POSE);
    }
    game.set(locals);
    for (let sign = -1; sign <= 1; sign += 2) {
      pose.locals.set(sign < 0 ? explained : locals);
      pose.update();
      for (let i = 0; i < matrices.length; i++) matrices[i] += sign * pose.bones[i];
    }
  }

  serialize(archive: Archive): void {
    archive.span(this.matrices);
    archive.span(this.game);
    archive.span(this.clips);
    this.wasFollowing = archive.flag(this.wasFollowing);
  }

  private acceptWhereSame(locals: Float64Array, other: Float64Array, tolerance: number): void {
    for (let at = 0; at < locals.length; at += TRS) {
      for (let channel = 0; channel < 3; channel++) {
        const from = at + CHANNELS[channel];
        const end = at + CHANNELS[channel + 1];
        let same = true;
        for (let i = from; same && i < end; i++)
          same = Math.abs(locals[i] - other[i]) <= tolerance * (Math.abs(locals[i]) + 0.1);
        for (let i = from; same && i < end; i++) this.explained[i] = locals[i];
      }
    }
  }
}
