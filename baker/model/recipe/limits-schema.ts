import { z } from 'zod';
import { positive } from './selection-schema.js';

/** What a bake must reach, for CI to gate on. */
export const qualityLimits = z.strictObject({
  keyError: positive.optional().describe('As a share of size.'),
  replayError: positive.optional().describe('As a share of size.'),
  volumeChange: positive.optional().describe('As a share of the volume at rest.'),
  bytes: positive.optional().describe('Of the baked file.'),
});
