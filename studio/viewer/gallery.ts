import { button, byId, element } from './dom.js';
import type { ModelEntry } from './exhibit.js';

/** A picture for each model that has one. Returns the model that the page's address names, or else the first. */
export function showGallery(models: ModelEntry[], onChoose: (model: ModelEntry) => void): ModelEntry {
  const pictured = models.filter(({ picture }) => picture);
  const hashOf = ({ name }: ModelEntry) => `#${encodeURIComponent(name.toLowerCase())}`;
  const buttons = pictured.map((model) => {
    const made = button(model.name, () => {
      history.replaceState(null, '', hashOf(model));
      onChoose(mark());
    });
    made.prepend(element('img', { src: model.picture, alt: '' }));
    return made;
  });
  const mark = () => {
    const model = models.find((other) => hashOf(other) === location.hash) ?? models[0];
    const links = Object.entries(model.files ?? {}).map(([kind, href]) => element('a', { href, download: href }, kind));
    byId('about').replaceChildren(element('b', {}, model.name), model.note ? `: ${model.note}` : '', ...links);
    for (const [i, own] of buttons.entries()) own.ariaPressed = String(pictured[i] === model);
    buttons[pictured.indexOf(model)]?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    return model;
  };
  byId('gallery').replaceChildren(...buttons);
  window.addEventListener('hashchange', () => onChoose(mark()));
  return mark();
}
