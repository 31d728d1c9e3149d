/** Which lines of a file an answer has shown. */

import type { Range } from "./lines.js";

/** The lines of `earlier`, and those that `text` shows as `N<TAB>text`, as few ranges and in order. */
export function withLinesShownIn(text: string, earlier: Range[] = []): Range[] {
  const lines = Array.from(text.matchAll(/(?:^|\n)(\d+)\t/g), ([, number]) => Number(number) - 1);
  const ranges = [...earlier, ...lines.map((line) => ({ start: line, end: line + 1 }))];
  const union: Range[] = [];
  for (const { start, end } of ranges.sort((a, b) => a.start - b.start)) {
    const last = union.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else union.push({ start, end });
  }
  return union;
}
