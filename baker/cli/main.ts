#!/usr/bin/env node
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { type BakeFlags, bakeCommand } from './bake-command.js';
import { EXIT, reportFailure } from './exit-codes.js';
import { initCommand } from './init-command.js';
import { inspectCommand } from './inspect-command.js';
import { previewCommand } from './preview-command.js';

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 65535.');
}

const program = new Command('supple')
  .description('Makes game characters soft bodies that still perform their animation.')
  .version(manifest.version)
  .showHelpAfterError('Add --help for the usage.')
  .exitOverride();

program
  .command('bake')
  .description('bake models, with defaults, or recipes')
  .argument('<input...>', '.glb, .gltf, .obj, .veg or .node models, or .json recipes')
  .requiredOption('-o, --output <path>', 'a .glb file, or a folder')
  .option('--report <file>', 'write measurements as JSON')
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
  .option('-o, --output <file>', 'by default beside the model')
  .action(initCommand);

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on('error', () => process.exit());

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.wrongUsage;
  else process.exitCode = reportFailure(error, program.args[1]);
}
