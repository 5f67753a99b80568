import { statSync } from 'node:fs';
import { corpus, measureBake, printTable } from './support.js';

const INPUTS = ['beam.json', 'spot.json', 'bridge.json', 'Fox.glb', 'robot.glb', 'Knight.glb', 'avatar.vrm'];

export async function bakes(): Promise<void> {
  const rows = INPUTS.map((name) => {
    const { seconds, megabytes, bytes, cage, clips, stages } = measureBake(corpus(name));
    const growth = !name.endsWith('.json') ? (bytes - statSync(corpus(name)).size) / 1e6 : '';
    return {
      Input: name,
      Tetrahedra: String(cage.tetrahedra),
      Clips: clips.length,
      Seconds: seconds,
      'Of them cubic': stages.cubic,
      'Memory, MB': megabytes,
      'File, MB': bytes / 1e6,
      'Growth, MB': growth,
    };
  });
  printTable('Baking', rows);
}
