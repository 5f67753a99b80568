import { describe, expect, test } from 'vitest';
import { missingExamples, readApi } from '../../demo/reference/read-api.ts';
import { renderApi } from '../../demo/reference/render.ts';
import { folderWith } from '../fixtures/files.js';
import { typeErrorsIn } from '../fixtures/type-errors.js';

describe('of a small package', () => {
  const path = folderWith({
    'package.json': {
      name: 'toys',
      exports: { '.': { types: './index.d.ts' }, './paint': { types: './paint.d.ts' }, './a.json': './a.json' },
    },
    'paint.d.ts': 'export {};',
    'index.d.ts': `
      export { Top as Spinner, type Size } from './top.js';
      /** @example spin(<Spinner>top); */
      export declare function spin(top: Spinner): void;
      export declare function stop(): void;
      /** Under <b>ten</b>. */
      export declare const MOST = 9;`,
    'top.d.ts': `
      export interface Size { metres: number }
      declare class Toy {
        /** Puts it away. */
        tidy(): void;
        get age(): number;
      }
      export declare class Top extends Toy {
        private secret;
        protected wind(): void;
        get speed(): number;
        set speed(speed: number);
        tidy(): void;
      }
      export declare const HIDDEN = 1;`,
  });
  const entries = readApi(path());

  test('each class, function, constant and empty entry without an example is named', () => {
    expect(missingExamples(entries).sort()).toEqual(['toys/paint', 'toys: MOST', 'toys: Spinner', 'toys: stop']);
  });

  test('a class lists what a caller can use, with what it inherits', () => {
    const { members } = entries[0].items.find(({ name }) => name === 'Spinner');
    expect(members.map(({ signature, text }) => [signature, text])).toEqual([
      ['speed: number', ''],
      ['tidy(): void', 'Puts it away.'],
      ['readonly age: number', ''],
    ]);
  });

  test('the page links names to their places, and keeps comments as text', () => {
    const html = renderApi(entries);
    expect(html).toMatch(/class="signature".*spin.*<a href="#toys.Spinner">Spinner<\/a>/);
    expect(html).toContain('<article id="toys.Spinner">');
    expect(html).toContain('Under &lt;b>ten&lt;/b>.');
    expect(html).not.toMatch(/HIDDEN|<Spinner>/);
  });
});

describe('of Supple', () => {
  const entries = readApi();

  test('every exported class, function and constant has an example', () => {
    expect(entries.map(({ name }) => name)).toEqual(expect.arrayContaining(['supple', 'supple/core', 'supple/baker']));
    expect(missingExamples(entries)).toEqual([]);
  });

  test('the examples use the API as it is declared', () => {
    const core = { body: 'Body', simulation: 'Simulation' };
    const babylon = { world: 'SuppleWorld', fox: 'SuppleCharacter', hero: 'SuppleCharacter', herd: 'SuppleCrowd' };
    const samples = entries.flatMap((entry) => {
      const homes = [entry, ...entries].flatMap(({ name, items }) => items.map((item) => [item.name, name]));
      const imports = [...new Map(homes.reverse())].map(([name, from]) => `import { ${name} } from '${from}';`);
      const given = Object.entries({ ...core, ...(entry.name.includes('three') ? {} : babylon) });
      const preamble = [...imports, ...given.map(([name, type]) => `declare const ${name}: ${type};`)].join(' ');
      return [entry, ...entry.items.flatMap((item) => [item, ...item.members])]
        .flatMap(({ examples }) => examples)
        .map((example) => `${preamble} {\n${example.replace(/^import .*/gm, '')}\n}`);
    });
    expect(samples.length).toBeGreaterThan(30);
    // An example may take the game's own variables for granted.
    expect(typeErrorsIn([...new Set(samples)]).filter((line) => !/Cannot find name|shorthand/.test(line))).toEqual([]);
  });
});
