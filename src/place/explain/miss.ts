/**
 * Why a hunk was refused, with the file's side of it. This is the costly part of a report.
 *
 * One reason is given, the first that applies: a list item that was taken for a removal, a rival, a doubt about its one
 * place, no place at all, or several. Where the hunk removes a line that the file lacks, that is mostly said in place
 * of a lesser fault.
 */

import type { Hint } from "../../errors.js";
import { countsAreRight } from "../../patch/model.js";
import { readable, toBytes } from "../../text/legacy.js";
import type { Range } from "../../text/lines.js";
import { capitalise, plural, quote } from "../../text/phrases.js";
import type { Findings } from "../clues/findings.js";
import type { Rival } from "../clues/rivals.js";
import type { RefusedHunk } from "../decide/verdict.js";
import type { Doubt } from "../doubts.js";
import { HINTS } from "../hints.js";
import { heldIn } from "../match/align.js";
import { type Fit, movedTo } from "../match/fit.js";
import { ABSENT } from "../match/line-index.js";
import { search } from "../match/search.js";
import type { Pattern } from "../match/target.js";
import { describeDoubt, withinOf } from "./clauses.js";
import type { HunkReport } from "./hunk-report.js";
import { likenessAt, nearestStart } from "./nearest.js";
import { type NearestLines, nearestLines } from "./nearest-lines.js";

const MOST_PLACES = 20;
/** Two starts this close are one place. */
const SAME_PLACE = 3;

export type Explanation = Omit<HunkReport, "hunk"> & { hint: Hint };

/** The report on a refused hunk: the likeliest reason, the file's lines or the candidate places, and a hint. */
export function explainMiss(
  { findings, fit, doubts: [doubt], rivals: [rival] = [] }: RefusedHunk,
  encoding: string | undefined,
): Explanation {
  const { fits, crowded } = findings;
  const item = unprefixedItem(findings);
  if (item !== undefined) {
    const line = quote(readable(item, encoding));
    return notFound(`Its line ${line} is a line of the file, so its "-" was taken for a removal.`, HINTS.listItem);
  }
  // A rival that is one of several fits is only a twin.
  const isTwin = fits.length !== 1 && fits.some(({ start }) => start === rival?.fit?.start);
  if (fit && rival && !isTwin) return withRival(findings, fit, rival, encoding);
  if (fit && doubt) return withDoubt(findings, fit, doubt, encoding);
  if (fits.every(({ tolerance }) => tolerance === "guess")) return withNoPlace(findings, encoding);
  const reason = `It fits in ${crowded ? "at least " : ""}${fits.length} places.`;
  return { status: "ambiguous", reason, ...placesOf(findings, fits), hint: hintForTwins(findings) };
}

/** A number alone does not choose where the offset or an anchor would speak for another place. */
function hintForTwins({ pattern, fits, offset, heading, isAnchored }: Findings): Hint {
  if (pattern.old.length === 0) return HINTS.addContext;
  if (isAnchored && heading?.isQuote && pattern.stated !== undefined) return HINTS.dropQuote;
  const isShiftedTwin = ({ start }: Fit): boolean => fits.some((other) => other.start - start === offset);
  return offset !== 0 && fits.some(isShiftedTwin) ? HINTS.tellApart : HINTS.choose;
}

/**
 * Shows the rival's lines, since that is the place which the hunk's writer most likely meant, and has not seen as it is
 * now.
 */
function withRival(findings: Findings, fit: Fit, rival: Rival, encoding: string | undefined): Explanation {
  const start = rival.fit?.start ?? rivalStart(findings, fit, rival.range);
  if (start === fit.start)
    return withOnePlace(findings, fit, `Its ${rival.clue} does not point to where it fits.`, encoding);
  const shown = nearestLines(findings.pattern, rival.fit ?? start, encoding);
  const changed = `Its ${rival.clue} points to line ${start + 1}, where its lines have changed`;
  if (fit.tolerance === "guess") return notFound(absence(findings, encoding) ?? `${changed}.`, HINTS.copy, shown);
  const places = placesOf(findings, [rival.fit ?? movedTo(fit, start), fit]);
  return {
    status: "ambiguous",
    reason: `${changed}; they fit at line ${fit.start + 1}.`,
    ...places,
    ...shown,
    hint: HINTS.changedPlace,
  };
}

