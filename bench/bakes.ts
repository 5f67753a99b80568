import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { corpus, printTable } from './support.js';

const INPUTS = ['beam.json', 'spot.json', 'bridge.json', 'Fox.glb', 'robot.glb', 'Knight.glb'];

/** Each bake has a process of its own, so that its peak memory is its own. */
const BAKE = `
  import { bake } from 'supple/baker';
  const { report } = await bake(process.argv[1]);
  console.log(JSON.stringify({ ...report, seconds: process.uptime(), kilobytes: process.resourceUsage().maxRSS }));`;

export async function bakes(): Promise<void> {
  const rows = INPUTS.map((name) => {
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', BAKE, corpus(name)], {
      encoding: 'utf8',
    });
    const { seconds, kilobytes, bytes, cage, clips, stages } = JSON.parse(output);
    const growth = name.endsWith('.glb') ? (bytes - statSync(corpus(name)).size) / 1e6 : '';
    return {
      Input: name,
      Tetrahedra: String(cage.tetrahedra),
      Clips: clips.length,
      Seconds: seconds,
      'Of them cubic': stages.cubic,
      'Memory, MB': kilobytes / 1000,
      'File, MB': bytes / 1e6,
      'Growth, MB': growth,
    };
  });
  printTable('Baking', rows);
}
