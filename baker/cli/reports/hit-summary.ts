import type { HitReport } from '../../base/report.js';
import { percent } from '../../base/wording.js';

export function hitSummary({ places, give, furthest, stretch }: HitReport): string {
  return `hits in ${places} places: the struck place gives ${percent(give)} of size, the furthest goes ${percent(furthest)}, and the surface stretches by ${percent(Number(stretch.toFixed(4)))}`;
}
