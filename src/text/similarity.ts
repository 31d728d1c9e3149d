import { clip } from "./phrases.js";

const LONGEST_COMPARED = 200;
/** How many shared characters are shown beside a difference. */
export const LEAD = 20;

/** How many characters, or words, two texts share at their start, and then at their end. */
export function sharedEdges(a: ArrayLike<string>, b: ArrayLike<string>): { head: number; tail: number } {
  const shortest = Math.min(a.length, b.length);
  let head = 0;
  let tail = 0;
  while (head < shortest && a[head] === b[head]) head++;
  while (head + tail < shortest && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return { head, tail };
}

/** From 0 to 1: the share of the longer text that needs no edit to become the other. */
export function similarity(a: string, b: string): number {
  if (a === b) return 1;
  const { head, tail } = sharedEdges(a, b);
  const distance = editDistance(a.slice(head, a.length - tail), b.slice(head, b.length - tail));
  return 1 - distance / Math.max(a.length, b.length);
}

/** The most similar option, if any is at least `floor` alike. */
export function closest(wanted: string, options: Iterable<string>, floor = 0.6): string | undefined {
  let best: string | undefined;
  let bestScore = floor;
  for (const option of options) {
    const score = similarity(wanted.toLowerCase(), option.toLowerCase());
    if (score >= bestScore) [best, bestScore] = [option, score];
  }
  return best;
}

function editDistance(a: string, b: string): number {
  const longest = Math.max(a.length, b.length);
  if (longest > LONGEST_COMPARED) return longest;
  const row = Array.from({ length: b.length + 1 }, (_, j) => j);
  let left = b.length;
  for (let i = 0; i < a.length; i++) {
    let diagonal = i;
    left = i + 1;
    for (let j = 1; j <= b.length; j++) {
      const above = row[j] ?? 0;
      left = Math.min(above + 1, left + 1, diagonal + (a[i] === b[j - 1] ? 0 : 1));
      row[j] = left;
      diagonal = above;
    }
  }
  return left;
}

/** Both lines, cut to `length` so that their first difference stays in view. */
export function excerpts(a: string, b: string, length = 100): [string, string] {
  const { head } = sharedEdges(a, b);
  const skipped = Math.max(a.length, b.length) > length && head > length / 2 ? head - LEAD : 0;
  const excerpt = (text: string): string =>
    ((skipped > 0 ? "…" : "") + clip(text.slice(skipped), length)).toWellFormed();
  return [excerpt(a), excerpt(b)];
}
