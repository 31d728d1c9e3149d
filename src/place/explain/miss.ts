/** Why a hunk was refused, with the file's side of it. This is the costly part of a report. */

import { readable } from "../../text/legacy.js";
import { isBlank, type Range } from "../../text/lines.js";
import { capitalise, clip, plural, quote } from "../../text/phrases.js";
import type { Refused } from "../decide/decide.js";
import { ABSENT } from "../find/file-index.js";
import type { Findings } from "../find/findings.js";
import type { Fit } from "../find/fit.js";
import { search } from "../find/search.js";
import { describe, withinOf } from "./doubts.js";
import { HINTS } from "./hints.js";
import type { HunkReport } from "./hunk-report.js";
import { excerpts, markDifference } from "./marking.js";
import { compare, type Mismatch, nearestStart } from "./nearest.js";

const MOST_LINES = 40;
const LINES_AROUND = 3;
const LINE_LENGTH = 200;
const MOST_PLACES = 20;

export type Explanation = Omit<HunkReport, "hunk"> & { hint: string };

export function explainMiss(refused: Refused, encoding: string | undefined): Explanation {
  const { findings, fit, doubts, rivals } = refused;
  const { pattern, fits, crowded } = findings;
  const [[doubt], [rival]] = [doubts, rivals];
  if (fit && rival && !fits.some(({ start }) => start === rival.fit?.start)) {
    const start = rival.fit?.start ?? nearestStart(findings, rival.range) ?? Math.max(0, rival.range.start);
    const shown = nearestLines(findings, start, encoding);
    const changed = `Its ${rival.clue} points to line ${start + 1}, where its lines have changed`;
    if (fit.rung === "guess")
      return { status: "not_found", reason: absence(findings, encoding) ?? `${changed}.`, ...shown, hint: HINTS.copy };
    const places = placesOf(findings, [rival.fit ?? { ...fit, start, edits: [] }, fit]);
    return {
      status: "ambiguous",
      reason: `${changed}; they fit at line ${fit.start + 1}.`,
      ...places,
      ...shown,
      hint: HINTS.changedPlace,
    };
  }
  if (fit && doubt) {
    const { clause, isAmbiguous, hint = HINTS.copy } = describe(findings, doubt, encoding);
    const reason = `${capitalise(clause)}.`;
    if (isAmbiguous) {
      const twin = doubt.kind === "twin_fits_better" ? nearestLines(findings, fit.start, encoding) : {};
      return { status: "ambiguous", reason, ...placesOf(findings, [fit, ...fits]), ...twin, hint };
    }
    const meant = hint === HINTS.checkPlace ? nearestStart(findings) : undefined;
    const start = doubt.kind === "context_elsewhere" ? doubt.at : meant;
    const shown = nearestLines(findings, start ?? fit.start, encoding, start === undefined ? fit.end : undefined);
    const isAnother = hint === HINTS.checkPlace && Math.abs((meant ?? fit.start) - fit.start) > LINES_AROUND;
    if (isAnother)
      return { status: "not_found", reason: `${capitalise(difference(shown))}.`, ...shown, hint: HINTS.copy };
    // The lines themselves are in the difference, where that is the doubt.
    const brief =
      hint === HINTS.copy && shown.difference && start === undefined ? `${capitalise(difference(shown))}.` : reason;
    return { status: "not_found", reason: absence(findings, encoding) ?? brief, ...shown, hint };
  }
  if (fits.some(({ rung }) => rung !== "guess")) {
    const hint = pattern.old.length === 0 ? HINTS.addContext : HINTS.choose;
    return {
      status: "ambiguous",
      reason: `It fits in ${crowded ? "at least " : ""}${fits.length} places.`,
      ...placesOf(findings, fits),
      hint,
    };
  }
  return unfound(findings, encoding);
}

