import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'chrome.exe'];
const USUAL_PLACES = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];

function installed(): string | undefined {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return process.env.SUPPLE_CHROMIUM ?? [...onPath, ...USUAL_PLACES].find(existsSync);
}

/** On Debian without a browser, installs its Chromium, if that needs no password. */
export function provideBrowser(): void {
  if (installed() || !existsSync('/etc/debian_version')) return;
  console.warn("No Chrome or Chromium was found, so Debian's is installed.");
  const apt = [
    ...(process.getuid?.() === 0 ? [] : ['sudo', '-n']),
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    'apt-get',
    '-qq',
  ];
  try {
    for (const task of [['update'], ['install', '-y', '--no-install-recommends', 'chromium']])
      execFileSync(apt[0], [...apt.slice(1), ...task], { stdio: ['ignore', 'ignore', 'inherit'] });
  } catch {
    console.warn('That failed. Only what needs no browser will work.');
  }
}

/** `SUPPLE_CHROMIUM`, else one on the PATH or in its usual place. */
export function findBrowser(): string {
  const found = installed();
  if (found) return found;
  throw new Error('No Chrome or Chromium was found. Install one, or set SUPPLE_CHROMIUM to it.');
}
