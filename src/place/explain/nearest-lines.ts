/** The file's real lines where a hunk comes closest, and how the hunk differs from them, cut to what a refusal should hold. */

import { compareWords } from "../../diff/words.js";
import { readable } from "../../text/legacy.js";
import { isBlank, type Range } from "../../text/lines.js";
import { clip } from "../../text/phrases.js";
import { sharedEdges } from "../../text/similarity.js";
import type { Fit } from "../match/fit.js";
import type { Pattern } from "../match/target.js";
import type { HunkReport } from "./hunk-report.js";
import { compare, type Mismatch } from "./nearest.js";

const MOST_LINES = 40;
const LINES_AROUND = 3;
const LINE_LENGTH = 200;

export type Shown = Pick<HunkReport, "nearest" | "difference">;

/** `place` is a fit with faults, or else the line at which the hunk would most nearly start. */
export function nearestLines(pattern: Pattern, place: Fit | number, encoding: string | undefined): Shown {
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

/** All of the place and a little more. Of a long one, the part around its first difference. */
function shownRange(span: Range, mismatch: Mismatch | undefined): Range {
  const at = mismatch?.at ?? span.start;
  const end = Math.max(span.end, at + 1) + LINES_AROUND;
  const top = Math.min(span.start - 1, at - LINES_AROUND);
  const start = Math.max(0, top, Math.min(at - MOST_LINES / 4, end - MOST_LINES));
  return { start, end: Math.min(end, start + MOST_LINES) };
}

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
