import { BakeError, messageOf, QualityError } from '../errors.js';
import { say } from './terminal.js';

export const EXIT = { done: 0, badInput: 1, wrongUsage: 2, qualityMissed: 3 } as const;

/** Arguments that do not make sense together. */
export class UsageError extends Error {}

/** Says what went wrong, without a stack trace unless `SUPPLE_DEBUG` is set, and returns the exit code. */
export function reportFailure(error: unknown, input = 'supple'): number {
  if (error instanceof UsageError) {
    say(`error: ${error.message}`);
    return EXIT.wrongUsage;
  }
  for (const warning of error instanceof QualityError ? error.warnings : []) say(`warning: ${warning}`);
  if (error instanceof BakeError) say(error.message);
  else
    say(
      `${input}  failed unexpectedly (${messageOf(error)}). Check it with a glTF validator; SUPPLE_DEBUG=1 shows where.`,
    );
  if (process.env.SUPPLE_DEBUG) console.error(error);
  return error instanceof QualityError ? EXIT.qualityMissed : EXIT.badInput;
}
