import { execFile, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { corpus, IMPORT_PEAK, inFolder, printTable, secondsOf } from './support.js';

const PEAK = `data:text/javascript,${encodeURIComponent(`${IMPORT_PEAK} process.on('exit', () => console.log(peakMegabytes()));`)}`;

/** What the machine's second core is worth: half of the inputs each, in two processes that share nothing. */
async function sideBySide(inputs: string[], output: string) {
  const start = performance.now();
  await Promise.all(
    [0, 1].map((half) => {
      const own = inputs.filter((_, i) => i % 2 === half);
      return promisify(execFile)(process.execPath, ['dist/cli.js', 'bake', ...own, '-o', output, '--jobs', '1']);
    }),
  );
  return { Run: 'Foxes, two processes of one job', Assets: inputs.length, Seconds: (performance.now() - start) / 1000 };
}

export function batch(): Promise<void> {
  return inFolder(async (folder) => {
    writeFileSync(join(folder, 'Fox.glb'), readFileSync(corpus('Fox.glb')));
    const recipes = (stem: string, count: number, fields: object) =>
      Array.from({ length: count }, (_, i) => {
        const path = join(folder, `${stem}-${i}.json`);
        writeFileSync(path, JSON.stringify({ model: 'Fox.glb', material: { frequency: 3 + i / 100 }, ...fields }));
        return path;
      });
    const measure = (name: string, inputs: string[], ...flags: string[]) => {
      let megabytes = 0;
      const seconds = secondsOf(() => {
        const args = ['--import', PEAK, 'dist/cli.js', 'bake', ...inputs, '-o', join(folder, name), ...flags];
        const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
        if (status !== 0) throw new Error(stderr);
        megabytes = Math.max(...stdout.trim().split('\n').map(Number));
      });
      return { Run: name, Assets: inputs.length, Seconds: seconds, 'Memory, MB': megabytes };
    };
    const usual = recipes('usual', 20, {});
    const small = recipes('small', 100, { cage: { resolution: 12 }, rank: 6, clips: { Run: {} }, otherClips: false });
    const cache = ['--cache', join(folder, 'cache')];
    printTable('A batch', [
      measure('Foxes, one job', usual, '--jobs', '1'),
      measure('Foxes, two jobs', usual, '--jobs', '2'),
      await sideBySide(usual, join(folder, 'apart')),
      measure('A few coarse foxes, two jobs', small.slice(0, 20), '--jobs', '2'),
      measure('Coarse foxes, two jobs', small, '--jobs', '2', ...cache),
      measure('The same, unchanged', small, ...cache),
    ]);
  });
}
