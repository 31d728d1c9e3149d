/**
 * Tells from the text alone that a hunk has been applied already. It is the fallback for `applyToText`, and for changes
 * that the history never saw.
 *
 * A hunk's **result** is its new side: its context and its added lines. That is sought with the same search as the old
 * side, by reversing the hunk. To find it is not enough, because a sibling function may have those lines by chance. And
 * to find the old side does not prove the opposite, because that often survives the edit:
 *
 *     file        hunk
 *     write(x)     write(x)
 *     flush()     +flush()
 *
 * So the two are weighed. Where the old side fits, the result counts only if it stands over that same place, or where a
 * clue points, or if it fits better. Where the old side fits nowhere, the hunk fails either way, and only the reason is
 * at stake.
 */

import { type Hunk, type HunkLine, isChange, sidesAgree, tally } from "../../patch/model.js";
import { hasWord, isBlank, overlap, type Range } from "../../text/lines.js";
import { fitAt } from "../match/build-fit.js";
import { type Fit, flawsOf, isBetter } from "../match/fit.js";
import { ABSENT } from "../match/line-index.js";
import { type Scope, search } from "../match/search.js";
import type { Pattern } from "../match/target.js";
import { isLooser, looseKey, type Tolerance } from "../match/tolerance.js";
import { changesBytes } from "../splice.js";
import type { Findings } from "./findings.js";

/** Where the hunk's result stands, if it seems to be applied. `fit` is the place that was chosen for its old side. */
export function findResult(findings: Findings, fit: Fit | undefined): Fit | undefined {
  const { pattern, fits } = findings;
  const hasOldSide = pattern.old.length > 0;
  if (!fit) {
    const hasTwins = hasOldSide && fits.some(({ tolerance }) => tolerance !== "guess");
    return hasTwins ? resultAmongTwins(findings) : resultWithoutFit(findings);
  }
  if (!hasOldSide) return resultOfInsertion(findings, fit);
  if (fit.tolerance !== "guess") return resultDespiteFit(findings, fit);
  // A place that takes a guess is hardly better than none.
  return (pattern.adds ? resultOver(pattern, fit) : undefined) ?? resultWithoutFit(findings);
}

/**
 * The old side fits in several places. Whichever was meant, the hunk is applied if all of them have its result. So it is
 * if the result stands at its number.
 */
function resultAmongTwins(findings: Findings): Fit | undefined {
  const { pattern, fits, crowded } = findings;
  const covered = crowded ? [] : fits.map((each) => resultOver(pattern, each));
  return (covered.every(Boolean) ? covered[0] : undefined) ?? resultAtNumber(findings);
}

/** The new side's fits. Its added lines must all be there, and in the function that the hunk shows. */
function results({ reversed }: Pattern, scope: Scope): Fit[] {
  const isResult = ({ faults }: Fit): boolean =>
    faults.every(({ kind }) => kind !== "misquoted_removal" && kind !== "another_name");
  return search(reversed, scope).fits.filter(isResult);
}

/** The old side fits well enough to land, so only a result that outweighs that fit keeps the hunk from landing. */
function resultDespiteFit(findings: Findings, fit: Fit): Fit | undefined {
  const { pattern, statedFit } = findings;
  if (changesOnlyWhitespace(pattern.hunk)) return resultOfRespacing(pattern, fit);
  if (fit === statedFit) return resultOverStatedFit(pattern, fit);
  // A hunk of nothing but removed lines leaves nothing to look for.
  if (!pattern.adds && !pattern.hasContext) return undefined;
  const atSamePlace = resultOver(pattern, fit) ?? resultAmongBlanks(pattern, fit);
  return atSamePlace ?? resultAtNumber(findings, fit) ?? betterResult(findings, fit) ?? resultInRegion(findings, fit);
}

/**
 * An exact fit at the stated line is the best that a hunk can have, so nothing is searched for. The result must cover that
 * very fit, from the same line or from the header's new number. Only a new side that is longer than the old can do so.
 */
function resultOverStatedFit(pattern: Pattern, fit: Fit): Fit | undefined {
  const { added, removed } = tally([pattern.hunk]);
  if (added <= removed) return undefined;
  const { reversed } = pattern;
  const starts = [fit.start, reversed.stated ?? fit.start];
  const found = starts.map((start) => fitAt(reversed, start, "trailing_whitespace"));
  return found.find((other) => other && covers(other, fit));
}

const covers = (outer: Range, inner: Range): boolean => outer.start <= inner.start && outer.end >= inner.end;

/**
 * The result at the old side's own place. It must cover all that the old side matched, and fit as well. A part is not
 * enough: a hunk that turns the lines `a` and `b` into `a` always finds `a` there. Trailing spaces count for neither
 * side, since an editor may have trimmed them.
 */
function resultOver(pattern: Pattern, fit: Fit): Fit | undefined {
  const margin = 2 * pattern.reversed.old.length + 3;
  const within = { start: Math.max(0, fit.start - margin), end: fit.end + margin };
  const highest: Tolerance = fit.tolerance === "exact" ? "trailing_whitespace" : fit.tolerance;
  return results(pattern, {
    within,
    highest,
    where: (other) => covers(other, fit) && flawsOf(other) <= flawsOf(fit),
  })[0];
}

