/** What the basis stage hands on. */
export type { Reduced } from '../../physics/reduced/reduced.js';
