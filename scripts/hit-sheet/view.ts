// How a cell of the sheet looks at the character.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { boundsOf } from './places.js';

/** An orthographic view. The three axes are unit vectors in the world. */
export interface View {
  centre: Vector3;
  right: Vector3;
  up: Vector3;
  forward: Vector3;
  /** Pixels for each world unit. */
  scale: number;
}

export interface CellSize {
  width: number;
  height: number;
}

/** Radians that views look down by, so that the floor shows. */
const PITCH = 0.15;
/** Room for the reaction on each side, as a share of size. */
const MARGIN = 0.06;

/**
 * A view of each frame's surface from one side. All have one scale, and they follow root motion along the floor.
 * `yaw` is the camera's bearing from the character, in radians from +z toward +x.
 */
export function viewsOf(surfaces: Vector3[][], yaw: number, cell: CellSize): View[] {
  const forward = new Vector3(-Math.sin(yaw), -Math.tan(PITCH), -Math.cos(yaw)).normalize();
  const right = new Vector3(Math.cos(yaw), 0, -Math.sin(yaw));
  const up = Vector3.Cross(right, forward);

  const origins = surfaces.map((points) =>
    points.reduce((sum, { x, z }) => sum.addInPlaceFromFloats(x, 0, z), Vector3.Zero()).scale(1 / points.length),
  );
  const seen = surfaces.flatMap((points, frame) =>
    points.map((point) => {
      const offset = point.subtract(origins[frame]);
      return new Vector3(offset.dot(right), offset.dot(up), offset.dot(forward));
    }),
  );
  const { low, high } = boundsOf(seen);
  const room = 2 * MARGIN * Vector3.Distance(low, high);
  const scale = Math.min(cell.width / (high.x - low.x + room), cell.height / (high.y - low.y + room));
  const middle = right.scale((low.x + high.x) / 2).add(up.scale((low.y + high.y) / 2));
  return origins.map((origin) => ({ centre: origin.add(middle), right, up, forward, scale }));
}

/** Pixels right of and below the middle of a cell. */
export function project({ centre, right, up, scale }: View, point: Vector3): [number, number] {
  const offset = point.subtract(centre);
  return [scale * offset.dot(right), -scale * offset.dot(up)];
}
