// Zod probes for `eval` as it builds a schema, which the page's policy forbids and the browser then complains of.
import { config } from 'zod';

config({ jitless: true });
