import { realpathSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { bake } from '../bake.js';
import { InputError, messageOf } from '../errors.js';
import type { BakeReport } from '../report.js';
import { percent, short } from '../wording.js';
import { writeWhole } from '../write/output.js';
import { EXIT, reportFailure, UsageError } from './exit-codes.js';
import { say, showProgress } from './terminal.js';

export interface BakeFlags {
  output: string;
  report?: string;
}

interface Task {
  input: string;
  output: string;
}

function identityOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

function planTasks(inputs: string[], { output, report }: BakeFlags): Task[] {
  const isFolder = /[\\/]$/.test(output) || statSync(output, { throwIfNoEntry: false })?.isDirectory();
  const isFile = !isFolder && extname(output).toLowerCase() === '.glb';
  if (!isFolder && extname(output).toLowerCase() === '.gltf')
    throw new UsageError('a baked file is a .glb. Give -o that ending.');
  if (isFile && inputs.length > 1) throw new UsageError('several inputs need a folder for -o, not one file.');
  const tasks = inputs.map((input) => {
    const stem = basename(input, extname(input)).replace(/\.supple$/i, '');
    return { input, output: isFile ? output : join(output, `${stem}.supple.glb`) };
  });
  const writers = new Map<string, string>();
  for (const { input, output: path } of [...tasks, ...(report ? [{ input: '--report', output: report }] : [])]) {
    const other = writers.get(identityOf(path).toLowerCase());
    if (other) throw new UsageError(`${other} and ${input} would both write ${path}. Rename one.`);
    if (inputs.some((source) => identityOf(source) === identityOf(path)))
      throw new UsageError(`${path} is an input, and would be overwritten. Choose another path.`);
    writers.set(identityOf(path).toLowerCase(), input);
  }
  return tasks;
}

function summarize({ output }: Task, { bytes, clips, rank, seconds }: BakeReport): string {
  const keyError = Math.max(0, ...clips.map((clip) => clip.keyError));
  const keys = keyError > 0 ? `, keys within ${percent(keyError)} of size` : '';
  return `Wrote ${output}: ${clips.length} clip${clips.length === 1 ? '' : 's'}, rank ${rank}${keys}, ${short(bytes / 1e6)} MB, in ${seconds.toFixed(1)} s`;
}

async function runTask(task: Task): Promise<BakeReport> {
  const progress = showProgress(task.input);
  const { bytes, report, modelPath } = await bake(task.input, { onProgress: progress.update }).finally(progress.close);
  if (identityOf(modelPath) === identityOf(task.output)) {
    throw new InputError(`its model is ${modelPath}, which the output would overwrite. Choose another path for -o.`, {
      place: task.input,
    });
  }
  for (const warning of report.warnings) say(`warning: ${warning}`);
  writeWhole(task.output, bytes);
  say(summarize(task, report));
  return report;
}

/** One input that fails does not stop the others. Bad input outranks a missed limit in the exit code. */
export async function bakeCommand(inputs: string[], flags: BakeFlags): Promise<number> {
  const [assets, failures]: object[][] = [[], []];
  const codes: number[] = [];
  for (const task of planTasks(inputs, flags)) {
    try {
      assets.push({ ...task, cached: false, ...(await runTask(task)) });
    } catch (error) {
      const exitCode = reportFailure(error, task.input);
      codes.push(exitCode);
      failures.push({ input: task.input, exitCode, message: messageOf(error) });
    }
  }
  if (flags.report) writeWhole(flags.report, `${JSON.stringify({ assets, failures }, null, 2)}\n`);
  return codes.length > 0 ? Math.min(...codes) : EXIT.done;
}
