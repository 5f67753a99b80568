// Draws the manual's pictures into docs/pictures: all, or those that the arguments name. It uses the built package.
import { mkdirSync } from 'node:fs';
import { FILMS, recordFilm } from './pictures/films.js';
import { photographStudio } from './pictures/studio-tabs.js';

const FOLDER = 'docs/pictures';
/** For the generated models and the baker's cache. */
const SCRATCH = 'demo/baked';

const known = [...Object.keys(FILMS), 'studio'];
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no picture "${unknown}". Choose from: ${known.join(', ')}.`);

mkdirSync(FOLDER, { recursive: true });
for (const name of names) {
  console.log(`Drawing ${name}…`);
  if (name === 'studio') await photographStudio(FOLDER, SCRATCH);
  else await recordFilm(FILMS[name], `${FOLDER}/${name}.webp`, SCRATCH);
}
