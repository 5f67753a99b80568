import earcut from 'earcut';
import { vec3 } from 'gl-matrix';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { quote } from '../../base/wording.js';
import { type Line, linesOf } from './lines.js';
import type { Corner, PlainMesh } from './plain-mesh.js';

export interface ObjFile extends PlainMesh {
  /** The text after each `mtllib`. */
  libraries: string[];
}

function readIndex(line: Line, word: string | undefined, count: number): number {
  if (!word) return -1;
  const value = Number(word);
  if (/^[+-]?\d+$/.test(word) && value !== 0 && value >= -count) return value < 0 ? count + value : value - 1;
  throw line.error(`a face refers to ${quote(word)}, which is no vertex: they count from 1. Export the model again.`);
}

/** Splits a polygon, which may be concave, in the plane that it mostly lies in. */
function triangulate(corners: Corner[], positions: number[]): Corner[] {
  if (corners.length === 3) return corners;
  const points = corners.map(({ position }) => positions.slice(3 * position, 3 * position + 3) as vec3);
  const relative = points.map((point) => vec3.subtract([0, 0, 0], point, points[0]));
  const normal: vec3 = [0, 0, 0];
  for (let i = 2; i < points.length; i++) vec3.add(normal, normal, vec3.cross([0, 0, 0], relative[i - 1], relative[i]));
  const axis = [0, 1, 2].reduce((best, i) => (Math.abs(normal[i]) > Math.abs(normal[best]) ? i : best));
  const flat = relative.flatMap((point) => [point[(axis + 1) % 3], Math.sign(normal[axis]) * point[(axis + 2) % 3]]);
  const triangles = earcut(flat);
  const complete = triangles.length === 3 * (corners.length - 2);
  // A fan keeps the corners that lie on a straight edge, which neighbouring faces may share.
  return complete
    ? triangles.map((i) => corners[i])
    : corners.slice(2).flatMap((corner, i) => [corners[0], corners[i + 1], corner]);
}

function readVertex(line: Line, mesh: PlainMesh): void {
  mesh.positions.push(line.number(1), line.number(2), line.number(3));
  checkLimit(mesh.positions.length / 3, LIMITS.vertices, 'vertices', 'Decimate the model.', line.place);
  if (line.words.length < 7) return;
  while (mesh.colours.length < mesh.positions.length - 3) mesh.colours.push(1);
  mesh.colours.push(line.number(4), line.number(5), line.number(6));
}

/** Reads Wavefront OBJ. `file` is only for messages. */
export function parseObj(text: string, file: string): ObjFile {
  const mesh: ObjFile = { positions: [], colours: [], normals: [], uvs: [], groups: [], libraries: [] };
  const faces: { line: Line; corners: Corner[]; name: string; material: string }[] = [];
  let [name, material] = ['', ''];
  for (const line of linesOf(text, file)) {
    const [keyword, ...words] = line.words;
    const rest = line.text.slice(keyword.length).trim();
    if (keyword === 'v') readVertex(line, mesh);
    else if (keyword === 'vn') mesh.normals.push(line.number(1), line.number(2), line.number(3));
    else if (keyword === 'vt') mesh.uvs.push(line.number(1), 1 - (words.length > 1 ? line.number(2) : 0));
    else if (keyword === 'o' || keyword === 'g') name = rest;
    else if (keyword === 'usemtl') material = rest;
    else if (keyword === 'mtllib') mesh.libraries.push(rest);
    else if (keyword === 'f') {
      if (words.length < 3)
        throw line.error('a face has fewer than three corners. If the file was cut off, export it again.');
      checkLimit(words.length, LIMITS.polygonCorners, 'corners of one face', 'Triangulate the model.', line.place);
      checkLimit(faces.length, LIMITS.triangles, 'faces', 'Decimate the model.', line.place);
      const corners = words.map((word) => {
        const [position, uv, normal] = word.split('/');
        return {
          position: readIndex(line, position || word, mesh.positions.length / 3),
          uv: readIndex(line, uv, mesh.uvs.length / 2),
          normal: readIndex(line, normal, mesh.normals.length / 3),
        };
      });
      faces.push({ line, corners, name, material });
    }
  }
  const groups = new Map<string, PlainMesh['groups'][number]>();
  for (const { line, corners, name, material } of faces) {
    for (const corner of corners) {
      if (3 * corner.position >= mesh.positions.length) {
        throw line.error(
          `a face refers to vertex ${corner.position + 1}, but there are only ${mesh.positions.length / 3}. Export the model again.`,
        );
      }
      // Tools that strip normals or texture coordinates often leave the references to them.
      if (2 * corner.uv >= mesh.uvs.length) corner.uv = -1;
      if (3 * corner.normal >= mesh.normals.length) corner.normal = -1;
    }
    const key = `${name}\n${material}`;
    const group = groups.get(key) ?? { name, material, corners: [] };
    groups.set(key, group);
    group.corners.push(...triangulate(corners, mesh.positions));
  }
  mesh.groups = [...groups.values()];
  while (mesh.colours.length > 0 && mesh.colours.length < mesh.positions.length) mesh.colours.push(1);
  if (mesh.colours.some((value) => value > 2)) mesh.colours = mesh.colours.map((value) => value / 255);
  return mesh;
}