/**
 * The added lines are there, just as written, and only the blank lines around them are not. Say that a hunk adds `b()`
 * after `a` and one blank line, and a formatter has made that two. The old side still fits exactly, and the result only
 * loosely, so `resultOver` passes it by. This is only for hunks that remove nothing.
 */
function resultAmongBlanks(pattern: Pattern, fit: Fit): Fit | undefined {
  const { lines } = pattern.target;
  const added = fit.edits.flatMap((edit) => edit.added.filter(({ text }) => hasWord(text)));
  if (added.length === 0 || fit.edits.some(({ start, end }) => end > start)) return undefined;
  const within = {
    start: Math.max(0, fit.start - pattern.hunk.lines.length),
    end: fit.end + pattern.hunk.lines.length,
  };
  const solid = lines.range(fit.start, fit.end).flatMap((text, i) => (isBlank(text) ? [] : fit.start + i));
  const isThere = (other: Fit): boolean =>
    covers(other, { start: solid[0] ?? -1, end: (solid.at(-1) ?? 0) + 1 }) &&
    added.every(({ text }) => lines.range(other.start, other.end).includes(text));
  return results(pattern, { within, highest: "blank_lines", where: isThere })[0];
}

/**
 * The result at the line that the hunk's number points to, while the old side is not there. Once it has been applied,
 * the old side may still fit a twin:
 *
 *     file        hunk
 *     a           @@ -1,2 +1,3 @@
 *     x            a
 *     b           +x
 *     a            b
 *     b
 *
 * A result that lies within the `chosen` fit is only a part of the old side, and does not count.
 */
function resultAtNumber({ pattern, fits, numberedLines }: Findings, chosen?: Fit): Fit | undefined {
  const { reversed } = pattern;
  const isAtNumber = ({ tolerance, start }: Fit): boolean => tolerance !== "guess" && numberedLines.includes(start);
  if (!showsWhenApplied(pattern) || fits.some(isAtNumber)) return undefined;
  const found = [reversed.stated ?? [], numberedLines].flat().flatMap((start) => fitAt(reversed, start) ?? []);
  return found.find((other) => !(chosen && covers(chosen, other)));
}

/**
 * The result in any place, if it fits better than the old side does. Say that one function has the hunk's new lines
 * exactly, and its sibling has the old ones, but indented otherwise. Then the hunk was written for the first. Only a
 * heading that binds narrows the search: nothing above that counts.
 */
function betterResult({ pattern, notAboveAnchor }: Findings, fit: Fit): Fit | undefined {
  // Context alone is weak evidence, so for a hunk that only removes, it outweighs only a fit with faults.
  const resultMayCount = pattern.adds || (flawsOf(fit) > 0 && showsWhenApplied(pattern));
  if (fit.tolerance === "exact" || !resultMayCount) return undefined;
  return results(pattern, { ...notAboveAnchor, highest: fit.tolerance }).find(
    (other) => isBetter(other, fit) && !covers(fit, other),
  );
}

/**
 * A hunk that only removes, and fits loosely, has context that stands elsewhere just as written. Its lines may have
 * gone from there already, so that it now fits a sibling. That proves nothing, and is only a doubt.
 *
 *     file            hunk
 *     def a():        -  log()
 *       end()            end()
 *     def b():
 *       if x:
 *         log()
 *         end()
 */
export function exactResultElsewhere({ pattern, notAboveAnchor }: Findings, fit: Fit): Fit | undefined {
  const isLooseRemoval = !pattern.adds && isLooser(fit.tolerance, "trailing_whitespace");
  if (!isLooseRemoval || pattern.reversed.worded.length === 0) return undefined;
  return results(pattern, { ...notAboveAnchor, highest: "exact" }).find((other) => !overlap(other, fit));
}

/**
 * The result under the hunk's heading, or at the end of the file that it asks for, while its old side fits elsewhere. A
 * hunk under `@@ def f():` that turns `b` into `c` is applied if `f` has `c`, though `g` still has `b`.
 */
function resultInRegion(findings: Findings, fit: Fit): Fit | undefined {
  const { pattern } = findings;
  const { hunk, target } = pattern;
  const end = hunk.atEnd ? target.index.solidEnd : 0;
  const atEnd: Scope = { within: { start: fit.end, end: target.lines.count }, where: (other) => other.end >= end };
  const isOutside = (findings.standingOf(fit) ?? "inside") !== "inside";
  const scopes = [isOutside ? (findings.underHeading ?? {}) : [], fit.end < end ? atEnd : []].flat();
  return scopes.flatMap((scope) => tellingResults(pattern, scope))[0];
}

/** The results in a scope that prove the hunk to be applied, with no fault but in blank lines. */
const tellingResults = (pattern: Pattern, scope: Scope): Fit[] =>
  showsWhenApplied(pattern) ? results(pattern, { ...scope, highest: "blank_lines" }) : [];

