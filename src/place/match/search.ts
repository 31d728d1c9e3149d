/**
 * Tries ever looser tolerances until a pattern's lines are found, and gives all the places at the first that has any.
 * So an exact fit hides a loose one, and two exact fits are both reported. There are three stages:
 *
 * 1. Line for line, on each tolerance for whitespace. Only the places of the pattern's rarest line are tried.
 * 2. With blank lines left aside, where every solid line must match.
 * 3. With a few faults, by `align.ts`.
 */

import { hasWord, overlap, type Range } from "../../text/lines.js";
import { firstAtLeast } from "../../text/lists.js";
import { alignments, LEEWAYS, seedsOf } from "./align.js";
import { fitAt } from "./build-fit.js";
import { fitOf } from "./faults.js";
import { type Fit, flawsOf, isBetter, sameEdits } from "./fit.js";
import { ABSENT } from "./line-index.js";
import type { Pattern } from "./target.js";
import { isLooser, LINE_FOR_LINE, type Tolerance } from "./tolerance.js";

/** A search stops at this many places. */
const CROWD = 64;

export interface Found {
  /** The places at the first tolerance that has any, in order. */
  fits: Fit[];
  /** There are more places than `fits` lists. */
  crowded: boolean;
}

export interface Scope {
  /** The lines in which to look. */
  within?: Range;
  /** Which fits count. */
  where?: (fit: Fit) => boolean;
  /** The last tolerance to try. */
  highest?: Tolerance;
}

const NOWHERE: Found = { fits: [], crowded: false };

/** The places where a pattern fits, at the strictest tolerance that has any. */
export function search(pattern: Pattern, scope: Scope = {}): Found {
  const { lines, index, strict } = pattern.target;
  const { within = { start: 0, end: lines.count }, where = () => true } = scope;
  const highest = strict ? "exact" : (scope.highest ?? "guess");
  // A hunk that removes a line which the file lacks fits only if it misquotes that, and then the rest must be telling.
  const isMisquoted = pattern.old.some(({ kind, text }) => kind === "remove" && index.idOf(text) === ABSENT);
  const isTelling = (): boolean => pattern.old.filter(({ text }) => hasWord(text)).length >= 2;
  if (isMisquoted && (highest !== "guess" || !isTelling())) return NOWHERE;
  const gather = (fits: Iterable<Fit | undefined>): Found => {
    const kept: Fit[] = [];
    let hasOtherName = false;
    for (const fit of fits) {
      // One sibling under another name is enough to explain a refusal, and a file may have hundreds.
      const isOther = fit?.faults.some(({ kind }) => kind === "another_name") === true;
      if (isOther && hasOtherName) continue;
      hasOtherName ||= isOther;
      if (fit && !isLooser(fit.tolerance, highest) && where(fit)) kept.push(fit);
      if (kept.length === CROWD) break;
    }
    return { fits: kept, crowded: kept.length === CROWD };
  };

  for (const { tolerance } of LINE_FOR_LINE) {
    const found = gather(lineForLine(pattern, within, tolerance));
    if (found.fits.length > 0 || tolerance === highest) return found;
  }
  const whole = gather(aligned(pattern, within, true));
  if (whole.fits.length > 0 || highest === "blank_lines") return whole;
  const { fits, crowded } = gather(aligned(pattern, within, false));
  return { fits: bestOf(distinct(fits)), crowded };
}

/**
 * The fits at which each old line, blank ones too, stands for one line of the file. Ids are compared first, since that
 * is cheap.
 */
function* lineForLine(
  pattern: Pattern,
  { start: from, end: to }: Range,
  tolerance: Tolerance,
): Generator<Fit | undefined> {
  const { ids, target } = pattern;
  const { index } = target;
  const countAt = (offset: number): number => index.count(ids[offset] ?? ABSENT);
  const rarest = ids.reduce((best, _, offset) => (countAt(offset) < countAt(best) ? offset : best), 0);
  const lines = index.linesWith(ids[rarest] ?? ABSENT);
  for (let next = firstAtLeast(lines, from + rarest); next < lines.length; next++) {
    const start = (lines[next] ?? 0) - rarest;
    if (start + ids.length > to) return;
    let same = 0;
    while (same < ids.length && index.ids[start + same] === ids[same]) same++;
    target.budget.spend(1 + (same >> 2));
    if (same === ids.length) yield fitAt(pattern, start, tolerance);
  }
}

function* aligned(pattern: Pattern, within: Range, whole: boolean): Generator<Fit | undefined> {
  const leeway = whole ? LEEWAYS.none : LEEWAYS.close;
  for (const alignment of alignments(pattern, seedsOf(pattern, whole), within, leeway)) yield fitOf(pattern, alignment);
}

/**
 * Alignments of one place are not rivals: the best stands for it. Equally good ones both stay if their edits differ.
 */
function distinct(fits: Fit[]): Fit[] {
  const sorted = fits.toSorted((a, b) => a.start - b.start);
  const isAsGood = (other: Fit, fit: Fit): boolean => !isBetter(fit, other) && sameEdits(fit, other);
  const outdoes = (other: Fit, fit: Fit, isEarlier: boolean): boolean =>
    isBetter(other, fit) || (isEarlier && isAsGood(other, fit));
  return sorted.filter((fit, i) => !sorted.some((other, j) => overlap(fit, other) && outdoes(other, fit, j < i)));
}

/** A reading that lands beats one that guesses, unless the guess has fewer lines amiss: then both are in the running. */
function bestOf(fits: Fit[]): Fit[] {
  const landing = fits.filter(({ tolerance }) => tolerance === "context");
  return fits.filter((fit) => fit.tolerance === "context" || landing.every((other) => flawsOf(fit) < flawsOf(other)));
}
