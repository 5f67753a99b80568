import { z } from 'zod';
import { positive } from './selection-schema.js';

/** What a bake must reach, for CI to gate on. */
export const qualityLimits = z.strictObject({
  keyError: positive.optional().describe('As a share of size.'),
  replayError: positive.optional().describe('As a share of size.'),
  volumeChange: positive.optional().describe('As a share of the volume at rest.'),
  hitGive: z.number().min(0).optional().describe('The least that a hit moves its place, as a share of size.'),
  hitStretch: positive.optional().describe('The most that a hit stretches the surface, as a share of its length.'),
  bytes: positive.optional().describe('Of the baked file.'),
});
