import { leastBy } from '../../base/collections.js';
import { wordsOf } from './clip-name.js';

/** In order of preference. */
const FAVOURITES = [/^(idle|idling)$/, /^walk(ing)?$/, /^run(ning)?$/];

/** The clip to show a model in: its plainest idle, walk or run, or else its first loop, or else its first clip. */
export function openingClip(clips: readonly { name: string; loop: boolean }[]): string | undefined {
  const loops = clips.filter(({ loop }) => loop).map(({ name }) => name);
  for (const favourite of FAVOURITES) {
    const named = loops.filter((name) => wordsOf(name).some((word) => favourite.test(word)));
    if (named.length > 0) return leastBy(named, (name) => wordsOf(name).length);
  }
  return loops[0] ?? clips[0]?.name;
}
