/** Measures and cuts values by their size in bytes of JSON. A budget is such a size. */

import type { AnyResult } from "./types.js";

export const sizeOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));

/** As much of the text as fits, from its start. */
function cut(text: string, budget: number): string {
  let kept = text.slice(0, Math.max(budget, 0));
  for (let size = sizeOf(kept); size > budget && kept !== ""; size = sizeOf(kept)) {
    kept = kept.slice(0, Math.floor((kept.length * budget) / size));
  }
  return kept.length < text.length ? kept.replace(/[\ud800-\udbff]$/, "") : text;
}

/** Whole lines, unless even the first is too long. */
export function cutAtLine(text: string, budget: number): string {
  const kept = cut(text, budget);
  return kept === text ? text : kept.slice(0, kept.lastIndexOf("\n") + 1) || kept;
}

/** As much of the text as fits, with an ellipsis if that is not all. */
export function shorten(text: string, budget: number): string {
  const kept = cut(text, budget);
  return kept === text ? text : `${kept}…`;
}

/** As many entries as fit, from the start. */
export function firstThatFit<T>(entries: T[], budget: number): T[] {
  let used = 0;
  const count = entries.findIndex((entry) => {
    used += sizeOf(entry) + 1;
    return used > budget;
  });
  return count < 0 ? entries : entries.slice(0, count);
}

/** Marks a result as cut, and adds to its message. */
export const markTruncated = (result: AnyResult, ...notes: string[]): AnyResult => ({
  ...result,
  message: [result.message, ...notes].join(" "),
  truncated: true,
});
