import { InputError } from '../../base/errors.js';
import { textPiecesOf } from '../../base/files/pieces.js';
import { readText, resolveBeside } from '../../base/files/read.js';
import { LIMITS } from '../../base/limits.js';
import { quote, suggest } from '../../base/wording.js';
import { LIST_SEPARATOR, type Line, linesOf, withoutRemark } from './lines.js';
import { countedRows, RowCounter, readElementRows, readVertexRows } from './rows.js';
import type { VolumeMaterial, VolumeMesh } from './volume-mesh.js';

type Text = Iterable<string>;

interface Section {
  header: Line;
  lines: Line[];
}

const MAX_INCLUDES = 64;
/** Six tetrahedra around a diagonal, which match those of the neighbouring cubes. In Vega's order of corners. */
const CUBE_TETRAHEDRA = [0, 1, 2, 6, 0, 2, 3, 6, 0, 3, 7, 6, 0, 7, 4, 6, 0, 4, 5, 6, 0, 5, 1, 6];
const ELEMENT_CORNERS: Record<string, number> = { TET: 4, TETS: 4, CUBIC: 8 };

const keywordOf = (line: Line) => line.text.slice(1).trim().split(/\s/)[0].toUpperCase();
const argumentOf = (line: Line) => withoutRemark(line.named).slice(1).trim().slice(keywordOf(line).length).trim();

/** The lines of a file, with those of the files that it includes in their places. `open` gives a file's text. */
function* allLinesOf(
  text: Text,
  file: string,
  open: (path: string, missing: string) => Text,
  includes = { count: 0 },
): Generator<Line> {
  for (const line of linesOf(text, file, LIST_SEPARATOR)) {
    if (!line.text.startsWith('*') || keywordOf(line) !== 'INCLUDE') {
      yield line;
      continue;
    }
    if (++includes.count > MAX_INCLUDES)
      throw line.error('the files include each other without end. Remove this *INCLUDE.');
    const included = resolveBeside(file, argumentOf(line).replace(/^"(.*)"$/, '$1'));
    yield* allLinesOf(open(included, `${line.place} includes it; put it there.`), included, open, includes);
  }
}

function readSections(text: string, file: string): Section[] {
  const sections: Section[] = [];
  for (const line of allLinesOf(text, file, readText)) {
    if (line.text.startsWith('*')) sections.push({ header: line, lines: [] });
    else sections.at(-1)?.lines.push(line);
  }
  return sections;
}

/** Refuses a mesh past the limits, without keeping any of it. */
export function countVeg(file: string): void {
  let counter: RowCounter | undefined;
  let keyword = '';
  for (const line of allLinesOf(textPiecesOf(file), file, textPiecesOf)) {
    if (line.text.startsWith('*')) {
      keyword = keywordOf(line);
      counter = keyword === 'VERTICES' ? new RowCounter('vertices', LIMITS.vertices) : undefined;
    } else if (counter) counter.add(line);
    else if (keyword === 'ELEMENTS') {
      const pieces = line.words[0].toUpperCase() === 'CUBIC' ? CUBE_TETRAHEDRA.length / 4 : 1;
      counter = new RowCounter('tetrahedra', LIMITS.tetrahedra, pieces);
    }
  }
}

function readMaterial({ header, lines: [line] }: Section): VolumeMaterial {
  if (line?.words[0].toUpperCase() !== 'ENU') {
    throw (line ?? header).error(
      'only "ENU, density, Young\'s modulus, Poisson\'s ratio" materials can be read. Write it that way.',
    );
  }
  const [density, young, poisson] = [1, 2, 3].map((i) => line.number(i));
  if (density > 0 && young > 0 && poisson > -1 && poisson < 0.5) return { density, young, poisson };
  throw line.error(
    "density and Young's modulus must be positive, and Poisson's ratio between -1 and 0.5. Correct them.",
  );
}

/** The material of each element, by its number in the file. As in Vega, one in no region gets the last material. */
function assignMaterials(named: (keyword: string) => Section[], elements: number[]): VolumeMaterial[] | undefined {
  const materials = new Map(named('MATERIAL').map((section) => [argumentOf(section.header), readMaterial(section)]));
  const fallback = [...materials.values()].at(-1);
  const sets = new Map([['allElements', elements]]);
  const known = new Set(elements);
  for (const { header, lines } of named('SET')) {
    const members = lines.flatMap((line) => line.words.map((_, i) => line.integer(i)));
    const stray = members.find((element) => !known.has(element));
    if (stray !== undefined)
      throw header.error(`the set holds element ${stray}, which the mesh lacks. Correct the set.`);
    sets.set(argumentOf(header), members);
  }
  const assigned = new Map<number, VolumeMaterial>();
  for (const line of named('REGION').flatMap(({ lines }) => lines)) {
    const text = withoutRemark(line.named);
    const [set = '', name = ''] = text.split(text.includes(',') ? ',' : LIST_SEPARATOR).map((part) => part.trim());
    const [members, material] = [sets.get(set), materials.get(name)];
    if (!members) throw line.error(`there is no set ${quote(set)}. ${suggest(set, [...sets.keys()])}`);
    if (!material) throw line.error(`there is no material ${quote(name)}. ${suggest(name, [...materials.keys()])}`);
    for (const element of members) assigned.set(element, material);
  }
  return fallback && elements.map((element) => assigned.get(element) ?? fallback);
}

/** Reads Vega FEM's text format. Included files are looked for beside `file`. */
export function parseVeg(text: string, file: string): VolumeMesh {
  const sections = readSections(text, file);
  const named = (keyword: string) => sections.filter(({ header }) => keywordOf(header) === keyword);
  const only = (keyword: string) => {
    const [first, second] = named(keyword);
    if (second) throw second.header.error(`there is a second *${keyword} section. Keep one mesh in a file.`);
    if (first) return first;
    throw new InputError(`there is no *${keyword} section. If this is a Vega mesh that was cut off, export it again.`, {
      place: file,
    });
  };
  const vertices = only('VERTICES');
  const { indexOf, ...numbered } = readVertexRows(countedRows(vertices.header, vertices.lines, 'vertices'));
  const { header, lines } = only('ELEMENTS');
  const type = lines[0]?.words[0].toUpperCase() ?? '';
  if (!Object.hasOwn(ELEMENT_CORNERS, type))
    throw (lines[0] ?? header).error('the elements must be TET or CUBIC. Export the mesh as one of those.');
  const order = ELEMENT_CORNERS[type] === 8 ? CUBE_TETRAHEDRA : [0, 1, 2, 3];
  const pieces = order.length / 4;
  const elementRows = countedRows(header, lines.slice(1), 'elements');
  const numbers = elementRows.map((line) => {
    const number = line.integer(0);
    line.release();
    return number;
  });
  const materials = assignMaterials(named, numbers);
  return {
    ...numbered,
    tetrahedra: readElementRows(elementRows, order, indexOf),
    materials: materials?.flatMap((material) => new Array<VolumeMaterial>(pieces).fill(material)),
  };
}
