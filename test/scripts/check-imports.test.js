import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { folderWith } from '../fixtures/files.js';

/** The first line of each fault that the check finds among some files. Its exit code must agree. */
function faultsIn(files) {
  const args = ['--import', 'tsx', 'scripts/check-imports.ts', folderWith(files)()];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  const faults = stderr.match(/^\S.*/gm) ?? [];
  expect(status).toBe(faults.length > 0 ? 1 : 0);
  return faults;
}

const filesAtFault = (files) => faultsIn(files).map((fault) => fault.split(':')[0]);

test('imports that point down pass', () => {
  expect(
    faultsIn({
      'studio/server/a.ts': "import { b } from '../../baker/cli/b.js';",
      'baker/cli/b.ts': "export * from '../stages/cage/c.js';",
      'baker/stages/cage/c.ts': "import type { Source } from '../read/result.js';\nimport 'node:fs';",
      'runtime/babylon/d.ts': "import { Scene } from '@babylonjs/core/scene.js';",
    }),
  ).toEqual([]);
});

test('an import that points up fails, be it of code, of a type or dynamic', () => {
  const files = {
    'baker/base/a.ts': "import {\n  b,\n  c,\n} from '../model/x.js';",
    'baker/cli/b.ts': "await import('../../studio/server/x.js');",
    'baker/physics/c.ts': "import type { Job } from '../pipeline/x.js';",
    'shared/d.ts': "export { b } from '../runtime/core/x.js';",
    'studio/protocol/e.ts': "type E = import('../editor/x.js').E;",
  };
  expect(filesAtFault(files)).toEqual(Object.keys(files));
});

test('a package in a layer that must stay without it fails, and so does a file in no layer', () => {
  const files = {
    'baker/stray.ts': '',
    'baker/base/a.ts': "await import('@babylonjs/core/scene.js');",
    'runtime/core/b.ts': "import 'node:fs';",
  };
  expect(filesAtFault(files)).toEqual(Object.keys(files));
});

test("a stage may take nothing from another but the types of an earlier one's result", () => {
  const files = {
    'baker/stages/cage/a.ts': "import { code } from '../read/result.js';",
    'baker/stages/cage/b.ts': "import type { Inner } from '../read/inner.js';",
    'baker/stages/cage/c.ts': "import type { Later } from '../poses/result.js';",
  };
  expect(filesAtFault(files)).toEqual(Object.keys(files));
});

test('two folders that import each other fail, though no files form a circle', () => {
  expect(
    faultsIn({
      'baker/model/a/deep/one.ts': "import { x } from '../../b/x.js';",
      'baker/model/b/two.ts': "import type { Y } from '../a/y.js';",
      'runtime/core/three.ts': "import { x } from './inner/x.js';",
      'runtime/core/inner/four.ts': "import { y } from '../y.js';",
    }),
  ).toEqual([
    'folders form a circle: baker/model/a/ -> baker/model/b/ -> baker/model/a/',
    'folders form a circle: runtime/core/inner/ -> runtime/core/*.ts -> runtime/core/inner/',
  ]);
});

test('files that form a circle fail, even through a type', () => {
  expect(
    faultsIn({
      'shared/a.ts': "import { b } from './b.js';",
      'shared/b.ts': "import { c } from './c.js';",
      'shared/c.ts': "import type { A } from './a.js';",
    }),
  ).toEqual(['files form a circle: shared/a.ts -> shared/b.ts -> shared/c.ts -> shared/a.ts']);
});
