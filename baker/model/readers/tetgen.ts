import { basename, extname } from 'node:path';
import { InputError } from '../../base/errors.js';
import { readText, resolveBeside } from '../../base/files/read.js';
import { LIMITS } from '../../base/limits.js';
import { LIST_SEPARATOR, linesOf } from './lines.js';
import { countedRows, readElementRows, readVertexRows } from './rows.js';
import type { VolumeMesh } from './volume-mesh.js';

/** Reads TetGen's `.node` and `.ele` files, given either. Attributes, markers and mid-edge nodes are left out. */
export function readTetgen(path: string): VolumeMesh {
  const rowsOf = (ending: string, what: string, limit: number) => {
    const file = resolveBeside(path, `${basename(path, extname(path))}${ending}`);
    const lines = [...linesOf(readText(file, `${path} needs it: put it beside that file.`), file, LIST_SEPARATOR)];
    return countedRows({ error: (reason) => new InputError(reason, { place: file }) }, lines, what, limit);
  };
  const { indexOf, ...numbered } = readVertexRows(rowsOf('.node', 'vertices', LIMITS.vertices));
  return {
    ...numbered,
    tetrahedra: readElementRows(rowsOf('.ele', 'tetrahedra', LIMITS.tetrahedra), [0, 1, 2, 3], indexOf),
  };
}
