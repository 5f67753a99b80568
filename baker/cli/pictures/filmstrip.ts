import { encode } from 'fast-png';
import { vec3 } from 'gl-matrix';
import { range } from '../../base/collections.js';
import { boundsOf } from '../../base/geometry/bounds.js';
import type { Point3 } from '../../base/geometry/points.js';
import type { ClipReport } from '../../base/report.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import { SurfacePlayer } from '../../model/animation/surface-player.js';
import { readGltf } from '../../model/readers/gltf.js';
import { readSurface } from '../../model/surface/surface.js';
import { EDGE, type Painter, painterOf } from './raster.js';

export const FRAMES = 6;
const TURN = -0.6;

/** A PNG of some poses side by side, all at one scale. */
function stripOf(poses: Float64Array[], triangles: Uint32Array, paint: Painter): Uint8Array {
  const count = poses.length;
  const [cosine, sine] = [Math.cos(TURN), Math.sin(TURN)];
  const frames = poses.map((pose) =>
    pose.map((value, i) => (i % 3 === 1 ? value : cosine * value + sine * (i % 3 === 0 ? pose[i + 2] : -pose[i - 2]))),
  );
  const ends = frames.flatMap((positions) => Object.values(boundsOf(positions, triangles)).flat());
  const { low, high } = boundsOf(ends, range(2 * count));
  const scale = (0.92 * EDGE) / Math.max(high[0] - low[0], high[1] - low[1]);
  const middle = vec3.lerp([0, 0, 0], low, high, 0.5) as Point3;
  const data = new Uint8Array(4 * count * EDGE * EDGE);
  for (const [frame, positions] of frames.entries()) {
    const inPixels = positions.map((value, i) => EDGE / 2 + scale * (value - middle[i % 3]));
    paint(data, frame, count, inPixels);
  }
  return encode({ width: count * EDGE, height: EDGE, data });
}

/** For each clip: a PNG of evenly spaced frames side by side, from its start to its end. */
export async function filmstrips(bytes: Uint8Array, clips: readonly ClipReport[]): Promise<Uint8Array[]> {
  const document = await readGltf(bytes, 'the baked file');
  const surface = readSurface(document);
  const [player, paint] = [new SurfacePlayer(surface), painterOf(surface)];
  const animations = document.getRoot().listAnimations();
  return clips.map(({ name, duration, loop }) => {
    const motion = new AuthoredMotion(
      surface,
      animations.find((animation) => animation.getName() === name),
    );
    const poses = range(FRAMES).map((frame) =>
      player.positionsAt(motion, (frame * duration) / (loop ? FRAMES : FRAMES - 1)),
    );
    return stripOf(poses, surface.triangles, paint);
  });
}

/** A PNG of a model at rest. */
export async function portrait(bytes: Uint8Array): Promise<Uint8Array> {
  const surface = readSurface(await readGltf(bytes, 'the model'));
  return stripOf([surface.positions], surface.triangles, painterOf(surface));
}
