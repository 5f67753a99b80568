// Keeps the page and the files on disk in step, and never lets one overwrite the other unasked.
import { messageOf } from '../../baker/base/errors.js';
import { short } from '../../baker/base/wording.js';
import { element } from '../viewer/dom.js';
import { call, LostServer } from './state/api.js';
import type { Studio } from './state/studio.js';

/** Milliseconds between looks at the disk. */
const POLL = 1500;

export class Disk {
  private isLost = false;
  /** Counts saves, so that a look which began before one is not believed. */
  private saves = 0;
  private conflict: string | undefined;

  /** `files` changes when a file that the recipe names does. */
  constructor(
    private readonly studio: Studio,
    private readonly output: string,
    private files: string,
  ) {
    studio.work.onLost = () => this.lose();
    window.addEventListener('beforeunload', (event) => {
      if (studio.draft || (!studio.store.isSaved && !studio.store.isBackedUp)) event.preventDefault();
    });
    void this.watch();
  }

  /** With `exporting`, the baked file too. The recipe goes first, so that the command line can bake the same. */
  async save(exporting: boolean): Promise<void> {
    const { store, notices, work } = this.studio;
    await work.start('save', async (signal) => {
      const isWhole = (await this.studio.draft?.keep()) ?? true;
      const { text, base } = store.state;
      const { written, saved } = await call('save', { text, base }, signal).finally(() => this.saves++);
      if (!written) return this.offerMerge(saved as string);
      store.rebase(text);
      this.endConflict();
      const exported = exporting ? await call('export', { text }, signal) : undefined;
      const wrote = exported ? `, and wrote ${this.output} (${short(exported.bytes / 1e6)} MB)` : '';
      const without = isWhole ? '' : ' The recording is not in it: press Keep under Play, and save again.';
      notices.show('disk', { kind: isWhole ? 'done' : 'warning', text: `Saved ${store.name}${wrote}.${without}` });
    });
  }

  private async watch(): Promise<never> {
    for (;;) {
      try {
        await this.look();
        this.studio.notices.clear('status');
      } catch (error) {
        if (error instanceof LostServer) this.lose();
        else this.studio.notices.show('status', { text: messageOf(error) });
      }
      await new Promise((resolve) => setTimeout(resolve, POLL));
    }
  }

  private async look(): Promise<void> {
    const { store, notices, work } = this.studio;
    const saves = this.saves;
    const { recipe, saved, files } = await call('status', {});
    // Another project's studio may have taken the port.
    if (recipe !== store.path) throw new LostServer();
    if (this.isLost || files !== this.files) this.studio.solve(true);
    [this.isLost, this.files] = [false, files];
    notices.clear('server');
    if (saves !== this.saves || work.isBusy('save')) return;
    if (saved === undefined || saved === store.text || saved === store.state.base) {
      store.rebase(saved);
      this.endConflict();
    } else if (store.isSaved) this.take(saved);
    else if (saved !== this.conflict) this.offerMerge(saved);
  }

  private take(saved: string): void {
    const { store, notices } = this.studio;
    store.take(saved);
    this.endConflict();
    notices.show('disk', { kind: 'done', text: `Read ${store.name} again. Undo goes back to what was here.` });
  }

  /** So that it is offered again if Undo brings it back. */
  private endConflict(): void {
    if (this.conflict !== undefined) this.studio.notices.clear('disk');
    this.conflict = undefined;
  }

  private offerMerge(saved: string): void {
    const { store, notices } = this.studio;
    this.conflict = saved;
    const merge = () => {
      try {
        const conflicts = store.mergeInto(saved);
        this.endConflict();
        const kept = conflicts.length > 0 ? ` Both changed ${conflicts.join(', ')}; there the file's stays.` : '';
        notices.show('disk', { kind: kept ? 'warning' : 'done', text: `Merged, and not yet saved.${kept}` });
      } catch (error) {
        notices.show('edit', { text: `They cannot be merged: ${messageOf(error)}` });
      }
    };
    const overwrite = () => {
      store.rebase(saved);
      void this.save(false);
    };
    notices.show('disk', {
      text: `${store.name} has changed on disk, so saving would overwrite that. Your changes are still here.`,
      actions: { 'Merge both': merge, "Take the file's": () => this.take(saved), 'Save mine over it': overwrite },
    });
  }

  private lose(): void {
    const { store, notices } = this.studio;
    const download = () => {
      const href = URL.createObjectURL(new Blob([store.text], { type: 'application/json' }));
      element('a', { href, download: store.name }).click();
    };
    this.isLost = true;
    notices.show('server', {
      text: 'The server is gone. Your work is kept in this browser: start `supple studio` again on the same port.',
      actions: { 'Download the recipe': download },
    });
  }
}
