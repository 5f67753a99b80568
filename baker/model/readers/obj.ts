import { textPiecesOf } from '../../base/files/pieces.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { quote } from '../../base/wording.js';
import { CornerList } from './corner-list.js';
import { type Line, linesOf } from './lines.js';
import type { PlainMesh } from './plain-mesh.js';
import { triangulate } from './polygon.js';

export interface ObjFile extends PlainMesh {
  /** The text after each `mtllib`. */
  libraries: string[];
}

/** Faces that are not yet split into triangles. */
interface Faces {
  corners: CornerList;
  /** For each face: its count of corners, and its group's triangles. */
  sizes: number[];
  groups: CornerList[];
  /** Scratch for one of them. */
  polygon: CornerList;
  /** From the first face that refers to something later in the file, all wait until its end. */
  waits?: boolean;
  /** The highest position that any refers to, if it had not come yet. */
  furthest?: { position: number; line: Line };
}

const [SPACE, PLUS, MINUS, SLASH, ZERO] = [...' +-/0'].map((letter) => letter.charCodeAt(0));
const MOST_INDEX = 2 ** 31 - 1;

/** Most of a file's lines are told apart by this, without splitting them. */
const startsWith = ({ text }: Line, letter: string) => text[0] === letter && !(text.charCodeAt(1) > SPACE);

function countWords(text: string): number {
  let count = 1;
  for (let i = 1; i < text.length; i++) if (text.charCodeAt(i - 1) <= SPACE && text.charCodeAt(i) > SPACE) count++;
  return count;
}

/** Refuses a file past the limits, without keeping any of it. */
export function countObj(file: string): void {
  let [vertices, triangles] = [0, 0];
  for (const line of linesOf(textPiecesOf(file), file)) {
    const corners = startsWith(line, 'f') ? countWords(line.text) - 1 : 0;
    if (startsWith(line, 'v')) vertices++;
    triangles += Math.max(0, corners - 2);
    if (corners <= LIMITS.polygonCorners && vertices <= LIMITS.vertices && triangles <= LIMITS.triangles) continue;
    checkLimit(corners, LIMITS.polygonCorners, 'corners of one face', 'Triangulate the model.', line.place);
    checkLimit(vertices, LIMITS.vertices, 'or more vertices', 'Decimate the model.', line.place);
    checkLimit(triangles, LIMITS.triangles, 'or more triangles', 'Decimate the model.', line.place);
  }
}

/** The index between two places in the line, from 0; -1 if there is none. A negative one counts back from `count`. */
function readIndex(line: Line, start: number, end: number, count: number): number {
  if (start === end) return -1;
  const sign = line.text.charCodeAt(start);
  let value = 0;
  for (let i = sign === MINUS || sign === PLUS ? start + 1 : start; i < end; i++) {
    const digit = line.text.charCodeAt(i) - ZERO;
    value = digit >= 0 && digit <= 9 ? 10 * value + digit : Number.NaN;
  }
  if (value > 0 && (sign !== MINUS || value <= count))
    return sign === MINUS ? count - value : Math.min(value - 1, MOST_INDEX);
  throw noVertex(line, line.text.slice(start, end));
}

const noVertex = (line: Line, word: string) =>
  line.error(`a face refers to ${quote(word)}, which is no vertex: they count from 1. Export the model again.`);

