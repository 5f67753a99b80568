import { button, element } from '../../viewer/dom.js';

export interface Notice {
  text: string;
  /** Advice is folded to a line until it is clicked, and once dismissed it stays away. */
  kind?: 'failed' | 'warning' | 'advice' | 'done';
  actions?: Record<string, () => void>;
}

/** Milliseconds for which good news stays. */
const BRIEF = 5000;

/** Messages over the view, at most one on each topic. */
export class Notices {
  private readonly shown = new Map<string, Notice>();
  private readonly dismissedAdvice = new Set<string>();

  constructor(private readonly list: HTMLElement) {}

  show(topic: string, notice: Notice): void {
    if (this.dismissedAdvice.has(notice.text)) {
      this.clear(topic);
      return;
    }
    const isNew = this.shown.get(topic)?.text !== notice.text;
    this.shown.set(topic, notice);
    if (notice.kind === 'done') setTimeout(() => this.shown.get(topic) === notice && this.clear(topic), BRIEF);
    if (isNew) this.draw();
  }

  clear(topic: string): void {
    if (this.shown.delete(topic)) this.draw();
  }

  private draw(): void {
    // One fault often stops several kinds of work.
    const distinct = new Map([...this.shown].map(([topic, { text }]) => [text, topic]));
    this.list.replaceChildren(
      ...[...distinct].map(([text, topic]) => {
        const { kind = 'failed', actions = {} } = this.shown.get(topic) as Notice;
        const close = () => {
          if (kind === 'advice') this.dismissedAdvice.add(text);
          for (const [other, notice] of this.shown) if (notice.text === text) this.clear(other);
        };
        return element(
          'div',
          { className: kind, role: kind === 'failed' ? 'alert' : 'status' },
          element('p', kind === 'advice' ? { tabIndex: 0 } : {}, text),
          ...Object.keys(actions).map((label) => button(label, () => this.shown.get(topic)?.actions?.[label]())),
          button('×', close, { ariaLabel: 'Dismiss' }),
        );
      }),
    );
  }
}
