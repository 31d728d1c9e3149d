/** The three-way merge of one line, word by word. */

import { diffArrays } from "diff";
import { CJK, type Range } from "../text/lines.js";

/** The characters `start` up to `end` of a line, which are `was`, give way to `text`. */
export interface WordChange extends Range {
  was: string;
  text: string;
}

/** Chinese and Japanese have no spaces between words, so each of their characters counts as one. */
const WORD = new RegExp(String.raw`(?:(?!${CJK})[\p{L}\p{N}\p{M}\p{Cs}_])+|\s+|.\p{M}*`, "gsu");
const MOST_CHANGED_WORDS = 1000;

/** A line's words, with each run of spaces and each sign between them. */
export const wordsOf = (line: string): string[] => line.match(WORD) ?? [];

/** The runs of words in which `other` differs from `base`, in order. */
export function wordChanges(base: string, other: string): WordChange[] {
  const parts = diffArrays(wordsOf(base), wordsOf(other), { maxEditLength: MOST_CHANGED_WORDS });
  if (!parts) return [{ start: 0, end: base.length, was: base, text: other }];
  const changes: WordChange[] = [];
  let [at, open]: [number, WordChange | undefined] = [0, undefined];
  for (const { added, removed, value } of parts) {
    const words = value.join("");
    if (!added && !removed) open = undefined;
    else {
      if (!open) changes.push({ start: at, end: at, was: "", text: "" });
      open = changes.at(-1);
    }
    if (!added) at += words.length;
    if (open && added) open.text += words;
    else if (open) [open.was, open.end] = [open.was + words, at];
  }
  return changes;
}

/** Whether two changes are to the same words. Two insertions at one point are, since they have no order. */
export function clash(a: WordChange, b: WordChange): boolean {
  return (a.start < b.end && b.start < a.end) || (a.start === b.start && a.end === b.end);
}

/** The line with changes made, of which no two may clash. */
export function withWordChanges(base: string, changes: WordChange[]): string {
  let [merged, at] = ["", 0];
  for (const { start, end, text } of changes.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    merged += base.slice(at, start) + text;
    at = end;
  }
  return merged + base.slice(at);
}
