import { type FolderApi, Pane } from 'tweakpane';
import { element } from '../../viewer/dom.js';

interface Field<Value> {
  label: string;
  value: Value;
  set(value: Value): void;
  disabled?: boolean;
}

export type Control =
  | (Field<number> & { range: [min: number, max: number, step: number] })
  | (Field<string> & { choices?: [value: string, label: string][] })
  | Field<boolean>
  | { button: string; run(): void; disabled?: boolean }
  | { note: string };

/** By title. A control that is false is left out. */
export type Sections = Record<string, (Control | false | undefined)[] | false | undefined>;

export const plainChoices = (names: readonly string[]) => names.map((name): [string, string] => [name, name]);

/** Whether a field of a panel has text that is not yet confirmed. */
export const isBeingTyped = (field: Element) => field instanceof HTMLInputElement && field.value !== field.defaultValue;

/** A Tweakpane that is described anew after each change, and rebuilt only if that looks different. */
export class Panel {
  private pane: Pane | undefined;
  private describe: () => Sections = () => ({});
  private drawn = '';
  private isPressed = false;

  constructor(private readonly container: HTMLElement) {
    container.addEventListener('pointerdown', ({ target }) => {
      // A list swallows the pointer's release.
      this.isPressed = !(target instanceof HTMLSelectElement);
    });
    for (const type of ['pointerup', 'pointercancel'])
      window.addEventListener(type, () => {
        this.isPressed = false;
        setTimeout(() => this.draw());
      });
  }

  show(describe: () => Sections): void {
    this.describe = describe;
    // Not within a control's own event.
    queueMicrotask(() => this.draw());
  }

  private draw(): void {
    const sections = this.describe();
    const description = JSON.stringify(sections);
    if (this.isPressed || description === this.drawn) return;
    this.drawn = description;
    const focused = this.container.contains(document.activeElement) ? document.activeElement?.ariaLabel : undefined;
    this.pane?.dispose();
    this.pane = new Pane({ container: this.container });
    for (const [title, controls] of Object.entries(sections)) {
      const folder = controls && this.pane.addFolder({ title });
      for (const [i, control] of (controls || []).entries())
        if (folder && control) this.add(folder, control, () => (this.describe()[title] || [])[i] || control);
    }
    const inputs = this.container.querySelectorAll<HTMLElement>('[aria-label]');
    [...inputs].find(({ ariaLabel }) => ariaLabel === focused)?.focus({ preventScroll: true });
  }

  /** `latest` describes the control anew: the press that works it may just have confirmed another field. */
  private add(folder: FolderApi, control: Control, latest: () => Control): void {
    if ('note' in control) {
      folder.addBlade({ view: 'separator' }).element.replaceChildren(element('p', { className: 'note' }, control.note));
    } else if ('button' in control) {
      const made = folder.addButton({ title: control.button, disabled: control.disabled });
      made.on('click', () => (latest() as typeof control).run());
      (made.element.querySelector('button') as HTMLElement).ariaLabel = control.button;
    } else {
      const { label, value, disabled } = control;
      const [min, max, step] = 'range' in control ? control.range : [];
      const options = 'choices' in control ? control.choices?.map(([own, text]) => ({ value: own, text })) : undefined;
      const made = folder.addBinding({ value }, 'value', {
        label,
        disabled,
        min,
        max,
        step,
        options,
        view: options ? undefined : 'text',
      });
      made.on('change', (event) => {
        if (!event.last) return;
        // A value that is refused goes back to what it was.
        this.drawn = '';
        (latest() as Field<typeof value>).set(event.value);
        this.show(this.describe);
      });
      const field = made.element.querySelector('input, select') as HTMLElement;
      field.ariaLabel = label;
      if (field instanceof HTMLInputElement) field.defaultValue = field.value;
    }
  }
}
