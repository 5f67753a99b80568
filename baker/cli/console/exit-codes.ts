import { BakeError, messageOf, QualityError } from '../../base/errors.js';

export const EXIT = { done: 0, badInput: 1, wrongUsage: 2, qualityMissed: 3 } as const;

/** Arguments that do not make sense together. */
export class UsageError extends Error {}

export interface Failure {
  exitCode: number;
  message: string;
}

/** What went wrong, without a stack trace unless `SUPPLE_DEBUG` is set. */
export function describeFailure(error: unknown, input = 'supple'): Failure {
  if (error instanceof UsageError) return { exitCode: EXIT.wrongUsage, message: `error: ${error.message}` };
  if (process.env.SUPPLE_DEBUG) console.error(error);
  const unexpected = `${input}  failed unexpectedly (${messageOf(error).replaceAll('\n', ' ')}). Check it with a glTF validator; SUPPLE_DEBUG=1 shows where.`;
  return {
    exitCode: error instanceof QualityError ? EXIT.qualityMissed : EXIT.badInput,
    message: error instanceof BakeError ? error.message : unexpected,
  };
}
