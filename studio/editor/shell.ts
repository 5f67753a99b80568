import { pointAt } from '../../baker/base/geometry/points.js';
import { button, byId } from '../viewer/dom.js';
import type { Disk } from './disk.js';
import type { Studio } from './state/studio.js';
import type { Tab } from './tabs/tab.js';
import { TINTS } from './view/colours.js';
import type { Pointer } from './view/viewport.js';
import { isBeingTyped, Panel } from './widgets/panel.js';

/** The frame around the tabs: their buttons, tools and hints, undo, and saving. */
export class Shell {
  private tab: Tab;
  private readonly panel = new Panel(byId('panel'));
  private isDue = false;

  constructor(
    private readonly studio: Studio,
    private readonly tabs: Tab[],
    private readonly disk: Disk,
  ) {
    const { store, viewport, work } = studio;
    [this.tab] = tabs;
    byId('tabs').replaceChildren(...tabs.map((tab) => button(tab.title, () => this.open(tab), { role: 'tab' })));
    byId('undo').onclick = () => store.undo();
    byId('redo').onclick = () => store.redo();
    byId('save').onclick = () => disk.save(false);
    byId('export').onclick = () => disk.save(true);
    window.addEventListener('keydown', (event) => this.onKey(event));
    studio.onChange = work.onChange = () => this.refresh();
    studio.onSolved = () => this.tab.open();
    studio.onFindings = () => this.tab.found?.();
    store.onChange = () => {
      studio.solve();
      this.refresh();
    };
    viewport.onPress = (pointer) => this.tab.press?.(pointer);
    viewport.onFrame = (seconds) => this.tab.frame?.(seconds);
    viewport.onHover = (pointer) => this.hover(pointer);
    studio.solve();
  }

  private open(tab: Tab): void {
    const { viewport, notices } = this.studio;
    this.tab.close?.();
    this.tab = tab;
    viewport.handles.show([]);
    viewport.cage.show();
    notices.clear('edit');
    tab.open();
    this.refresh();
  }

  /** Changes come in bursts, such as an optimizer's iterations, and a burst is drawn once. */
  private refresh(): void {
    document.body.ariaBusy = 'true';
    if (this.isDue) return;
    this.isDue = true;
    setTimeout(() => {
      this.isDue = false;
      this.draw();
    });
  }

  private draw(): void {
    const { studio, tab } = this;
    const { store, work } = studio;
    document.body.dataset.tab = tab.title;
    const isSaved = store.isSaved && !studio.draft;
    document.title = `${isSaved ? '' : '• '}${store.name} – Supple studio`;
    byId('name').textContent = store.name;
    byId('unsaved').textContent = isSaved ? '' : '(not saved)';
    for (const [i, own] of [...byId('tabs').children].entries()) own.ariaSelected = String(this.tabs[i] === tab);
    byId<HTMLButtonElement>('undo').disabled = store.state.past.length === 0;
    byId<HTMLButtonElement>('redo').disabled = store.state.future.length === 0;
    const progress = work.isBusy('bake') || studio.report ? studio.progress : '';
    byId('progress').textContent = work.isBusy('view')
      ? 'Building the body…'
      : work.isBusy('save') && !progress
        ? 'Writing…'
        : progress;
    this.drawTools();
    this.panel.show(() => tab.panel());
    tab.draw?.();
    studio.viewport.redraw();
    document.body.ariaBusy = String(work.isBusy());
  }

  private drawTools(): void {
    const { tab } = this;
    const tools = tab.tools();
    const names = typeof tools === 'string' ? [] : Object.keys(tools);
    if (!names.includes(tab.tool)) tab.tool = names[0] ?? '';
    byId('hint').textContent = typeof tools === 'string' ? tools : tools[tab.tool];
    const strip = byId('tools');
    const take = (tool: string) => () => {
      this.tab.tool = tool;
      this.refresh();
    };
    if (strip.textContent !== names.join('')) strip.replaceChildren(...names.map((name) => button(name, take(name))));
    for (const own of strip.children) own.ariaPressed = String(own.textContent === tab.tool);
  }

  private hover(pointer?: Pointer): void {
    const { viewport, hand, places } = this.studio;
    const hit = this.tab.brushes?.() ? pointer?.hit : undefined;
    if (!hit || !places) viewport.cursor.show([]);
    else {
      const [centre, radius] = this.tab.grips
        ? [pointAt(viewport.figures[0].positions, hit.vertex), hand.brush]
        : [hit.point.asArray(), places.dabAt(hit.rest, hand.brush)[3] / places.shape.frame.size];
      viewport.cursor.show([{ centre, radius, colour: TINTS.pull }]);
    }
    viewport.redraw();
  }

  private onKey(event: KeyboardEvent): void {
    const { store } = this.studio;
    const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : '';
    const field = document.activeElement as HTMLElement;
    // Only then has the field an undo of its own.
    const isTyping = field.matches('textarea') || isBeingTyped(field);
    if (key === 's') {
      // What is being typed belongs in the file.
      if (isTyping) field.blur();
      void this.disk.save(false);
    } else if (isTyping || (key !== 'z' && key !== 'y')) return;
    else if (key === 'y' || event.shiftKey) store.redo();
    else store.undo();
    event.preventDefault();
  }
}
