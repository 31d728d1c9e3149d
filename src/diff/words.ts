/** Which removed line became which added line, and the words in which the two differ. */

import { diffArrays } from "diff";
import type { Range } from "../text/lines.js";
import { sharedEdges } from "../text/similarity.js";

const WORD = /[\p{L}\p{N}_]+|\s+|./gsu;
const LEAST_LIKENESS = 0.5;
/** With more pairs than this to weigh, each line is compared only with the one opposite. */
const MOST_WEIGHED = 900;
/** Only this much of a line counts towards its likeness. */
const LONGEST_WEIGHED = 2000;
/** Past these, all between the first and the last difference counts as changed. */
const [LONGEST_COMPARED, MOST_CHANGED_WORDS, LONGEST_WORD] = [250_000, 100, 300];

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
const wordsIn = (line: string): Set<string> => new Set(line.slice(0, LONGEST_WEIGHED).match(/[\p{L}\p{N}_]+|\S/gu));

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

/** A part of a line that both its versions have, or only one. */
export interface Stretch {
  kind: "same" | "removed" | "added";
  text: string;
}

/** Two versions of a line, word by word. A change inside a very long word, as in base64, is found by its characters. */
export function compareWords(old: string, fresh: string): Stretch[] {
  const isShort = Math.max(old.length, fresh.length) <= LONGEST_COMPARED;
  const options = { maxEditLength: MOST_CHANGED_WORDS };
  const parts = isShort ? diffArrays(old.match(WORD) ?? [], fresh.match(WORD) ?? [], options) : undefined;
  const words = parts?.map(
    ({ added, removed, value }): Stretch => ({
      kind: added ? "added" : removed ? "removed" : "same",
      text: value.join(""),
    }),
  );
  if (words?.every(({ kind, text }) => kind === "same" || text.length <= LONGEST_WORD)) return words;
  const { head, tail } = sharedEdges(old, fresh);
  return [
    { kind: "same", text: old.slice(0, head) },
    { kind: "removed", text: old.slice(head, old.length - tail) },
    { kind: "added", text: fresh.slice(head, fresh.length - tail) },
    { kind: "same", text: old.slice(old.length - tail) },
  ];
}

/** The characters to mark in the old line, or in the new. */
export function marksOf(stretches: Stretch[], side: "removed" | "added"): Range[] {
  const marks: Range[] = [];
  let [start, between] = [0, ""];
  for (const { kind, text } of stretches.filter(({ kind }) => kind === side || kind === "same")) {
    const [end, last] = [start + text.length, marks.at(-1)];
    // Marks with only a space between them read better as one.
    if (kind === side && last && between === " ") last.end = end;
    else if (kind === side) marks.push({ start, end });
    [start, between] = [end, kind === side ? "" : between + text];
  }
  return marks;
}
