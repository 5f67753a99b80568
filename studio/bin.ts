#!/usr/bin/env node
// The `supple` command: the baker's commands, and the studio's.
import { runCommandLine } from '../baker/cli/program.js';
import { studioCommand } from './server/studio-command.js';

await runCommandLine(studioCommand);
