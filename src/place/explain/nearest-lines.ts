/** The file's real lines where a hunk comes closest, and how the hunk differs from them, cut to what a refusal should hold. */

import { diffArrays } from "diff";
import { compareWords } from "../../diff/words.js";
import type { HunkLine } from "../../patch/model.js";
import { readable } from "../../text/legacy.js";
import { isBlank, type Range } from "../../text/lines.js";
import { clip } from "../../text/phrases.js";
import { excerpts, LEAD, similarity } from "../../text/similarity.js";
import { LONGEST_DETOUR } from "../match/align.js";
import type { Fit } from "../match/fit.js";
import type { Pattern } from "../match/target.js";
import { looseKey } from "../match/tolerance.js";
import type { HunkReport } from "./hunk-report.js";
import { ALIKE, DRIFT } from "./nearest.js";

export const MOST_LINES = 40;
export const LINES_AROUND = 3;
export const LINE_LENGTH = 200;

export type NearestLines = Pick<HunkReport, "nearest" | "difference">;

/** A line of the hunk and the file line in its place. Either may have no counterpart. */
interface Mismatch {
  at: number;
  expected?: HunkLine;
  found?: string;
}

/** `place` is a fit with faults, or else the line at which the hunk would most nearly start. */
export function nearestLines(pattern: Pattern, place: Fit | number, encoding: string | undefined): NearestLines {
  const { lines, blocks } = pattern.target;
  const { span, mismatch } = typeof place === "number" ? compare(pattern, place) : compareAt(pattern, place);
  const show = (text: string | undefined): string => readable(text ?? "", encoding);
  const [expected, found] = excerpts(show(mismatch?.expected?.text), show(mismatch?.found), LINE_LENGTH);
  const range = shownRange(span, mismatch);
  const text = lines
    .range(range.start, range.end)
    .map((line, i) =>
      range.start + i === mismatch?.at && mismatch.found !== undefined ? found : clip(show(line), LINE_LENGTH),
    );
  while (text.length > 1 && isBlank(text.at(-1) ?? "")) text.pop();
  const within = blocks.label(blocks.around(Math.min((span.start + span.end) >> 1, lines.count - 1))).toWellFormed();
  return {
    nearest: { line: range.start + 1, within: within || undefined, text: text.join("\n") },
    difference: mismatch && {
      line: mismatch.at + 1,
      expected: mismatch.expected && expected,
      found: mismatch.found === undefined ? undefined : found,
      marked: markDifference(expected, found),
    },
  };
}

/** A fit knows its own faults. */
function compareAt(pattern: Pattern, fit: Fit): { span: Range; mismatch?: Mismatch } {
  const { lines } = pattern.target;
  const [fault] = fit.faults.filter((each) => each.lines > 0).sort((a, b) => a.at - b.at);
  if (!fault) return compare(pattern, fit.start);
  const at = Math.max(0, fault.at);
  const isLacking = at >= lines.count || fault.kind === "forgotten_sign" || fault.kind === "elided";
  const span = { start: Math.min(fit.start, at), end: Math.max(fit.end, fit.origin + pattern.old.length) };
  return { span, mismatch: { at, expected: fault.line, found: isLacking ? undefined : lines.at(at) } };
}

/**
 * The file's lines that answer to the hunk's, and the first that differs by more than whitespace, or else at all. It
 * diffs the hunk's solid lines against the file's from about `start` on. In the loop, `i` counts the hunk's and `j` the
 * file's. A part that is `removed` is only in the hunk, and one that is `added` only in the file.
 */
function compare({ old, target }: Pattern, start: number): { span: Range; mismatch?: Mismatch } {
  const wanted = old.filter((line) => !isBlank(line.text));
  const startsRight = looseKey(old[0]?.text ?? "") === looseKey(target.lines.at(start));
  const from = Math.max(0, startsRight ? start : start - DRIFT);
  const present = target.lines
    .range(from, start + old.length + LONGEST_DETOUR)
    .map((text, i) => ({ text, at: from + i }))
    .filter(({ text }) => !isBlank(text));
  const keysOf = (lines: { text: string }[]): string[] => lines.map(({ text }) => looseKey(text));
  const parts = diffArrays(keysOf(wanted), keysOf(present), { maxEditLength: 200 }) ?? [];

  const span = { start, end: start + old.length };
  let mismatch: Mismatch | undefined;
  let [i, j] = [0, 0];
  for (const [n, { added, removed, count }] of parts.entries()) {
    if (removed && !mismatch) {
      const others = present.slice(j, j + (parts[n + 1]?.added ? (parts[n + 1]?.count ?? 0) : 0));
      // Above the hunk's first match lie lines that have nothing to do with it.
      const isAboveFirstMatch = i === 0 && n + 2 < parts.length;
      const [inPlace] = isAboveFirstMatch ? others.slice(-count) : others.filter(({ at }) => at >= start);
      mismatch = { at: inPlace?.at ?? present[j]?.at ?? target.lines.count, expected: wanted[i], found: inPlace?.text };
    }
    const isInsideHunk = i > 0 && i < wanted.length;
    if (added && isInsideHunk) mismatch ??= { at: present[j]?.at ?? start, found: present[j]?.text };
    if (!added && !removed) {
      span.start = Math.min(span.start, present[j]?.at ?? start);
      span.end = Math.max(span.end, (present[j + count - 1]?.at ?? 0) + 1 + wanted.length - i - count);
    }
    if (!added) i += count;
    if (!removed) j += count;
  }
  // What was to be removed may have been rewritten a little further down.
  const lastRemoved = looseKey(wanted.findLast(({ kind }) => kind === "remove")?.text ?? "");
  const rewritten = present.find(({ at, text }) => at >= span.end && similarity(lastRemoved, looseKey(text)) >= ALIKE);
  const isInView = present.some(({ at, text }) => at < span.end && similarity(lastRemoved, looseKey(text)) >= ALIKE);
  if (rewritten && !isInView) span.end = rewritten.at + 1;

  const offset = mismatch ? -1 : old.findIndex((line, k) => line.text !== target.lines.at(start + k));
  if (offset >= 0) mismatch = { at: start + offset, expected: old[offset], found: target.lines.at(start + offset) };
  return { span, mismatch };
}

/** All of the place and a little more. Of a long one, the part around its first difference. */
function shownRange(span: Range, mismatch: Mismatch | undefined): Range {
  const at = mismatch?.at ?? span.start;
  const end = Math.max(span.end, at + 1) + LINES_AROUND;
  const top = Math.min(span.start - 1, at - LINES_AROUND);
  const start = Math.max(0, top, Math.min(at - MOST_LINES / 4, end - MOST_LINES));
  return { start, end: Math.min(end, start + MOST_LINES) };
}

/** One line with the hunk's words as `[-…-]` and the file's as `{+…+}`. Long runs that both have are shortened. */
function markDifference(expected: string, found: string): string {
  const parts = compareWords(expected, found);
  const marked = parts.map(({ kind, text }, i) => {
    if (kind === "added") return `{+${text}+}`;
    if (kind === "removed") return `[-${text}-]`;
    const [head, tail] = [i === 0 ? "" : text.slice(0, LEAD), i === parts.length - 1 ? "" : text.slice(-LEAD)];
    return text.length > head.length + tail.length + 3 ? `${head}…${tail}` : text;
  });
  return marked.join("").toWellFormed();
}
