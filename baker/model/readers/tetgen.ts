import { basename, extname } from 'node:path';
import { InputError } from '../../base/errors.js';
import { textPiecesOf } from '../../base/files/pieces.js';
import { readText, resolveBeside } from '../../base/files/read.js';
import { LIMITS } from '../../base/limits.js';
import { LIST_SEPARATOR, linesOf } from './lines.js';
import { countedRows, RowCounter, readElementRows, readVertexRows } from './rows.js';
import type { VolumeMesh } from './volume-mesh.js';

const TABLES = { vertices: '.node', tetrahedra: '.ele' };
type Table = keyof typeof TABLES;

const fileOf = (path: string, table: Table) => resolveBeside(path, `${basename(path, extname(path))}${TABLES[table]}`);
const remedyOf = (path: string) => `${path} needs it: put it beside that file.`;

/** Refuses a mesh past the limits, without keeping any of it. */
export function countTetgen(path: string): void {
  for (const table of ['vertices', 'tetrahedra'] as const) {
    const file = fileOf(path, table);
    const counter = new RowCounter(table, LIMITS[table]);
    for (const line of linesOf(textPiecesOf(file, remedyOf(path)), file, LIST_SEPARATOR)) counter.add(line);
  }
}

/** Reads TetGen's `.node` and `.ele` files, given either. Attributes, markers and mid-edge nodes are left out. */
export function readTetgen(path: string): VolumeMesh {
  const rowsOf = (table: Table) => {
    const file = fileOf(path, table);
    const lines = [...linesOf(readText(file, remedyOf(path)), file, LIST_SEPARATOR)];
    return countedRows({ error: (reason) => new InputError(reason, { place: file }) }, lines, table);
  };
  const { indexOf, ...numbered } = readVertexRows(rowsOf('vertices'));
  return { ...numbered, tetrahedra: readElementRows(rowsOf('tetrahedra'), [0, 1, 2, 3], indexOf) };
}