/**
 * A hunk's result among the lines `between` the results of its neighbours, where its old side fits outside them. Those
 * neighbours are applied, and hunks come in order, so this one was for those lines too.
 */
export function resultBetween({ pattern, notAboveAnchor }: Findings, fit: Fit, between: Range): Fit | undefined {
  const isOutside = !overlap(fit, between) && pattern.old.length > 0;
  return isOutside ? tellingResults(pattern, { ...notAboveAnchor, within: between })[0] : undefined;
}

/**
 * The old side does not land either way. But to call a hunk applied tells its writer to leave it out, so the new side must
 * be convincing. It must stand at the hunk's number. Or else it must have few faults, beat every fit of the old side, and
 * be either in one place only or three lines long.
 */
function resultWithoutFit(findings: Findings): Fit | undefined {
  const { pattern, notAboveAnchor } = findings;
  const { hunk, target } = pattern;
  const isAbsent = ({ kind, text }: HunkLine): boolean => kind === "add" && target.index.idOf(text) === ABSENT;
  const mayBeThere = pattern.adds ? !hunk.lines.some(isAbsent) : pattern.hasContext;
  if (!mayBeThere) return undefined;
  const stated = resultAtNumber(findings);
  if (stated || pattern.old.length === 0) return stated;

  const hasFewFaults = (other: Fit): boolean => flawsOf(other) <= (isLooser(other.tolerance, "context") ? 1 : 3);
  const beatsOldSide = (other: Fit): boolean => findings.fits.every((fit) => isBetter(other, fit));
  const found = results(pattern, { ...notAboveAnchor, highest: pattern.adds ? "guess" : "blank_lines" });
  const fits = found.filter((other) => hasFewFaults(other) && beatsOldSide(other));
  if (showsWhenApplied(pattern)) {
    const isTelling = fits.length === 1 || pattern.reversed.solid.length >= 3;
    return isTelling ? fits[0] : undefined;
  }
  // If a removal has context on one side only, that context alone proves nothing. So on its other side must be the start
  // or the end of the file: ` a`, `-b` is applied only where `a` is now the last line.
  const isClosedAbove = (fit: Fit): boolean => hunk.lines[0]?.kind === "context" || fit.start === 0;
  const isClosedBelow = (fit: Fit): boolean => hunk.lines.at(-1)?.kind === "context" || fit.end === target.lines.count;
  return fits.find((fit) => isClosedAbove(fit) && isClosedBelow(fit));
}

/**
 * With no context, the added lines are sought just where they would go. Lines for the end of a block or of the file
 * would by now be that end. So those are also sought right above the place, with or without blank lines in between.
 */
function resultOfInsertion({ pattern }: Findings, fit: Fit): Fit | undefined {
  const { count } = pattern.target.lines;
  if (count === 0) return undefined;
  const { reversed } = pattern;
  const goesAtEndOfFile = pattern.stated === undefined && fit.start === count;
  // The one fault that such a fit can have is `after_block`.
  const goesAfterBlock = fit.faults.length > 0 || goesAtEndOfFile;
  let end = fit.start;
  while (goesAfterBlock && end > 0 && isBlank(pattern.target.lines.at(end - 1))) end--;
  const starts = goesAfterBlock ? [fit.start, fit.start - reversed.old.length, end - reversed.old.length] : [fit.start];
  return starts.map((start) => fitAt(reversed, start, "trailing_whitespace")).find(Boolean);
}

/**
 * Once earlier hunks are in the file, lines without context stand at their new number: those of `@@ -3,0 +6 @@` at line
 * 6.
 */
export function resultAtNewNumber({ pattern }: Findings): Fit | undefined {
  if (pattern.old.length > 0 || pattern.stated === undefined) return undefined;
  return fitAt(pattern.reversed, pattern.reversed.stated ?? 0, "trailing_whitespace");
}

/**
 * A hunk that changes only whitespace fits its own result, since the search overlooks whitespace. So it is applied if it
 * would change no byte, or if the file has the new spacing exactly and the old only loosely.
 */
function resultOfRespacing(pattern: Pattern, fit: Fit): Fit | undefined {
  const { hunk, target } = pattern;
  if (!changesBytes(target.lines, fit)) return fit;
  if (fit.tolerance === "exact") return undefined;
  // Where the two sides have the same text, the hunk is about line ends, which a fit does not compare.
  const sameText = sidesAgree(hunk, (before, after) => before.text === after.text);
  return sameText ? undefined : fitAt(pattern.reversed, fit.start, "exact");
}

const changesOnlyWhitespace = (hunk: Hunk): boolean =>
  sidesAgree(hunk, (before, after) => looseKey(before.text) === looseKey(after.text));

/**
 * Whether the new side proves anything: it adds lines, or closes up context around its removals. `a` right above `c`
 * shows that the `b` between them has gone. `a` alone shows nothing, since it was there before too.
 */
function showsWhenApplied({ adds, hunk: { lines } }: Pattern): boolean {
  const solid = adds ? [] : lines.filter((line) => isChange(line) || !isBlank(line.text));
  return adds || (solid[0]?.kind === "context" && solid.at(-1)?.kind === "context");
}