/** Where the hunk comes closest in a rival's range, which may take in the fit itself. */
function rivalStart(findings: Findings, fit: Fit, range: Range): number {
  const above = { start: range.start, end: Math.min(range.end, fit.start) };
  const below = { start: Math.max(range.start, fit.end), end: range.end };
  const held = (side: Range): number => (side.start < side.end ? heldIn(findings.pattern, side) : -1);
  const side = held(above) >= held(below) ? above : below;
  return nearestStart(findings, side) ?? Math.max(0, side.start);
}

/** A hunk that fits in one place, against which a clue speaks, has nothing to be ambiguous between. */
const withOnePlace = (findings: Findings, fit: Fit, reason: string, encoding: string | undefined): Explanation =>
  notFound(
    `${reason} It fits only at line ${fit.start + 1}, in ${withinOf(findings, fit)}.`,
    HINTS.confirm,
    nearestLines(findings.pattern, fit, encoding),
  );

/**
 * The doubt's row in `doubts.ts` gives the words. What it is `about` decides whether places are listed, or lines are
 * shown.
 */
function withDoubt(findings: Findings, fit: Fit, doubt: Doubt, encoding: string | undefined): Explanation {
  const { clause, about, hint: own } = describeDoubt(findings, doubt, encoding);
  const [reason, hint] = [`${capitalise(clause)}.`, own ?? HINTS.copy];
  const at = (place: Fit | number): NearestLines => nearestLines(findings.pattern, place, encoding);
  if (about === "which_place" || about === "added_lines") {
    const other = doubt.kind === "number_points_elsewhere" || doubt.kind === "result_elsewhere" ? doubt.at : undefined;
    const others = other === undefined ? findings.fits : [movedTo(fit, Math.max(0, other)), ...findings.fits];
    const places = placesOf(findings, [fit, ...others]);
    const shown = doubt.kind === "twin_fits_better" ? at(fit) : other === undefined ? {} : at(Math.max(0, other));
    if (places.candidates.length > 1) return { status: "ambiguous", reason, ...places, ...shown, hint };
    if (about === "which_place") return withOnePlace(findings, fit, reason, encoding);
    return { status: "ambiguous", line: fit.start + 1, reason, hint };
  }
  if (doubt.kind === "context_elsewhere") return notFound(reason, hint, at(doubt.at ?? fit));
  const meant = about === "other_code" ? nearestStart(findings) : undefined;
  const isElsewhere = meant !== undefined && Math.abs(meant - fit.start) > SAME_PLACE;
  const shown = at(isElsewhere ? meant : fit);
  // The lines themselves are in the difference, where that is all there is to say.
  const brief = (isElsewhere || !own) && shown.difference ? differenceIn(shown, findings.pattern) : reason;
  return notFound(absence(findings, encoding) ?? brief, hint, shown);
}

/**
 * The hunk fits nowhere, or only by guessing in several places. It is told to copy the nearest lines only if they are
 * one place, and more than half like its own. Otherwise they may be other code, and the hint says so.
 */
function withNoPlace(findings: Findings, encoding: string | undefined): Explanation {
  const { pattern, fits, heading } = findings;
  const start = pattern.old.length === 0 ? undefined : nearestStart(findings);
  const barred = whyBarred(findings, start);
  if (barred) return barred;
  const absent = absence(findings, encoding);
  if (start === undefined) {
    const [removed] = absentRemovals(pattern);
    const holder = removed === undefined ? undefined : lineHolding(pattern, removed);
    const isPartOfLine = holder !== undefined && pattern.old.length === 1;
    if (absent && isPartOfLine) return notFound(absent, HINTS.checkPlace, nearestLines(pattern, holder, encoding));
    const block = heading?.missing ? undefined : heading?.regions.find(({ opensBlock }) => opensBlock);
    const lead = block && `The block that its heading names is lines ${block.start + 1}-${block.end}.`;
    return notFound(
      [absent, "Nothing in the file is much like this hunk.", lead].filter(Boolean).join(" "),
      HINTS.find,
    );
  }
  const shown = nearestLines(pattern, start, encoding);
  if (heading?.missing?.namesBlock) {
    return notFound(
      absent ?? `Its heading ${quote(heading.missing.text)} is not in the file.`,
      HINTS.checkPlace,
      shown,
    );
  }
  const reason = absent ?? differenceIn(shown, pattern);
  const { candidates, places } = placesOf(findings, fits);
  if (candidates.length > 1) {
    return { ...notFound(`${reason} It comes close in several places.`, HINTS.checkPlace, shown), candidates, places };
  }
  return notFound(reason, likenessAt(pattern, start) > 1 / 2 ? HINTS.copy : HINTS.checkPlace, shown);
}

