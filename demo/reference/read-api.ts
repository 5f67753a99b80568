// Reads the public API from the built declarations, which hold the TSDoc and leave out what is internal.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import * as ts from 'typescript/ast';
import { API, type Checker, SymbolFlags, type Symbol as TypeSymbol } from 'typescript/sync';
import { type DocComment, readDocComment } from './doc-comment.js';

export interface Member extends DocComment {
  name: string;
  signature: string;
}

export interface Item extends Member {
  kind: 'class' | 'function' | 'constant' | 'type';
  /** Of a class or an interface: its own, then those that it inherits. */
  members: Member[];
}

/** One of the package's `exports`. Its own comment is the `@packageDocumentation` at the top of its source. */
export interface Entry extends DocComment {
  /** As it is imported. */
  name: string;
  items: Item[];
}

const commentOf = (node: ts.Node) => readDocComment(node.jsDoc?.at(-1)?.getText());
const tidy = (declaration: string) => declaration.replace(/^(export |declare |abstract )+|;$/g, '');

function declarationsOf(checker: Checker, symbol?: TypeSymbol): ts.Node[] {
  const target = symbol && symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return target?.declarations.flatMap((handle) => handle.resolve() ?? []) ?? [];
}

function hasMembers(node: ts.Node): node is ts.ClassDeclaration | ts.InterfaceDeclaration {
  return ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node);
}

/** A getter, with or without its setter, is shown as the property that it is to a caller. */
function ownMembers(nodes: readonly (ts.ClassElement | ts.TypeElement)[]): Member[] {
  const nameOf = (node: ts.Node) => (node as { name?: ts.Node }).name?.getText() ?? 'constructor';
  const settable = nodes.filter(ts.isSetAccessorDeclaration).map(nameOf);
  return nodes
    .filter((node) => !ts.isSetAccessorDeclaration(node) && !/^(private|protected) /.test(node.getText()))
    .map((node) => {
      const name = nameOf(node);
      const signature = ts.isGetAccessorDeclaration(node)
        ? `${settable.includes(name) ? '' : 'readonly '}${name}: ${node.type?.getText()}`
        : tidy(node.getText());
      return { name, signature, ...commentOf(node) };
    });
}

function membersOf(checker: Checker, node: ts.Node): Member[] {
  if (!hasMembers(node)) return [];
  const inherited = [...(node.heritageClauses ?? [])]
    .flatMap(({ types }) => [...types])
    .map((base) => checker.getSymbolAtLocation(ts.isTypeReferenceNode(base) ? base.typeName : base.expression))
    .flatMap((symbol) => declarationsOf(checker, symbol))
    .flatMap((base) => membersOf(checker, base))
    .filter(({ name }) => name !== 'constructor');
  const own = ownMembers([...node.members]).map((member) => ({
    ...member,
    text: member.text || (inherited.find(({ name }) => name === member.name)?.text ?? ''),
  }));
  return [...own, ...inherited.filter(({ name }) => !own.some((member) => member.name === name))];
}

function kindOf(node: ts.Node): Item['kind'] {
  if (ts.isClassDeclaration(node)) return 'class';
  if (ts.isFunctionDeclaration(node)) return 'function';
  return ts.isVariableDeclaration(node) ? 'constant' : 'type';
}

function itemOf(checker: Checker, symbol: TypeSymbol): Item {
  const [node] = declarationsOf(checker, symbol);
  // A constant's comment stands on the statement around its list of declarations.
  const statement = ts.isVariableDeclaration(node) ? node.parent.parent : node;
  const text = hasMembers(node) ? node.getSourceFile().text.slice(node.getStart(), node.members.pos - 1) : '';
  return {
    name: symbol.name,
    kind: kindOf(node),
    signature: tidy(text.trim() || statement.getText()),
    members: membersOf(checker, node),
    ...commentOf(statement),
  };
}

/** Declarations lose the comment at the top of a file, so it is read from the source. */
function entryComment(typesPath: string): DocComment {
  const source = typesPath.replace(/dist[\\/]types[\\/](.*)\.d\.ts$/, '$1.ts');
  const [first] = (existsSync(source) && /\/\*\*.*?\*\//s.exec(readFileSync(source, 'utf8'))) || [];
  return readDocComment(first?.includes('@packageDocumentation') ? first : '');
}

/** Every entry with types in the `exports` of the package in `folder`. */
export function readApi(folder = '.'): Entry[] {
  const manifest = JSON.parse(readFileSync(resolve(folder, 'package.json'), 'utf8'));
  const entries = Object.entries<{ types?: string }>(manifest.exports).flatMap(([path, { types }]) =>
    types ? [{ name: manifest.name + path.slice(1), file: resolve(folder, types) }] : [],
  );
  const api = new API({ cwd: resolve(folder) });
  try {
    // Without the standard library, so that an error does not list what it inherits from Error.
    const program = api.createProgram(
      entries.map(({ file }) => file),
      { noLib: true, types: [] },
    );
    const { checker } = program.getProject();
    return entries.map(({ name, file }) => {
      const source = program.getSourceFile(file);
      if (!source) throw new Error(`${file} is missing. Run \`npm run build\` first.`);
      const module = checker.getSymbolAtLocation(source);
      const items = (module ? checker.getExportsOfModule(module) : []).map((symbol) => itemOf(checker, symbol));
      return { name, items, ...entryComment(file) };
    });
  } finally {
    api.close();
  }
}

/** A type's example must name the type, or the compiler could not check the one against the other. */
function hasExample({ kind, name, examples }: Item): boolean {
  return examples.some((example) => kind !== 'type' || example.split(/\W+/).includes(name));
}

/** The exports that have no example, and the entries that export nothing and have none. */
export function missingExamples(entries: Entry[]): string[] {
  return entries.flatMap(({ name, items, examples }) =>
    items.length === 0 && examples.length === 0
      ? [name]
      : items.filter((item) => !hasExample(item)).map((item) => `${name}: ${item.name}`),
  );
}
