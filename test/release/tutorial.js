// Follows docs/tutorial.md, by its own code blocks.
import { execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { NodeIO } from '@gltf-transform/core';
import { expect } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { changed, dancer, renamed, withoutClips, withoutMesh } from '../fixtures/clip-files.js';
import { folderWith } from '../fixtures/files.js';

/** Each code block, with the file that the sentence before it names. */
const BLOCKS = [
  ...readFileSync('docs/tutorial.md', 'utf8').matchAll(/(?:Save this as `(\S+)`:\s+)?```(\w+)\n(.*?)```/gs),
].map(([, file, language, text]) => ({ file, language, text }));

function write(path, contents) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}

/** As Mixamo delivers them: a model without clips, or a clip without a mesh and with a name that says nothing. */
function standIn(name) {
  const figure = dancer({ name: 'mixamo.com', degrees: name.includes('Idle') ? 1 : 4, stride: 0 });
  const changes = [renamed((bone) => `mixamorig:${bone}`), name.startsWith('clips/') ? withoutMesh : withoutClips];
  return new NodeIO().writeBinary(changed(figure, ...changes));
}

/** In place of the network: Supple comes from an install of its tarball, and the other packages from this repository. */
function install([tarball, ...packages], installed, path) {
  expect(tarball).toBe(`./${manifest.name}-${manifest.version}.tgz`);
  mkdirSync(path('node_modules'));
  for (const name of readdirSync(join(installed, 'node_modules'))) {
    const [source, target] = [join(installed, 'node_modules', name), path(`node_modules/${name}`)];
    // Supple is copied, so that it finds this folder's Babylon.js.
    if (['supple', '.bin'].includes(name)) cpSync(source, target, { recursive: true, verbatimSymlinks: true });
    else if (!/^(\.|@babylonjs$)/.test(name)) symlinkSync(source, target, 'junction');
  }
  for (const name of packages) {
    const [source, link] = [resolve('node_modules', name), path(`node_modules/${name}`)];
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(source, link, 'junction');
    const { bin = {} } = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8'));
    for (const [command, script] of Object.entries(bin))
      symlinkSync(join(source, script), path(`node_modules/.bin/${command}`));
  }
}

async function startServer(command, options) {
  // In a process group of its own, so that the shell and npx end with the server.
  const child = spawn(command, { ...options, shell: true, detached: true });
  const closed = once(child, 'close');
  let output = '';
  const url = await new Promise((resolve, reject) => {
    closed.then(() => reject(new Error(`${command} ended: ${output}`)));
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => {
        output += stripVTControlCharacters(String(chunk));
        const [address] = /http:\/\/localhost:\d+\//.exec(output) ?? [];
        if (address) resolve(address);
      });
  });
  return { url, stop: () => process.kill(-child.pid) && closed };
}

/**
 * Takes the steps in a new folder; the last one starts a server. `installed` is a project that has the tarball installed.
 * Returns what the commands printed, the server's address and how to stop it.
 */
export async function followTutorial(installed, env) {
  const path = folderWith();
  const options = { cwd: path(), env: { ...env, npm_config_offline: 'true' } };
  let printed = '';
  for (const { file, language, text } of BLOCKS.slice(0, -1)) {
    if (file) {
      write(path(file), text);
      continue;
    }
    for (const line of text.trim().split('\n')) {
      if (language === 'text') write(path(line), await standIn(line));
      else if (line.startsWith('npm install ')) install(line.split(' ').slice(2), installed, path);
      else printed += execSync(`${line} 2>&1`, options);
    }
  }
  return { printed, ...(await startServer(BLOCKS.at(-1).text, options)) };
}
