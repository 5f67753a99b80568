// Where a browser keeps each of its tabs' work. A tab holds a lock on its own slot, so no other writes there.
import type { Backup, History } from './store.js';

export interface BrowserTab {
  /** Shared by all tabs, and outlives them. */
  local: Pick<Storage, 'getItem' | 'setItem' | 'removeItem' | 'key' | 'length'>;
  /** This tab's own, and outlives a reload. A duplicated tab starts with a copy. */
  session: Pick<Storage, 'getItem' | 'setItem'>;
  /** Takes a lock, unless another page keeps it for `patience` milliseconds. The result lets go of it. */
  lock(name: string, patience: number): Promise<(() => void) | undefined>;
}

interface Slot {
  history: History;
  /** When it was written, in milliseconds. */
  time: number;
}

/** Milliseconds for the page before a reload to let go of its lock. */
const HANDOVER = 1000;

export const thisTab = (): BrowserTab => ({
  local: localStorage,
  session: sessionStorage,
  lock: (name, patience) =>
    new Promise((resolve) => {
      const options = patience > 0 ? { signal: AbortSignal.timeout(patience) } : { ifAvailable: true };
      navigator.locks
        .request(name, options, (lock) =>
          lock ? new Promise<void>((release) => resolve(release)) : resolve(undefined),
        )
        .catch(() => resolve(undefined));
    }),
});

function slotAt({ local }: BrowserTab, key: string): Slot | undefined {
  try {
    const slot: Slot = JSON.parse(local.getItem(key) ?? '');
    return typeof slot.history.text === 'string' ? slot : undefined;
  } catch {
    return undefined;
  }
}

/** Locks the slots that no open tab has. Those with unsaved work come first, and then the newest. */
async function abandonedSlots(tab: BrowserTab, prefix: string) {
  const keys = Array.from({ length: tab.local.length }, (_, i) => tab.local.key(i) ?? '');
  const found = [];
  for (const key of keys.filter((other) => other.startsWith(prefix))) {
    const release = await tab.lock(key, 0);
    if (!release) continue;
    const { history, time = 0 } = slotAt(tab, key) ?? {};
    found.push({ key, release, time, isUnsaved: history?.text !== history?.file });
  }
  return found.sort((a, b) => Number(b.isUnsaved) - Number(a.isUnsaved) || b.time - a.time);
}

/**
 * The tab's own slot after a reload; else one that a closed tab left; else a new one. `waiting` counts the other closed
 * tabs that left unsaved work. There is no `backup` if the browser refuses storage.
 */
export async function claimBackup(path: string, open: () => BrowserTab): Promise<{ backup?: Backup; waiting: number }> {
  try {
    const tab = open();
    const prefix = `supple:${JSON.stringify(path)}:`;
    const last = tab.session.getItem(prefix);
    const own = last && (await tab.lock(last, HANDOVER)) ? last : undefined;
    const others = await abandonedSlots(tab, prefix);
    const known = own ?? others.shift()?.key;
    const key = known ?? prefix + crypto.randomUUID();
    for (const other of others) {
      // What is on disk need not fill the browser's few megabytes.
      if (!other.isUnsaved) tab.local.removeItem(other.key);
      other.release();
    }
    if (!known) await tab.lock(key, 0);
    tab.session.setItem(prefix, key);
    const backup: Backup = {
      kept: slotAt(tab, key)?.history,
      write: (history) => tab.local.setItem(key, JSON.stringify({ history, time: Date.now() } satisfies Slot)),
    };
    return { backup, waiting: others.filter(({ isUnsaved }) => isUnsaved).length };
  } catch {
    return { waiting: 0 };
  }
}
