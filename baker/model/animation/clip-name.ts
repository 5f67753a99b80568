/**
 * The words of a clip's name, in lower case: `Armature|HitReact_02` has "hit" and "react". Exporters put the object's
 * name before a `|` or an `@`, and that says nothing about the clip.
 */
export function wordsOf(name: string): string[] {
  const own = name.replace(/^[^|@]*[|@]/, '');
  return (own.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+/gu) ?? []).map((word) => word.toLowerCase());
}
