// Lays out the public API as HTML.
import hljs from 'highlight.js/lib/core';
import typescript from 'highlight.js/lib/languages/typescript';
import { Marked } from 'marked';
import type { DocComment } from './doc-comment.js';
import type { Entry, Item, Member } from './read-api.js';

/** The order on the page. */
const KINDS: Item['kind'][] = ['function', 'class', 'constant', 'type'];

hljs.registerLanguage('typescript', typescript);
const highlight = (code: string) => hljs.highlight(code, { language: 'typescript' }).value;
// A comment's angle brackets are text, as in `Observable<ClipEvent>`.
const markdown = new Marked({ renderer: { html: ({ text }) => text.replaceAll('<', '&lt;') } });

/** Gives the anchor of a public name. */
type AnchorOf = (name: string) => string | undefined;

function anchorsFrom(entry: Entry, entries: Entry[]): AnchorOf {
  return (name) => {
    const home = [entry, ...entries].find(({ items }) => items.some((item) => item.name === name));
    return home && `${home.name}.${name}`;
  };
}

function codeBlock(code: string, role: 'signature' | 'example', anchorOf: AnchorOf): string {
  const linked = highlight(code).replace(/<[^>]*>|\b[A-Z]\w+/g, (word) =>
    anchorOf(word) ? `<a href="#${anchorOf(word)}">${word}</a>` : word,
  );
  return `<pre class="${role}"><code>${linked}</code></pre>`;
}

function commentHtml({ text, examples }: DocComment, anchorOf: AnchorOf): string {
  const blocks = examples.map((example) => codeBlock(example, 'example', anchorOf));
  return markdown.parse(text, { async: false }) + blocks.join('');
}

function declarationHtml(declared: Member, anchorOf: AnchorOf): string {
  return codeBlock(declared.signature, 'signature', anchorOf) + commentHtml(declared, anchorOf);
}

function itemHtml(item: Item, anchorOf: AnchorOf): string {
  const id = anchorOf(item.name);
  const members = item.members.map((member) => `<li>${declarationHtml(member, anchorOf)}</li>`);
  return `<article id="${id}">
    <h3><a href="#${id}">${item.name}</a></h3>
    ${declarationHtml(item, anchorOf)}
    ${members.length > 0 ? `<ul class="members">${members.join('')}</ul>` : ''}
  </article>`;
}

/** What a program starts from comes first: functions, and classes that it makes itself. */
function inOrder(items: Item[]): Item[] {
  const isMade = ({ members }: Item) => members.some(({ signature }) => /^(constructor|static)\b/.test(signature));
  const rank = (item: Item) => 2 * KINDS.indexOf(item.kind) - Number(isMade(item));
  return items.toSorted((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name, 'en'));
}

/** A table of contents, and a section for each entry. */
export function renderApi(entries: Entry[]): string {
  const contents = entries.map(({ name, items }) => {
    const links = inOrder(items).map((item) => `<a class="${item.kind}" href="#${name}.${item.name}">${item.name}</a>`);
    return `<a class="entry" href="#${name}">${name}</a>${links.join('')}`;
  });
  const sections = entries.map((entry) => {
    const anchorOf = anchorsFrom(entry, entries);
    const items = inOrder(entry.items).map((item) => itemHtml(item, anchorOf));
    return `<section id="${entry.name}"><h2>${entry.name}</h2>${commentHtml(entry, anchorOf)}${items.join('')}</section>`;
  });
  return `<aside aria-label="Contents">${contents.join('')}</aside><main>${sections.join('')}</main>`;
}
