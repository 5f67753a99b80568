// The numbered tables of vertices and elements that Vega's and TetGen's files have in common.
import { checkLimit } from '../../base/limits.js';
import type { Line } from './lines.js';

/** Checks the count that a table announces in its first line, and the rows that follow. Each stands for `pieces`. */
export class RowCounter {
  private rows = -1;

  constructor(
    private readonly what: string,
    private readonly limit: number,
    private readonly pieces = 1,
  ) {}

  add(line: Line): void {
    const isHeader = ++this.rows === 0;
    const count = this.pieces * (isHeader ? line.integer(0) : this.rows);
    if (count > this.limit)
      checkLimit(count, this.limit, isHeader ? this.what : `or more ${this.what}`, 'Use a coarser mesh.', line.place);
  }
}

/** The rows that follow a line with their count. `header` takes the blame if there is no such line. */
export function countedRows(header: Pick<Line, 'error'>, lines: Line[], what: string): Line[] {
  if (lines.length === 0) throw header.error(`the ${what} are missing. If the file was cut off, export it again.`);
  const count = lines[0].integer(0);
  if (count > 0 && count === lines.length - 1) return lines.slice(1);
  throw lines[0].error(
    `${count} ${what} are announced, but ${lines.length - 1} follow. If the file was cut off, export it again.`,
  );
}

/** Rows of a number and three coordinates. `indexOf` takes each number to its row. */
export function readVertexRows(rows: Line[]) {
  const indexOf = new Map<number, number>();
  const positions = new Float64Array(3 * rows.length);
  for (const [index, line] of rows.entries()) {
    if (indexOf.set(line.integer(0), index).size <= index)
      throw line.error(`vertex ${line.words[0]} is listed twice. Export the mesh again.`);
    for (let axis = 0; axis < 3; axis++) positions[3 * index + axis] = line.number(axis + 1);
    line.release();
  }
  return { positions, numbers: [...indexOf.keys()], indexOf };
}

/** Rows of a number and corners. `order` picks four corners for each tetrahedron of an element. */
export function readElementRows(rows: Line[], order: number[], indexOf: Map<number, number>): Uint32Array {
  const cornerOf = (line: Line, corner: number) => {
    const index = indexOf.get(line.integer(corner + 1));
    if (index === undefined) throw line.error(`there is no vertex ${line.words[corner + 1]}. Export the mesh again.`);
    return index;
  };
  const corners = new Uint32Array(order.length * rows.length);
  for (const [row, line] of rows.entries()) {
    for (let i = 0; i < order.length; i++) corners[order.length * row + i] = cornerOf(line, order[i]);
    line.release();
  }
  return corners;
}