/** The reasons that have nothing to do with the hunk's own lines. `start` is where it comes closest. */
function whyBarred(findings: Findings, start: number | undefined): Explanation | undefined {
  const { pattern, heading, isAnchored } = findings;
  const { hunk, old, stated, target } = pattern;
  if (target.lines.count === 1 && target.lines.bytes.subarray(0, -2).includes("\r")) {
    return notFound("The file's lines end in CR alone, so it counts as one line.", HINTS.lineEnds);
  }
  if (old.length === 0) {
    const pastEnd = `Its line is past the end of the file, which has ${plural(target.lines.count, "line")}.`;
    return notFound(
      stated === undefined ? `Its anchor ${quote(heading?.missing?.text ?? "")} is not in the file.` : pastEnd,
      HINTS.addContext,
    );
  }
  // An anchor or `*** End of File` has kept the search from a place where the hunk may well fit.
  const [fit] = isAnchored || hunk.atEnd ? search(pattern, { highest: "context" }).fits : [];
  if (!fit) return undefined;
  const comesCloserElsewhere = start !== undefined && Math.abs(start - fit.start) > SAME_PLACE;
  if (comesCloserElsewhere) return undefined;
  const where = `It fits at line ${fit.start + 1}, in ${withinOf(findings, fit)}`;
  return heading && !hunk.atEnd
    ? notFound(`${where}, which is above its anchor ${quote(heading.text)}.`, HINTS.heading)
    : notFound(`${where}, which is not the end of the file.`, HINTS.notAtEnd);
}

const notFound = (reason: string, hint: Hint, shown?: NearestLines): Explanation => ({
  status: "not_found",
  reason,
  ...shown,
  hint,
});

/** A list item of Markdown or YAML that was quoted without a prefix. */
function unprefixedItem({ pattern: { hunk, solid, target } }: Findings): string | undefined {
  if (countsAreRight(hunk)) return undefined;
  const absent = solid.find(({ id, line }) => id === ABSENT && line.kind === "remove" && line.text.startsWith(" "));
  const item = absent && `-${absent.line.text}`;
  if (item === undefined) return undefined;
  for (let line = 0; line < target.lines.count; line++) if (target.lines.is(line, item)) return item;
  return undefined;
}

/** A removed line that the file lacks matters more than any fault in the context. */
function absence({ pattern }: Findings, encoding: string | undefined): string | undefined {
  const [first, ...others] = absentRemovals(pattern);
  if (first === undefined) return undefined;
  const holder = lineHolding(pattern, first);
  const fact =
    holder === undefined ? "is nowhere in the file" : `is no whole line of the file, only a part of line ${holder + 1}`;
  const more = others.length > 0 ? ` The file lacks ${others.length} more of its removed lines.` : "";
  return `The removed line ${quote(readable(first, encoding))} ${fact}.${more}`;
}

const absentRemovals = ({ solid }: Pattern): string[] =>
  solid.filter(({ id, line }) => id === ABSENT && line.kind === "remove").map(({ line }) => line.text.trim());

/** A line that has this text in it: the first from the hunk's stated line on, or else the first of all. */
function lineHolding({ target: { lines }, stated = 0 }: Pattern, text: string): number | undefined {
  const part = toBytes(text);
  const offset = [lines.offset(stated), 0].map((from) => lines.bytes.indexOf(part, from)).find((at) => at >= 0);
  return offset === undefined ? undefined : lines.lineAt(offset);
}

function differenceIn({ difference }: NearestLines, { hunk }: Pattern): string {
  if (!difference) return "Its lines are not in the file as written.";
  const { line, expected, found } = difference;
  if (expected === undefined) return `The file has line ${line}, which the hunk lacks.`;
  if (found !== undefined) return `Line ${line} of the file is not as the hunk has it.`;
  const lack = `The file lacks one of its lines, before line ${line}.`;
  return countsAreRight(hunk) ? lack : `${lack} If that is new, it needs a "+".`;
}

/** The lines at which some fits start, each with the function that it is in. */
export function placesOf(findings: Findings, fits: Fit[]): Required<Pick<HunkReport, "candidates" | "places">> {
  const distinct = [...new Map(fits.map((fit) => [fit.start, fit])).values()].sort((a, b) => a.start - b.start);
  const places = distinct
    .slice(0, MOST_PLACES)
    .map((fit) => ({ line: fit.start + 1, within: withinOf(findings, fit) }));
  return { candidates: places.map(({ line }) => line), places };
}
