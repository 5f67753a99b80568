import { expect, test } from 'vitest';
import { claimBackup } from '../../../studio/editor/recipe/backup.ts';
import { RecipeStore } from '../../../studio/editor/recipe/store.ts';

const ranked = (rank) => `{ "model": "a.obj", "rank": ${rank} }`;
const SAVED = ranked(8);

function storageOf(items = new Map()) {
  return {
    items,
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
    key: (index) => [...items.keys()][index],
    get length() {
      return items.size;
    },
  };
}

/** The result opens a tab. A page's locks go when it does. */
function browserWith(local = storageOf()) {
  const holders = new Map();
  return async function open(session = storageOf()) {
    const page = {};
    const lock = async (name) =>
      holders.has(name) ? undefined : holders.set(name, page) && (() => holders.delete(name));
    const { backup, waiting } = await claimBackup('/art/a.json', () => ({ local, session, lock }));
    const close = () => {
      for (const [name, holder] of holders) if (holder === page) holders.delete(name);
    };
    return {
      store: new RecipeStore('/art/a.json', { text: SAVED, base: SAVED }, backup),
      waiting,
      close,
      reload: () => close() ?? open(session),
      duplicate: () => open(storageOf(new Map(session.items))),
    };
  };
}

test.each(['new', 'duplicated'])(
  "a %s tab leaves the first's work alone, and each has its own after a reload",
  async (kind) => {
    const open = browserWith();
    const first = await open();
    first.store.setText(ranked(9));
    const second = await (kind === 'new' ? open() : first.duplicate());
    second.store.setText(ranked(10));
    expect([(await first.reload()).store.text, (await second.reload()).store.text]).toEqual([ranked(9), ranked(10)]);
  },
);

test("closed tabs' unsaved work comes back, a tab for each, and saved work is cleared away", async () => {
  const local = storageOf();
  const open = browserWith(local);
  const tabs = [await open(), await open(), await open()];
  for (const [i, { store }] of tabs.entries()) store.setText(ranked(9 + i));
  tabs[2].store.rebase(ranked(11));
  for (const tab of tabs) tab.close();
  const again = [await open(), await open(), await open()];
  expect(again.map(({ store }) => store.text).sort()).toEqual([ranked(10), SAVED, ranked(9)]);
  expect([again.map(({ waiting }) => waiting), local.length]).toEqual([[1, 0, 0], 2]);
});

test.each([
  ['refused', undefined],
  ['full', Object.assign(storageOf(), { setItem: () => expect.unreachable() })],
])('work is not said to be backed up where storage is %s', async (_, local) => {
  const { store } = await browserWith(local ?? null)();
  store.setText(ranked(9));
  expect([store.text, store.isBackedUp]).toEqual([ranked(9), false]);
});
