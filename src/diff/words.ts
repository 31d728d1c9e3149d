/** Which removed line became which added line, and the words in which the two differ. */

import { diffArrays } from "diff";
import type { Range } from "../text/lines.js";
import { sharedEdges } from "../text/similarity.js";
import { wordsOf } from "./word-merge.js";

const WORD = /[\p{L}\p{N}_]+|\s+|./gsu;
const LEAST_LIKENESS = 0.5;
/** What two lines weigh that set the same name to unlike values. Any pair of like lines outweighs them. */
const SAME_NAME = 0.2;
/** How far a line may stand from its partner, beyond what the difference in the numbers of lines explains. */
const DRIFT = 30;
/** With more pairs than this to weigh for each line, a line is compared only with the one opposite. */
const MOST_WEIGHED = 100;
/** Only this much of a line counts towards its likeness. */
const LONGEST_WEIGHED = 2000;
/** Past these, all between the first and the last difference counts as changed. */
const [LONGEST_COMPARED, MOST_CHANGED_WORDS, LONGEST_WORD] = [250_000, 100, 300];

/** For each removed line that has a like one among the added, the two indexes. Both rise. */
export function pairLines(removed: string[], added: string[]): [number, number][] {
  if (removed.length === 0 || added.length === 0) return [];
  const [old, fresh] = [removed.map(traitsOf), added.map(traitsOf)];
  const weigh = (i: number, j: number): number => likeness(old[i] ?? NONE, fresh[j] ?? NONE);
  const opposite = old.flatMap((_, i): [number, number][] => (i < fresh.length && weigh(i, i) > 0 ? [[i, i]] : []));
  const [fewer, more] = [Math.min(old.length, fresh.length), Math.max(old.length, fresh.length)];
  const isSettled = opposite.length === more;
  const isTooMuch = fewer * (more - fewer + 2 * DRIFT) > MOST_WEIGHED * (fewer + more);
  return isSettled || isTooMuch ? opposite : bestPairs(old.length, fresh.length, weigh);
}

/** With more pairs than this to weigh, lines are not sought out of their order. */
const MOST_PAIRS = 40_000;

/** As `pairLines`, but a line may have moved. The most alike are paired first, and among equals those opposite. */
export function pairAnywhere(removed: string[], added: string[]): [number, number][] {
  if (removed.length * added.length > MOST_PAIRS) return pairLines(removed, added);
  const describe = (line: string): [Traits, string[]] => [
    traitsOf(line),
    wordsOf(line.slice(0, LONGEST_WEIGHED).trim()),
  ];
  const fresh = added.map(describe);
  const candidates = removed
    .map(describe)
    .flatMap(([traits, words], i) =>
      fresh.map(([other, its], j) => ({ i, j, weight: likeness(traits, other) || likenessOfShapes(words, its) })),
    )
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight || Math.abs(a.i - a.j) - Math.abs(b.i - b.j));
  const [pairs, taken] = [new Map<number, number>(), new Set<number>()];
  for (const { i, j } of candidates) {
    if (pairs.has(i) || taken.has(j)) continue;
    pairs.set(i, j);
    taken.add(j);
  }
  return [...pairs];
}

/** What a line's likeness to another goes by. */
interface Traits {
  words: Set<string>;
  /** The length of those words in all. */
  size: number;
  /** The name that the line sets, as `env:` in `env: staging`, or `port` in `port 80`. */
  name?: string;
}

const NONE: Traits = { words: new Set(), size: 0 };
const NAME = /^(?:[^:=]+[:=]|\w+(?=\s+\S+$))/;

function traitsOf(line: string): Traits {
  const text = line.slice(0, LONGEST_WEIGHED).trim();
  const words = new Set(text.match(/[\p{L}\p{N}_]+|\S/gu));
  return { words, size: [...words].join("").length, name: NAME.exec(text)?.[0] };
}

/** From 0 to 1, by the length of the words that both have. Lines that are too unlike get 0. */
function likeness(a: Traits, b: Traits): number {
  if (a.size + b.size === 0) return LEAST_LIKENESS;
  let shared = 0;
  for (const word of a.words) {
    if (b.words.has(word)) shared += 2 * word.length;
  }
  const share = shared / (a.size + b.size);
  if (share >= LEAST_LIKENESS) return share;
  return a.name !== undefined && a.name === b.name ? SAME_NAME : 0;
}

/**
 * Lines are a little alike if half of their words, spaces and signs stand in the same places, counted from either end.
 * So the row `7 fig 3` goes with `7 watermelon 4`, however long the new word is. It weighs less than any other likeness.
 */
function likenessOfShapes(a: string[], b: string[]): number {
  const [shorter, longer] = a.length <= b.length ? [a, b] : [b, a];
  const inPlace = shorter.filter((word, i) => word === longer[i] || word === longer.at(i - shorter.length));
  const share = (2 * inPlace.length) / (a.length + b.length);
  return share >= LEAST_LIKENESS ? share * SAME_NAME : 0;
}

/**
 * The rising pairs with the greatest weight in all. It fills the usual table of best totals, but only in a band around
 * the diagonal, so that a long run of changed lines costs no more for each line than a short one.
 */
function bestPairs(rows: number, columns: number, weigh: (i: number, j: number) => number): [number, number][] {
  const [left, right] = [Math.max(0, rows - columns) + DRIFT, Math.max(0, columns - rows) + DRIFT];
  const firstIn = (i: number): number => Math.max(0, i - left);
  const totals: Float64Array[] = Array.from(
    { length: rows },
    (_, i) => new Float64Array(Math.min(columns, i + right + 1) - firstIn(i)),
  );
  const bestFrom = (i: number, j: number): number => totals[i]?.[j - firstIn(i)] ?? 0;
  for (const [i, row] of [...totals.entries()].reverse()) {
    for (let j = firstIn(i) + row.length - 1; j >= firstIn(i); j--) {
      const paired = weigh(i, j) + bestFrom(i + 1, j + 1);
      row[j - firstIn(i)] = Math.max(paired, bestFrom(i + 1, j), bestFrom(i, j + 1));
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
