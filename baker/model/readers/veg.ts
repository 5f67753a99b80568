import { InputError } from '../../base/errors.js';
import { readText, resolveBeside } from '../../base/files/read.js';
import { LIMITS } from '../../base/limits.js';
import { quote, suggest } from '../../base/wording.js';
import { LIST_SEPARATOR, type Line, linesOf } from './lines.js';
import { countedRows, readElementRows, readVertexRows } from './rows.js';
import type { VolumeMaterial, VolumeMesh } from './volume-mesh.js';

interface Section {
  header: Line;
  lines: Line[];
}

const MAX_INCLUDES = 64;
/** Six tetrahedra around a diagonal, which match those of the neighbouring cubes. In Vega's order of corners. */
const CUBE_TETRAHEDRA = [0, 1, 2, 6, 0, 2, 3, 6, 0, 3, 7, 6, 0, 7, 4, 6, 0, 4, 5, 6, 0, 5, 1, 6];
const ELEMENT_CORNERS: Record<string, number> = { TET: 4, TETS: 4, CUBIC: 8 };

const keywordOf = (line: Line) => line.text.slice(1).trim().split(/\s/)[0].toUpperCase();
const argumentOf = (line: Line) => line.text.slice(1).trim().slice(keywordOf(line).length).trim();

function readSections(text: string, file: string): Section[] {
  const sections: Section[] = [];
  let includes = 0;
  const read = (source: string, path: string) => {
    for (const line of linesOf(source, path, LIST_SEPARATOR)) {
      if (!line.text.startsWith('*')) sections.at(-1)?.lines.push(line);
      else if (keywordOf(line) !== 'INCLUDE') sections.push({ header: line, lines: [] });
      else {
        if (++includes > MAX_INCLUDES)
          throw line.error('the files include each other without end. Remove this *INCLUDE.');
        const included = resolveBeside(path, argumentOf(line).replace(/^"(.*)"$/, '$1'));
        read(readText(included, `${line.place} includes it; put it there.`), included);
      }
    }
  };
  read(text, file);
  return sections;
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
    const [set = '', name = ''] = line.text.includes(',')
      ? line.text.split(',').map((part) => part.trim())
      : line.words;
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
  const { indexOf, ...numbered } = readVertexRows(
    countedRows(vertices.header, vertices.lines, 'vertices', LIMITS.vertices),
  );
  const { header, lines } = only('ELEMENTS');
  const type = lines[0]?.words[0].toUpperCase() ?? '';
  if (!Object.hasOwn(ELEMENT_CORNERS, type))
    throw (lines[0] ?? header).error('the elements must be TET or CUBIC. Export the mesh as one of those.');
  const order = ELEMENT_CORNERS[type] === 8 ? CUBE_TETRAHEDRA : [0, 1, 2, 3];
  const pieces = order.length / 4;
  const elementRows = countedRows(header, lines.slice(1), 'elements', LIMITS.tetrahedra / pieces);
  const materials = assignMaterials(
    named,
    elementRows.map((line) => line.integer(0)),
  );
  return {
    ...numbered,
    tetrahedra: readElementRows(elementRows, order, indexOf),
    materials: materials?.flatMap((material) => new Array<VolumeMaterial>(pieces).fill(material)),
  };
}
