// Compiles the AssemblyScript kernels and embeds each in a module, so that there is no .wasm file to serve.
import { mkdirSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const FLAGS = ['-O3', '--converge', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--importMemory'];

async function compile(name: string): Promise<void> {
  let binary: Uint8Array = new Uint8Array();
  const { error, stderr } = await asc.main([`shared/kernels/assembly/${name}.ts`, '-o', 'kernel.wasm', ...FLAGS], {
    writeFile(file, contents) {
      if (file === 'kernel.wasm' && contents instanceof Uint8Array) binary = contents;
    },
  });
  if (error) throw new Error(`The ${name} kernel does not compile:\n${stderr.toString()}`);
  const base64 = Buffer.from(binary).toString('base64');
  writeFileSync(`shared/kernels/generated/${name}.ts`, `export const WASM_BASE64: string = '${base64}';\n`);
}

mkdirSync('shared/kernels/generated', { recursive: true });
await compile('step');
await compile('dense');
