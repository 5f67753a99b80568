import { SingleBar } from 'cli-progress';
import type { Progress } from '../../base/progress.js';

/** Names from a model may hold escape codes or turn text around; shown, they are only text. */
export function plain(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** One line on standard error. */
export function say(message: string): void {
  process.stderr.write(`${plain(message)}\n`);
}

export interface ProgressView {
  update(progress: Progress): void;
  close(): void;
}

const BAR_STEPS = 1000;

/** A bar on a terminal; elsewhere, such as in a CI log, a line for each stage. */
export function showProgress(input: string): ProgressView {
  if (!process.stderr.isTTY) {
    return { update: ({ stage, item }) => item === undefined && say(`${input}: ${stage}`), close() {} };
  }
  let label = '';
  const bar = new SingleBar({
    stream: process.stderr,
    clearOnComplete: true,
    fps: 1000,
    format: (_, { progress }) => {
      const line = `${'█'.repeat(Math.round(24 * progress)).padEnd(24, '░')} ${Math.round(100 * progress)}% ${label}`;
      return line.slice(0, (process.stderr.columns || 80) - 1);
    },
    linewrap: true,
  });
  bar.start(BAR_STEPS, 0);
  return {
    update({ stage, item = '', share }) {
      label = plain(`${input}: ${stage} ${item}`);
      bar.update(share * BAR_STEPS);
      // The bake does not yield, so the bar's own timer would never draw.
      bar.render();
    },
    close: () => bar.stop(),
  };
}
