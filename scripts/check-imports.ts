// Fails if an import points up, if folders import each other, or if files form a circle. Types count as much as code.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { globSync } from 'tinyglobby';

const ANY = /./;
const NOT_BABYLON = /^(?!@babylonjs\/)/;
const CORE = ['shared', 'runtime/core'];
const RUNTIME = [...CORE, 'runtime/babylon'];
/** From the top down. */
const BAKER_LAYERS = ['cli', 'pipeline', 'stages', 'physics', 'model', 'base'].map((name) => `baker/${name}`);
/** In the order in which they run. */
const STAGES = ['read', 'cage', 'direct', 'poses', 'basis', 'cubic', 'joints', 'optimize', 'track', 'write', 'verify'];

/** The paths and the packages that a layer may import, beside its own files. */
interface Allowed {
  paths: string[];
  packages?: RegExp;
}

function inBaker(layers: string[]): Allowed {
  return { paths: [...CORE, 'package.json', ...layers], packages: NOT_BABYLON };
}

/** A file belongs to the first of these that holds it. One that none holds is a fault. */
const LAYERS: Record<string, Allowed> = {
  shared: { paths: [] },
  'runtime/core': { paths: CORE },
  'runtime/babylon': { paths: RUNTIME, packages: /^@babylonjs\/(core|loaders)\/.+\.js$|^meshoptimizer\/decoder$/ },
  'runtime/three': { paths: CORE, packages: /^three$|^three\/addons\/.+\.js$/ },
  'baker/index.ts': inBaker(BAKER_LAYERS.slice(1)),
  ...Object.fromEntries(BAKER_LAYERS.map((layer, i) => [layer, inBaker(BAKER_LAYERS.slice(i))])),
  'studio/bin.ts': { paths: ['baker/cli', 'studio/server'] },
  'studio/protocol': inBaker(['baker']),
  'studio/server': inBaker(['baker', 'studio/protocol']),
  'studio/viewer': { paths: [...RUNTIME, 'baker'], packages: ANY },
  'studio/editor': { paths: [...RUNTIME, 'baker', 'studio/protocol', 'studio/viewer'], packages: ANY },
  'examples/arena/src': { paths: [], packages: /^(supple(\/\w+)?$|@babylonjs\/)/ },
  'examples/arena/models': { paths: [], packages: ANY },
  demo: { paths: [...RUNTIME, 'baker', 'studio', 'examples/arena/models'], packages: ANY },
};

/** Static imports and re-exports, imports for their side effects, and dynamic imports. */
const IMPORT = /(?:^(?:import|export)( type\b)?[^;'"]*?\bfrom|^import|\bimport\s*\()\s*['"`]([^'"`\s]+)['"`]/gm;

interface Import {
  file: string;
  specifier: string;
  /** The source file that it names, unless it names a package. */
  target?: string;
  isTypeOnly: boolean;
}

function importsOf(root: string, file: string): Import[] {
  return [...readFileSync(join(root, file), 'utf8').matchAll(IMPORT)].map(([, type, specifier]) => ({
    file,
    specifier,
    target: specifier.startsWith('.') ? posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts') : undefined,
    isTypeOnly: type !== undefined,
  }));
}

const isWithin = (path: string, folder: string) => `${path}/`.startsWith(`${folder}/`);
const layerOf = (file: string) => Object.keys(LAYERS).find((layer) => isWithin(file, layer));
const stageOf = (file: string) => STAGES.findIndex((stage) => isWithin(file, `baker/stages/${stage}`));

function placeFaults(file: string): string[] {
  const isPlaced = isWithin(file, 'baker/stages') ? stageOf(file) >= 0 : layerOf(file) !== undefined;
  return isPlaced ? [] : [`${file}: it is in no layer or stage. Move it, or add its folder to this check.`];
}

function directionFaults({ file, specifier, target, isTypeOnly }: Import): string[] {
  const layer = layerOf(file);
  if (!layer) return [];
  const { paths, packages } = LAYERS[layer];
  const isAllowed = target ? [layer, ...paths].some((path) => isWithin(target, path)) : packages?.test(specifier);
  if (!isAllowed) return [`${file}: ${layer} may not import ${specifier}`];
  const own = stageOf(file);
  const other = target ? stageOf(target) : -1;
  if (own < 0 || other < 0 || own === other) return [];
  if (isTypeOnly && other < own && target === `baker/stages/${STAGES[other]}/result.ts`) return [];
  return [`${file}: a stage may import only types from an earlier one's result.ts, not ${specifier}`];
}

/** One import, as a step between two files or two folders. */
interface Edge {
  from: string;
  to: string;
  cause: Import;
}

/** The two folders at which the paths of an import's ends part. A folder's own files count as one more folder in it. */
function folderEdges({ from, to, cause }: Edge): Edge[] {
  const [own, other] = [from, to].map((file) => posix.dirname(file).split('/'));
  if (own.join() === other.join()) return [];
  let depth = 0;
  while (own[depth] === other[depth]) depth++;
  const nameOf = (steps: string[]) => `${steps.slice(0, depth + 1).join('/')}/${depth < steps.length ? '' : '*.ts'}`;
  return [{ from: nameOf(own), to: nameOf(other), cause }];
}

/** A circle for each edge that leads back, in a depth-first search. */
function circlesIn(edges: Edge[]): Edge[][] {
  const distinct = [...new Map(edges.map((edge) => [`${edge.from} ${edge.to}`, edge])).values()];
  const visited = new Set<string>();
  const visit = (node: string, trail: Edge[]): Edge[][] => {
    const start = trail.findIndex(({ from }) => from === node);
    if (start >= 0) return [trail.slice(start)];
    if (visited.has(node)) return [];
    visited.add(node);
    return distinct.filter(({ from }) => from === node).flatMap((edge) => visit(edge.to, [...trail, edge]));
  };
  return distinct.flatMap(({ from }) => visit(from, []));
}

function circleFaults(what: string, edges: Edge[]): string[] {
  return circlesIn(edges).map((circle) =>
    [
      `${what} form a circle: ${circle.map(({ from }) => from).join(' -> ')} -> ${circle[0].from}`,
      ...circle.map(({ cause }) => `  ${cause.file} imports ${cause.specifier}`),
    ].join('\n'),
  );
}

const root = process.argv[2] ?? '.';
const files = globSync('{shared,runtime,baker,studio,demo,examples}/**/*.ts', {
  cwd: root,
  ignore: ['**/node_modules/**'],
}).sort();
const imports = files.flatMap((file) => importsOf(root, file));
const edges = imports.flatMap((cause) => (cause.target ? [{ from: cause.file, to: cause.target, cause }] : []));
const faults = [
  ...files.flatMap(placeFaults),
  ...imports.flatMap(directionFaults),
  ...circleFaults('folders', edges.flatMap(folderEdges)),
  ...circleFaults('files', edges),
];
for (const fault of faults) console.error(fault);
console.log(`${imports.length} imports checked, ${faults.length} faults`);
process.exitCode = faults.length > 0 ? 1 : 0;
