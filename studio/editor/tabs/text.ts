import { byId } from '../../viewer/dom.js';
import { withLineEndsOf } from '../recipe/rewrite.js';
import type { Studio } from '../state/studio.js';
import type { Tab } from './tab.js';

/** Milliseconds without a key press, after which what was typed is one change. */
const TYPING = 500;

/** The recipe as text, for the fields that have no control. */
export class TextTab implements Tab {
  readonly title = 'Recipe';
  tool = '';
  private readonly area = byId<HTMLTextAreaElement>('text');
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly studio: Studio) {
    this.area.oninput = () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.close(), TYPING);
    };
    this.area.onblur = () => this.close();
    window.addEventListener('beforeunload', () => this.close());
  }

  tools = () => 'All that you do here is in this text. It may have comments.';
  panel = () => ({});

  open(): void {
    this.studio.viewport.arrange(['']);
    const { viewport, places } = this.studio;
    if (places) viewport.figures[0].move(places.shape.positions.slice());
    viewport.figures[0]?.paint(this.studio.colours());
  }

  /** Takes in what has been typed. */
  close(): void {
    if (this.timer === undefined) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.studio.store.setText(withLineEndsOf(this.studio.store.text, this.area.value));
  }

  draw(): void {
    const text = this.studio.store.text.replace(/\r\n?/g, '\n');
    if (this.timer === undefined && this.area.value !== text) this.area.value = text;
  }
}
