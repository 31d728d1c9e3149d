/** Which removed line became which added line, and the words in which the two differ. */

import { type ChangeObject, diffArrays } from "diff";
import type { Range } from "../text/lines.js";
import { sharedEdges } from "../text/similarity.js";

const WORD = /[\p{L}\p{N}_]+|\s+|./gsu;
const LEAST_LIKENESS = 0.5;
/** With more pairs than this to weigh, each line is compared only with the one opposite. */
const MOST_WEIGHED = 900;
/** Past these, all between the first and the last difference is marked. */
const LONGEST_COMPARED = 2000;
const MOST_CHANGED_WORDS = 40;

/** For each removed line that has a like one among the added, the two indexes. Both rise. */
export function pairLines(removed: string[], added: string[]): [number, number][] {
  if (removed.length === 0 || added.length === 0) return [];
  const [old, fresh] = [removed.map(wordsIn), added.map(wordsIn)];
  const weigh = (i: number, j: number): number => likeness(old[i] ?? NONE, fresh[j] ?? NONE);
  const opposite = old.flatMap((_, i): [number, number][] => (i < fresh.length && weigh(i, i) > 0 ? [[i, i]] : []));
  const isSettled = opposite.length === Math.max(old.length, fresh.length);
  return isSettled || old.length * fresh.length > MOST_WEIGHED ? opposite : bestPairs(old.length, fresh.length, weigh);
}

const NONE = new Set<string>();
const wordsIn = (line: string): Set<string> => new Set(line.slice(0, LONGEST_COMPARED).match(/[\p{L}\p{N}_]+|\S/gu));

/** From 0 to 1, by the length of the words that both have. Lines that are too unlike get 0. */
function likeness(a: Set<string>, b: Set<string>): number {
  let [shared, all] = [0, 0];
  for (const word of a) {
    all += word.length;
    if (b.has(word)) shared += 2 * word.length;
  }
  for (const word of b) all += word.length;
  if (all === 0) return LEAST_LIKENESS;
  return shared / all >= LEAST_LIKENESS ? shared / all : 0;
}

/** The rising pairs with the greatest weight in all. */
function bestPairs(rows: number, columns: number, weigh: (i: number, j: number) => number): [number, number][] {
  const totals = new Float64Array((rows + 1) * (columns + 1));
  const bestFrom = (i: number, j: number): number => totals[i * (columns + 1) + j] ?? 0;
  for (let i = rows - 1; i >= 0; i--) {
    for (let j = columns - 1; j >= 0; j--) {
      const paired = weigh(i, j) + bestFrom(i + 1, j + 1);
      totals[i * (columns + 1) + j] = Math.max(paired, bestFrom(i + 1, j), bestFrom(i, j + 1));
    }
  }
  const pairs: [number, number][] = [];
  for (let i = 0, j = 0; i < rows && j < columns; ) {
    if (bestFrom(i, j) === bestFrom(i + 1, j)) i++;
    else if (bestFrom(i, j) === bestFrom(i, j + 1)) j++;
    else pairs.push([i++, j++]);
  }
  return pairs;
}

/** The characters to mark in the old line, and in the new. */
export function changedWords(old: string, fresh: string): [Range[], Range[]] {
  const isShort = Math.max(old.length, fresh.length) <= LONGEST_COMPARED;
  const compared = isShort ? compareWords(old.match(WORD) ?? [], fresh.match(WORD) ?? []) : undefined;
  if (!compared?.parts) {
    const { head, tail } = sharedEdges(old, fresh);
    return [[{ start: head, end: old.length - tail }], [{ start: head, end: fresh.length - tail }]];
  }
  const { offset, parts } = compared;
  const marksIn = (text: string, side: "removed" | "added"): Range[] => {
    const marks: Range[] = [];
    let start = offset;
    for (const part of parts) {
      if (part[side === "added" ? "removed" : "added"]) continue;
      const [end, last] = [start + part.value.join("").length, marks.at(-1)];
      // Marks with only a space between them read better as one.
      if (part[side] && last && text.slice(last.end, start) === " ") last.end = end;
      else if (part[side]) marks.push({ start, end });
      start = end;
    }
    return marks;
  };
  return [marksIn(old, "removed"), marksIn(fresh, "added")];
}

/** The runs of equal and changed words, from the first that differs, which is `offset` characters into both lines. */
function compareWords(old: string[], fresh: string[]): { offset: number; parts?: ChangeObject<string[]>[] } {
  const { head, tail } = sharedEdges(old, fresh);
  const middleOf = (words: string[]): string[] => words.slice(head, words.length - tail);
  return {
    offset: old.slice(0, head).join("").length,
    parts: diffArrays(middleOf(old), middleOf(fresh), { maxEditLength: MOST_CHANGED_WORDS }),
  };
}
