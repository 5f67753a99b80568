import { Command, CommanderError, InvalidArgumentError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import type { Shard } from './batch/plan.js';
import { type BakeFlags, bakeCommand } from './commands/bake-command.js';
import { initCommand } from './commands/init-command.js';
import { inspectCommand } from './commands/inspect-command.js';
import { previewCommand } from './commands/preview-command.js';
import { describeFailure, EXIT } from './console/exit-codes.js';
import { say } from './console/terminal.js';

/** An unset variable of a CI job would otherwise stand for the working folder. */
function parsePath(text: string): string {
  if (text !== '') return text;
  throw new InvalidArgumentError('Give a path.');
}

function parsePaths(text: string, earlier: string[] = []): string[] {
  return [...earlier, parsePath(text)];
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 65535.');
}

function parseJobs(text: string): number {
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number from 1 to 999.');
}

function parseShard(text: string): Shard {
  const [index, count] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give i/n with i from 1 to n, such as 2/4.');
}

/** The studio lies above the baker, so the entry point passes its command in. */
export type StudioCommand = (input: string, flags: { port?: number; output?: string }) => Promise<void>;

function createProgram(studioCommand: StudioCommand): Command {
  const program = new Command('supple')
    .description('Makes game characters soft bodies that still perform their animation.')
    .version(manifest.version)
    .showHelpAfterError('Add --help for the usage.')
    .exitOverride();

  program
    .command('bake')
    .description('bake models, with defaults, or recipes')
    .argument('<input...>', '.glb, .gltf, .vrm, .obj, .veg or .node models, .json recipes, folders or globs')
    .requiredOption('-o, --output <path>', 'a .glb file, or a folder', parsePath)
    .option('--animations <path...>', 'glTF files, folders or globs whose clips are baked onto each model', parsePaths)
    .option('--report <file>', 'write measurements as JSON', parsePath)
    .option('--junit <file>', 'write the outcome as JUnit XML', parsePath)
    .option('--html <file>', "write one page with each clip's frames and plots", parsePath)
    .option('--cache <folder>', 'keep results there, and redo only what changed', parsePath)
    .option('--shard <i/n>', 'bake one of n stable parts of the inputs, counted from 1', parseShard)
    .option('--jobs <n>', 'threads to use; by default one for each core', parseJobs)
    .option('--compress', 'compress the meshes with meshopt')
    .option('--watch', 'bake again whenever a file changes')
    .action(async (inputs: string[], flags: BakeFlags) => {
      process.exitCode = await bakeCommand(inputs, flags);
    });

  program
    .command('inspect')
    .description('describe a baked file')
    .argument('<baked.glb>')
    .option('--json', 'as JSON')
    .action(inspectCommand);

  program
    .command('preview')
    .description('play and poke a baked file in a browser')
    .argument('<baked.glb>')
    .option('--port <n>', 'on loopback; 0 is any free one', parsePort)
    .action(previewCommand);

  program
    .command('init')
    .description("write a commented recipe with a model's clips and bones")
    .argument('<model>')
    .option('-o, --output <file>', 'by default beside the model', parsePath)
    .option('--animations <path...>', 'glTF files, folders or globs with clips for the model', parsePaths)
    .action(initCommand);

  program
    .command('studio')
    .description('pin, pose, key and bake a model in a browser')
    .argument('<model or recipe>')
    .option('-o, --output <file>', 'where to export; by default beside the recipe', parsePath)
    .option('--port <n>', 'on loopback; 0 is any free one', parsePort)
    .action(studioCommand);

  return program;
}

/** Runs the command that the process's arguments name, and sets its exit code. */
export async function runCommandLine(studioCommand: StudioCommand): Promise<void> {
  const program = createProgram(studioCommand);
  // A reader that has seen enough, such as `head`, closes the pipe.
  process.stdout.on('error', () => process.exit());

  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.wrongUsage;
    else {
      const { exitCode, message } = describeFailure(error, program.args[1]);
      say(message);
      process.exitCode = exitCode;
    }
  }
}
