import type { Outcome } from '../batch/run-item.js';
import { EXIT } from '../console/exit-codes.js';
import { markup } from './markup.js';

/** A suite for each input, with a case for its bake and one for each limit that was checked. */
export function junitOf(outcomes: readonly Outcome[]): string {
  const suites = outcomes.map(({ item: { input }, report, failure, warnings }) => {
    const kind = failure?.exitCode === EXIT.qualityMissed ? 'failure' : 'error';
    const checks = report ? [...report.limits, ...report.hitLimits] : [];
    const cases = [
      { name: 'bake', time: report?.seconds ?? 0, message: report ? undefined : failure?.message },
      ...checks.map(({ name, clip, failure: message }) => ({
        name: clip === undefined ? name : `${name} of ${clip}`,
        time: 0,
        message,
      })),
    ];
    const missed = cases.filter(({ message }) => message).length;
    const lines = cases.map(({ name, time, message }) => {
      const fault = message && markup`<${kind} message="${message}">${message}</${kind}>`;
      return markup`    <testcase classname="${input}" name="${name}" file="${input}" time="${time.toFixed(3)}">${fault}</testcase>\n`;
    });
    const notes = warnings.length > 0 && markup`    <system-err>${warnings.join('\n')}</system-err>\n`;
    const [failures, errors] = kind === 'failure' ? [missed, 0] : [0, missed];
    return markup`  <testsuite name="${input}" tests="${cases.length}" failures="${failures}" errors="${errors}">\n${lines}${notes}  </testsuite>\n`;
  });
  return markup`<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="supple">\n${suites}</testsuites>\n`.text;
}
