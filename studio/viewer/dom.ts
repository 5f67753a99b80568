export const byId = <T extends HTMLElement>(id: string) => document.getElementById(id) as T;

/** Strings among the children are text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  fields: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), fields);
  made.append(...children);
  return made;
}

export const button = (label: string, onclick: () => void, fields: Partial<HTMLButtonElement> = {}) =>
  element('button', { type: 'button', onclick, ...fields }, label);

/** Follows a pressed pointer until it lifts. `done` is false if the browser took it away. */
export function track(start: PointerEvent, move: (event: PointerEvent) => void, end: (done: boolean) => void): void {
  const over = new AbortController();
  const listen = (type: 'pointermove' | 'pointerup' | 'pointercancel', listener: (event: PointerEvent) => void) =>
    window.addEventListener(type, (event) => event.pointerId === start.pointerId && listener(event), {
      signal: over.signal,
      capture: true,
    });
  listen('pointermove', move);
  for (const type of ['pointerup', 'pointercancel'] as const) {
    listen(type, () => {
      over.abort();
      end(type === 'pointerup');
    });
  }
}
