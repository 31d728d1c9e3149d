/** Where a hunk that does not fit comes closest, and how it differs there. */

import { diffArrays, diffWordsWithSpace } from "diff";
import type { HunkLine } from "../../patch/model.js";
import { clip } from "../../text/phrases.js";
import { sharedEdges, similarity } from "../../text/similarity.js";
import { BLANK, firstAtLeast } from "../find/file-index.js";
import { looseKey } from "../find/rungs.js";
import type { Pattern } from "../find/target.js";

/** Each of the hunk's lines votes for the places nearest the stated line, up to this many. */
const VOTES_PER_LINE = 200;
const VOTERS = 100;
/** Votes this close together are for one place, with lines missing or extra. */
const DRIFT = 4;
const LINES_COMPARED = 10_000;
const MARKED_LENGTH = 200;

/** A line of the hunk and the file line in its place. Either may have no counterpart. */
export interface Mismatch {
  at: number;
  expected?: HunkLine;
  found?: string;
}

/** The line at which the hunk would most nearly start. */
export function nearestStart(pattern: Pattern): number {
  const { target, hunk, old } = pattern;
  const expected = pattern.stated ?? target.headings.locate(hunk.headings)?.[0] ?? 0;
  const voted = byVote(pattern, expected);
  // Lines as common as a closing brace prove little: a line that is nearly there is the better guide.
  const start =
    voted && voted.score >= 0.2 ? voted.start : (bySimilarity(pattern, expected) ?? voted?.start ?? expected);
  return Math.max(0, Math.min(start, target.lines.count - Math.min(old.length, 3)));
}

function byVote({ ids, target }: Pattern, expected: number): { start: number; score: number } | undefined {
  const { index } = target;
  const votes = new Map<number, number>();
  const voters = ids
    .map((id, offset) => ({ id, offset, count: index.count(id) }))
    .filter(({ id, count }) => id !== BLANK && count > 0)
    .sort((a, b) => a.count - b.count)
    .slice(0, VOTERS);
  for (const { id, offset, count } of voters) {
    const lines = index.linesWith(id);
    const from = Math.max(0, firstAtLeast(lines, expected) - VOTES_PER_LINE / 2);
    if (count > VOTES_PER_LINE && votes.size > 0) break;
    for (const line of lines.subarray(from, from + VOTES_PER_LINE)) {
      votes.set(line - offset, (votes.get(line - offset) ?? 0) + 1 / count);
    }
  }
  let best: { start: number; score: number } | undefined;
  for (const [start, own] of votes) {
    let score = own - Math.abs(start - expected) * 1e-12;
    for (let by = 1; by <= DRIFT; by++) score += ((votes.get(start - by) ?? 0) + (votes.get(start + by) ?? 0)) / 2;
    if (!best || score > best.score) best = { start, score };
  }
  return best;
}

function bySimilarity({ old, target }: Pattern, expected: number): number | undefined {
  const keys = old.map((line) => looseKey(line.text));
  const wanted = keys.reduce((longest, key) => (key.length > longest.length ? key : longest), "");
  if (wanted === "") return undefined;
  const { lines } = target;
  const from = Math.max(0, Math.min(expected - LINES_COMPARED / 2, lines.count - LINES_COMPARED));
  const shortlist = lines
    .range(from, from + LINES_COMPARED)
    .map((text, i) => {
      const key = looseKey(text);
      const { head, tail } = sharedEdges(wanted, key);
      return { line: from + i, key, shared: head + tail };
    })
    .filter(({ shared }) => shared >= 2)
    .sort((a, b) => b.shared - a.shared || Math.abs(a.line - expected) - Math.abs(b.line - expected))
    .slice(0, 10)
    .map(({ line, key }) => ({ line, score: similarity(wanted, key) }));
  const [best] = shortlist.sort((a, b) => b.score - a.score);
  return best && best.score >= 0.4 ? best.line - keys.indexOf(wanted) : undefined;
}

/** The first line that differs by more than whitespace, or else the first that differs at all. */
export function firstMismatch({ old, target }: Pattern, start: number): Mismatch | undefined {
  const wanted = old.filter((line) => looseKey(line.text) !== "");
  const from = Math.max(0, start - DRIFT);
  const present = target.lines
    .range(from, start + old.length + DRIFT)
    .map((text, i) => ({ text, at: from + i }))
    .filter(({ text }) => looseKey(text) !== "");
  const keysOf = (lines: { text: string }[]): string[] => lines.map(({ text }) => looseKey(text));
  const parts = diffArrays(keysOf(wanted), keysOf(present), { maxEditLength: 200 }) ?? [];

  let [i, j] = [0, 0];
  for (const [n, { added, removed, count }] of parts.entries()) {
    if (removed) {
      const others = present.slice(j, j + (parts[n + 1]?.added ? (parts[n + 1]?.count ?? 0) : 0));
      // Above the hunk's first match lie lines that have nothing to do with it.
      const inPlace = i === 0 && n + 2 < parts.length ? others.slice(-count) : others.filter(({ at }) => at >= start);
      return {
        at: inPlace[0]?.at ?? present[j]?.at ?? target.lines.count,
        expected: wanted[i],
        found: inPlace[0]?.text,
      };
    }
    if (added && i > 0 && i < wanted.length) return { at: present[j]?.at ?? start, found: present[j]?.text };
    if (!added) i += count;
    j += count;
  }
  const offset = old.findIndex((line, k) => line.text !== target.lines.at(start + k));
  return offset < 0 ? undefined : { at: start + offset, expected: old[offset], found: target.lines.at(start + offset) };
}

/** One line with the hunk's words as `[-…-]` and the file's as `{+…+}`. */
export function markDifference(expected: string, found: string): string {
  const { head } = sharedEdges(expected, found);
  const skipped = head > MARKED_LENGTH / 2 ? head - 20 : 0;
  const window = (text: string): string => clip(text.slice(skipped), MARKED_LENGTH);
  const marked = diffWordsWithSpace(window(expected), window(found)).map(({ added, removed, value }) => {
    if (added) return `{+${value}+}`;
    return removed ? `[-${value}-]` : value;
  });
  return (skipped > 0 ? "…" : "") + marked.join("");
}
