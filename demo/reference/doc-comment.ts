export interface DocComment {
  /** Markdown. */
  text: string;
  /** TypeScript, from each `@example`. */
  examples: string[];
}

/** Reads a TSDoc comment, given with its delimiters. Tags other than `@example` are dropped. */
export function readDocComment(comment = ''): DocComment {
  const bare = comment.replace(/^\/\*\*|\*\/$/g, '').replace(/^[ \t]*(\* ?)?/gm, '');
  const [text, ...tags] = `\n${bare}`.split(/\n@(?=example\b|packageDocumentation\b|param\b|returns\b|throws\b)/);
  const examples = tags
    .filter((tag) => tag.startsWith('example'))
    .map((tag) => tag.replace(/^example|^```\w*$/gm, '').trim())
    .filter(Boolean);
  return { text: text.trim(), examples };
}
