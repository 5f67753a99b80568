// Prints the tables of docs/benchmarks.md. Name sections as arguments to run only those.
import { cpus } from 'node:os';
import { bakes } from './bakes.js';
import { batch } from './batch.js';
import { clips } from './clips.js';
import { contacts, copies } from './crowded.js';
import { directors, shells } from './directors.js';
import { edits } from './edits.js';
import { frames } from './frames.js';
import { optimizers } from './optimizers.js';
import { ragdolls } from './ragdolls.js';
import { growth, scenes, unreduced } from './scenes.js';
import { size } from './size.js';
import { peers, steps } from './steps.js';
import { studio } from './studio.js';

const SECTIONS: Record<string, () => Promise<void>> = {
  frames,
  ragdolls,
  steps,
  peers,
  contacts,
  copies,
  size,
  bakes,
  clips,
  scenes,
  optimizers,
  unreduced,
  growth,
  directors,
  edits,
  shells,
  batch,
  studio,
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = wanted.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) {
  console.error(`There is no section "${unknown}". Use ${Object.keys(SECTIONS).join(', ')}.`);
  process.exit(2);
}
console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`);
for (const name of wanted) await SECTIONS[name]();
