/** Shows how two lines differ, however long they are. */

import { compareWords } from "../../diff/words.js";
import { clip } from "../../text/phrases.js";
import { sharedEdges } from "../../text/similarity.js";

const LEAD = 20;

/** Both lines, cut to `length` so that their first difference stays in view. */
export function excerpts(a: string, b: string, length = 100): [string, string] {
  const { head } = sharedEdges(a, b);
  const skipped = Math.max(a.length, b.length) > length && head > length / 2 ? head - LEAD : 0;
  const excerpt = (text: string): string =>
    ((skipped > 0 ? "…" : "") + clip(text.slice(skipped), length)).toWellFormed();
  return [excerpt(a), excerpt(b)];
}

/** One line with the hunk's words as `[-…-]` and the file's as `{+…+}`. Long runs that both have are shortened. */
export function markDifference(expected: string, found: string): string {
  const parts = compareWords(expected, found);
  const marked = parts.map(({ kind, text }, i) => {
    if (kind === "added") return `{+${text}+}`;
    if (kind === "removed") return `[-${text}-]`;
    const [head, tail] = [i === 0 ? "" : text.slice(0, LEAD), i === parts.length - 1 ? "" : text.slice(-LEAD)];
    return text.length > head.length + tail.length + 3 ? `${head}…${tail}` : text;
  });
  return marked.join("").toWellFormed();
}
