// Generates the models, and bakes them into the folder that Vite serves. The cache makes a second run quick.
import { mkdir, writeFile } from 'node:fs/promises';
import { bake } from 'supple/baker';
import { MODELS, writeModel } from './models.js';

await mkdir('public', { recursive: true });
for (const model of MODELS) {
  console.log(`Baking the ${model.name}…`);
  const { bytes } = await bake(await writeModel(model, 'generated'), { cache: 'generated/cache' });
  await writeFile(`public/${model.name}.supple.glb`, bytes);
}
