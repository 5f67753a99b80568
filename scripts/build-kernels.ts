// Compiles the AssemblyScript kernels and embeds each in a module, so that there is no .wasm file to serve.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

// Warning 112 is about vectors that leave the module, and none does.
const FLAGS = [
  '-O3',
  '--converge',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--importMemory',
  '--disableWarning',
  '112',
];

const ASSEMBLY = 'shared/kernels/assembly';
const INPUTS = [
  ...readdirSync(ASSEMBLY).map((name) => `${ASSEMBLY}/${name}`),
  'shared/kernels/layout.ts',
  'shared/newmark.ts',
  'shared/rig/tuning.ts',
  'package-lock.json',
  'scripts/build-kernels.ts',
];
/** Compiling takes most of a build, so a kernel is kept while its inputs are the same. */
const STAMP = `// ${INPUTS.reduce((hash, path) => hash.update(readFileSync(path)), createHash('sha256')).digest('hex')}\n`;

async function compile(name: string): Promise<void> {
  const output = `shared/kernels/generated/${name}.ts`;
  if (existsSync(output) && readFileSync(output, 'utf8').startsWith(STAMP)) return;
  const { default: asc } = await import('assemblyscript/asc');
  let binary: Uint8Array = new Uint8Array();
  const { error, stderr } = await asc.main([`${ASSEMBLY}/${name}.ts`, '-o', 'kernel.wasm', ...FLAGS], {
    writeFile(file, contents) {
      if (file === 'kernel.wasm' && contents instanceof Uint8Array) binary = contents;
    },
  });
  if (error) throw new Error(`The ${name} kernel does not compile:\n${stderr.toString()}`);
  const hex = Buffer.from(binary).toString('hex');
  writeFileSync(output, `${STAMP}export const WASM_HEX: string = '${hex}';\n`);
}

mkdirSync('shared/kernels/generated', { recursive: true });
await compile('runtime');
await compile('dense');
