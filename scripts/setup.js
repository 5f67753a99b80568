// Installs the locked dependencies when they are missing or the lock file has changed. Needs only Node and npm.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const packagesOf = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8')).packages;

function isInstalled() {
  if (!existsSync(new URL('node_modules/.package-lock.json', root))) return false;
  const installed = packagesOf('node_modules/.package-lock.json');
  return Object.entries(packagesOf('package-lock.json')).every(
    ([path, locked]) => path === '' || locked.optional || installed[path]?.version === locked.version,
  );
}

if (!isInstalled()) execSync('npm ci --include=dev --ignore-scripts', { cwd: root, stdio: 'inherit' });
