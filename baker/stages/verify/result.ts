import type { ClipReport, ClipTrace } from '../../base/report.js';

/** What the verify stage measured of one clip. */
export interface VerifiedClip {
  report: ClipReport;
  trace: ClipTrace;
}