function unfound(findings: Findings, encoding: string | undefined): Explanation {
  const { pattern, fits, heading, isAnchored } = findings;
  const { hunk, old, target } = pattern;
  const because = (reason: string, hint: string): Explanation => ({ status: "not_found", reason, hint });
  if (target.lines.count === 1 && target.lines.bytes.subarray(0, -2).includes("\r")) {
    return because("The file's lines end in CR alone, so it counts as one line.", HINTS.lineEnds);
  }
  if (old.length === 0) {
    const problem =
      heading?.missing && pattern.stated === undefined
        ? `Its anchor ${quote(heading.text)} is not in the file.`
        : `Its line is past the end of the file, which has ${plural(target.lines.count, "line")}.`;
    return because(problem, HINTS.addContext);
  }
  const [barred] = isAnchored || hunk.atEnd ? search(pattern, { highest: "context" }).fits : [];
  const start = nearestStart(findings);
  if (barred && (start === undefined || Math.abs(start - barred.start) <= LINES_AROUND)) {
    const where = `It fits at line ${barred.start + 1}, in ${withinOf(findings, barred)}`;
    if (!heading) return because(`${where}, which is not the end of the file.`, HINTS.notAtEnd);
    return because(`${where}, which is above its anchor ${quote(heading.text)}.`, HINTS.heading);
  }
  const absent = absence(findings, encoding);
  if (start === undefined) {
    const block = heading?.missing ? undefined : heading?.regions.find(({ opensBlock }) => opensBlock);
    const lead = block && `The block that its heading names is lines ${block.start + 1}-${block.end}.`;
    return because([absent, "Nothing in the file is much like this hunk.", lead].filter(Boolean).join(" "), HINTS.find);
  }
  const shown = nearestLines(findings, start, encoding);
  if (heading?.missing === "block") {
    return {
      ...because(absent ?? `Its heading ${quote(heading.text)} is not in the file.`, HINTS.checkPlace),
      ...shown,
    };
  }
  const twins = fits.length > 1 ? placesOf(findings, fits) : undefined;
  const reason = `${absent ?? `${capitalise(difference(shown))}.`}${twins ? ` It comes as close in ${fits.length} places.` : ""}`;
  return { status: "not_found", reason, ...twins, ...shown, hint: twins ? HINTS.checkPlace : HINTS.copy };
}

/** A removed line that the file lacks matters more than any fault in the context. */
function absence({ pattern }: Findings, encoding: string | undefined): string | undefined {
  const [first, ...others] = pattern.solid.filter(({ id, line }) => id === ABSENT && line.kind === "remove");
  if (!first) return undefined;
  const more = others.length > 0 ? `, nor ${others.length === 1 ? "is one other" : `are ${others.length} others`}` : "";
  return `The removed line ${quote(readable(first.line.text, encoding).trim())} is nowhere in the file${more}.`;
}

function difference({ difference: first }: Pick<HunkReport, "difference">): string {
  if (!first) return "its lines are not in the file as written";
  if (first.expected === undefined) return `the file has line ${first.line}, which the hunk lacks`;
  if (first.found === undefined)
    return `the file lacks one of its lines, before line ${first.line}; if that is new, it needs a "+"`;
  return `line ${first.line} of the file is not as the hunk has it`;
}

function placesOf(findings: Findings, fits: Fit[]): Pick<HunkReport, "candidates" | "places"> {
  const distinct = [...new Map(fits.map((fit) => [fit.start, fit])).values()].sort((a, b) => a.start - b.start);
  const places = distinct
    .slice(0, MOST_PLACES)
    .map((fit) => ({ line: fit.start + 1, within: withinOf(findings, fit) }));
  return { candidates: places.map(({ line }) => line), places };
}

function nearestLines(
  { pattern }: Findings,
  start: number,
  encoding: string | undefined,
  end = 0,
): Pick<HunkReport, "nearest" | "difference"> {
  const { lines } = pattern.target;
  const { span, mismatch } = compare(pattern, start);
  const show = (text: string | undefined): string => readable(text ?? "", encoding);
  const [expected, found] = excerpts(show(mismatch?.expected?.text), show(mismatch?.found), LINE_LENGTH);
  const range = shownRange({ start: span.start, end: Math.max(span.end, end) }, mismatch);
  const text = lines
    .range(range.start, range.end)
    .map((line, i) =>
      range.start + i === mismatch?.at && mismatch.found !== undefined ? found : clip(show(line), LINE_LENGTH),
    );
  while (text.length > 1 && isBlank(text.at(-1) ?? "")) text.pop();
  return {
    nearest: { line: range.start + 1, text: text.join("\n") },
    difference: mismatch && {
      line: mismatch.at + 1,
      expected: mismatch.expected && expected,
      found: mismatch.found === undefined ? undefined : found,
      marked: markDifference(expected, found),
    },
  };
}

/** All of the place and a little more. Of a long one, the part around its first difference. */
function shownRange(span: Range, mismatch: Mismatch | undefined): Range {
  const at = mismatch?.at ?? span.start;
  const end = Math.max(span.end, at + 1) + LINES_AROUND;
  const top = Math.min(span.start - 1, at - LINES_AROUND);
  const start = Math.max(0, top, Math.min(at - MOST_LINES / 4, end - MOST_LINES));
  return { start, end: Math.min(end, start + MOST_LINES) };
}