/** Reads "f 1/2/3 4//6 7" letter by letter, which is several times faster than splitting it. Returns the count of corners. */
function readFace(line: Line, mesh: PlainMesh, faces: Faces): number {
  const { text } = line;
  const counts = [mesh.positions.length / 3, mesh.uvs.length / 2, mesh.normals.length / 3];
  const indices = [-1, -1, -1];
  const first = faces.corners.length;
  for (let i = 2, start = 2, part = 0; i <= text.length; i++) {
    const letter = i < text.length ? text.charCodeAt(i) : SPACE;
    if (letter > SPACE && letter !== SLASH) continue;
    if (part < 3) indices[part] = readIndex(line, start, i, counts[part]);
    if (part < 3 && indices[part] >= counts[part]) faces.waits = true;
    start = i + 1;
    if (letter === SLASH) part++;
    if (letter === SLASH || (part === 0 && indices[0] < 0)) continue;

    const position = indices[0];
    if (position < 0) throw noVertex(line, '/');
    if (faces.waits && position > (faces.furthest?.position ?? -1)) faces.furthest = { position, line };
    faces.corners.push(position, part > 0 ? indices[1] : -1, part > 1 ? indices[2] : -1);
    part = 0;
  }
  if (faces.corners.length - first >= 3) return faces.corners.length - first;
  throw line.error('a face has fewer than three corners. If the file was cut off, export it again.');
}

function readVertex(line: Line, mesh: PlainMesh): void {
  mesh.positions.push(line.number(1), line.number(2), line.number(3));
  if (line.words.length < 7) return;
  while (mesh.colours.length < mesh.positions.length - 3) mesh.colours.push(1);
  mesh.colours.push(line.number(4), line.number(5), line.number(6));
}

function splitFaces(
  { corners, sizes, groups, furthest, polygon }: Faces,
  { positions, uvs, normals }: PlainMesh,
): void {
  if (furthest && 3 * furthest.position >= positions.length) {
    throw furthest.line.error(
      `a face refers to vertex ${furthest.position + 1}, but there are only ${positions.length / 3}. Export the model again.`,
    );
  }
  // Tools that strip normals or texture coordinates often leave the references to them.
  const within = (index: number, count: number) => (index < count ? index : -1);
  for (let face = 0, at = 0; face < sizes.length; face++) {
    for (polygon.length = 0; polygon.length < sizes[face]; at++)
      polygon.push(
        corners.position(at),
        within(corners.uv(at), uvs.length / 2),
        within(corners.normal(at), normals.length / 3),
      );
    triangulate(polygon, positions, groups[face]);
  }
  corners.length = 0;
  while (sizes.pop()) groups.pop();
}

/** Reads Wavefront OBJ. `file` is only for messages. */
export function parseObj(text: Iterable<string>, file: string): ObjFile {
  const mesh: ObjFile = { positions: [], colours: [], normals: [], uvs: [], groups: [], libraries: [] };
  const faces: Faces = { corners: new CornerList(), sizes: [], groups: [], polygon: new CornerList() };
  const groups = new Map<string, PlainMesh['groups'][number]>();
  let [name, material] = ['', ''];
  let key = '\n';
  for (const line of linesOf(text, file)) {
    if (startsWith(line, 'f')) {
      const group = groups.get(key) ?? { name, material, corners: new CornerList() };
      groups.set(key, group);
      faces.sizes.push(readFace(line, mesh, faces));
      faces.groups.push(group.corners);
      if (!faces.waits) splitFaces(faces, mesh);
      continue;
    }
    const [keyword] = line.words;
    if (keyword === 'v') readVertex(line, mesh);
    else if (keyword === 'vn') mesh.normals.push(line.number(1), line.number(2), line.number(3));
    else if (keyword === 'vt') mesh.uvs.push(line.number(1), 1 - (line.words.length > 2 ? line.number(2) : 0));
    else if (keyword === 'mtllib') mesh.libraries.push(line.name);
    else if (['o', 'g', 'usemtl'].includes(keyword)) {
      [name, material] = keyword === 'usemtl' ? [name, line.name] : [line.name, material];
      key = `${name}\n${material}`;
    }
  }
  splitFaces(faces, mesh);
  mesh.groups = [...groups.values()];
  while (mesh.colours.length > 0 && mesh.colours.length < mesh.positions.length) mesh.colours.push(1);
  if (mesh.colours.some((value) => value > 2)) mesh.colours = mesh.colours.map((value) => value / 255);
  return mesh;
}
