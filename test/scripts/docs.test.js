import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';

const PAGES = globSync(['README.md', 'docs/**/*.{md,yml}', 'examples/*/README.md']);
const textOf = (page) => readFileSync(page, 'utf8');

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

test('no page has a command that could fetch the unrelated package named supple', () => {
  const fetching = /\bnpx (?!--no-install )(-\S+ )*supple\b|\bnpm (install|i|add)( [^\s`#]+)*? supple(?![\w/-])/g;
  const faults = PAGES.flatMap((page) => [...textOf(page).matchAll(fetching)].map(([command]) => [page, command]));
  expect(faults).toEqual([]);
});

test('a page installs Supple before it runs it with npx', () => {
  const running = PAGES.filter((page) => textOf(page).includes('npx --no-install supple'));
  expect(running).toEqual(expect.arrayContaining(['README.md', 'docs/ci/gitlab-ci.yml']));
  expect(running.filter((page) => !textOf(page).split('npx --no-install supple')[0].includes('npm install '))).toEqual(
    [],
  );
});

test('every link and picture leads to a file, and to a heading that it has', () => {
  const links = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(
    links.filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))),
  ).toEqual([]);
});
