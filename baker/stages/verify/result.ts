import type { ClipReport, ClipTrace, HitReport } from '../../base/report.js';

/** What the verify stage measured of one clip. */
export interface VerifiedClip {
  report: ClipReport;
  trace: ClipTrace;
}

/** One figure in words, what would most likely improve it, and a warning if it deserves one. */
export interface HitVerdict {
  figure: string;
  cause: string;
  warning?: string;
}

export interface VerifiedHits {
  report: HitReport;
  hitGive: HitVerdict;
  hitStretch: HitVerdict;
}

/** What the verify stage hands on. */
export interface Verified {
  clips: VerifiedClip[];
  hits: VerifiedHits;
}
