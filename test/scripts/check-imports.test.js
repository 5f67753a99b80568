import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { folderWith } from '../fixtures/files.js';

test('the check on imports names each one that points the wrong way', () => {
  const path = folderWith({
    'shared/a.ts': "import { b } from '../runtime/core/b.js';",
    'runtime/core/b.ts': "import { a } from '../../shared/a.js';\nimport 'node:fs';",
    'runtime/babylon/c.ts': "import { Scene } from '@babylonjs/core/scene.js';",
    'baker/d.ts': "await import('@babylonjs/core/scene.js');",
    'studio/e.ts': '',
    'demo/f.ts': '',
  });
  const { status, stderr } = spawnSync(process.execPath, ['--import', 'tsx', 'scripts/check-imports.ts', path()], {
    encoding: 'utf8',
  });
  expect(status).toBe(1);
  expect(stderr.match(/^[\w/.]+(?=:)/gm)).toEqual(['shared/a.ts', 'runtime/core/b.ts', 'baker/d.ts']);
});
