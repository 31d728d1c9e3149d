/**
 * Looks for a hunk's result in the text, with the same search as for its old side. It is the fallback for `applyToText`
 * and for changes that the history never saw. A result counts if it stands at the old side's own place, or where a clue
 * points, or fits better than the old side does.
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

/** Where the hunk's result stands, given the place that its old side has, if it has one. */
export function findResult(findings: Findings, fit: Fit | undefined): Fit | undefined {
  const { pattern, fits, crowded } = findings;
  if (fit && pattern.old.length === 0) return resultOfInsertion(findings, fit);
  if (fit && fit.tolerance !== "guess") return resultDespiteFit(findings, fit);
  if (fit) return (pattern.adds ? resultOver(pattern, fit) : undefined) ?? resultWithoutFit(findings);
  if (pattern.old.length === 0 || fits.every(({ tolerance }) => tolerance === "guess"))
    return resultWithoutFit(findings);
  const covered = crowded ? [] : fits.map((each) => resultOver(pattern, each));
  return (covered.every(Boolean) ? covered[0] : undefined) ?? resultAtNumber(findings);
}

/** The new side's fits. Its added lines must all be there, and in the function that the hunk shows. */
function results({ reversed }: Pattern, scope: Scope): Fit[] {
  const isResult = ({ faults }: Fit): boolean =>
    faults.every(({ kind }) => kind !== "misquoted_removal" && kind !== "another_name");
  return search(reversed, scope).fits.filter(isResult);
}

function resultDespiteFit(findings: Findings, fit: Fit): Fit | undefined {
  const { pattern, statedFit } = findings;
  if (changesOnlyWhitespace(pattern.hunk)) {
    if (!changesBytes(pattern.target.lines, fit)) return fit;
    return fit.tolerance === "exact" ? undefined : resultOfRespacing(pattern, fit);
  }
  if (fit === statedFit) {
    if (!grows(pattern.hunk)) return undefined;
    const { reversed } = pattern;
    const found = [fit.start, reversed.stated ?? fit.start].map((start) =>
      fitAt(reversed, start, "trailing_whitespace"),
    );
    return found.find((other) => other && covers(other, fit));
  }
  if (!pattern.adds && !pattern.hasContext) return undefined;
  const atSamePlace = resultOver(pattern, fit) ?? resultAmongBlanks(pattern, fit);
  return atSamePlace ?? resultAtNumber(findings, fit) ?? betterResult(findings, fit) ?? resultInRegion(findings, fit);
}

/** Only a longer new side can cover an old side that fits exactly. */
function grows(hunk: Hunk): boolean {
  const { added, removed } = tally([hunk]);
  return added > removed;
}

const covers = (outer: Range, inner: Range): boolean => outer.start <= inner.start && outer.end >= inner.end;

/** The new side, as good as the old and over all that the old matched. Trailing spaces count for neither. */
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

/** The added lines are there, just as written, and only the blank lines around them are not. */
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

function resultAtNumber({ pattern, fits, numberedLines }: Findings, chosen?: Fit): Fit | undefined {
  const { reversed } = pattern;
  if (!showsWhenApplied(pattern) || fits.some((fit) => fit.tolerance !== "guess" && numberedLines.includes(fit.start)))
    return undefined;
  const found = [reversed.stated ?? [], numberedLines].flat().flatMap((start) => fitAt(reversed, start) ?? []);
  return found.find((other) => !(chosen && covers(chosen, other)));
}

function betterResult({ pattern, notAboveAnchor }: Findings, fit: Fit): Fit | undefined {
  if (fit.tolerance === "exact" || !(pattern.adds || (flawsOf(fit) > 0 && showsWhenApplied(pattern)))) return undefined;
  return results(pattern, { ...notAboveAnchor, highest: fit.tolerance }).find(
    (other) => isBetter(other, fit) && !covers(fit, other),
  );
}

/** A hunk that only removes, and fits loosely, has context that stands elsewhere just as written. */
export function exactResultElsewhere({ pattern, notAboveAnchor }: Findings, fit: Fit): Fit | undefined {
  if (pattern.adds || !isLooser(fit.tolerance, "trailing_whitespace") || pattern.reversed.worded.length === 0)
    return undefined;
  return results(pattern, { ...notAboveAnchor, highest: "exact" }).find((other) => !overlap(other, fit));
}

/** The result under the hunk's heading, or at the end of the file that it asks for, while its old side fits elsewhere. */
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

/** A hunk's result among the lines `between` the results of its neighbours, where its old side fits outside them. */
export function resultBetween({ pattern, notAboveAnchor }: Findings, fit: Fit, between: Range): Fit | undefined {
  const isOutside = !overlap(fit, between) && pattern.old.length > 0;
  return isOutside ? tellingResults(pattern, { ...notAboveAnchor, within: between })[0] : undefined;
}

/** The old side does not land either way, so the new side must be convincing, or the reason given would mislead. */
function resultWithoutFit(findings: Findings): Fit | undefined {
  const { pattern, notAboveAnchor } = findings;
  const { hunk, target } = pattern;
  const isAbsent = ({ kind, text }: HunkLine): boolean => kind === "add" && target.index.idOf(text) === ABSENT;
  if (pattern.adds ? hunk.lines.some(isAbsent) : !pattern.hasContext) return undefined;
  const stated = resultAtNumber(findings);
  if (stated || pattern.old.length === 0) return stated;
  const beatsOldSide = (other: Fit): boolean =>
    flawsOf(other) <= (isLooser(other.tolerance, "context") ? 1 : 3) &&
    findings.fits.every((fit) => isBetter(other, fit));
  const fits = results(pattern, { ...notAboveAnchor, highest: pattern.adds ? "guess" : "blank_lines" }).filter(
    beatsOldSide,
  );
  if (showsWhenApplied(pattern)) return fits.length === 1 || pattern.reversed.solid.length >= 3 ? fits[0] : undefined;
  const reachesEdges = (fit: Fit): boolean =>
    (hunk.lines[0]?.kind === "context" || fit.start === 0) &&
    (hunk.lines.at(-1)?.kind === "context" || fit.end === target.lines.count);
  return fits.find(reachesEdges);
}

/** With no context, the added lines are sought just where they would go. */
function resultOfInsertion({ pattern }: Findings, fit: Fit): Fit | undefined {
  const { count } = pattern.target.lines;
  if (count === 0) return undefined;
  const { reversed } = pattern;
  const goesAfterBlock = fit.faults.length > 0 || (pattern.stated === undefined && fit.start === count);
  let end = fit.start;
  while (goesAfterBlock && end > 0 && isBlank(pattern.target.lines.at(end - 1))) end--;
  const starts = goesAfterBlock ? [fit.start, fit.start - reversed.old.length, end - reversed.old.length] : [fit.start];
  return starts.map((start) => fitAt(reversed, start, "trailing_whitespace")).find(Boolean);
}

/** Once earlier hunks are in the file, lines without context stand at their new number. */
export function resultAtNewNumber({ pattern }: Findings): Fit | undefined {
  if (pattern.old.length > 0 || pattern.stated === undefined) return undefined;
  return fitAt(pattern.reversed, pattern.reversed.stated ?? 0, "trailing_whitespace");
}

/** The file already has the new spacing, and only by ignoring it does the old side fit. */
function resultOfRespacing({ hunk, reversed }: Pattern, fit: Fit): Fit | undefined {
  const sameText = sidesAgree(hunk, (before, after) => before.text === after.text);
  return sameText ? undefined : fitAt(reversed, fit.start, "exact");
}

const changesOnlyWhitespace = (hunk: Hunk): boolean =>
  sidesAgree(hunk, (before, after) => looseKey(before.text) === looseKey(after.text));

/** Whether the new side proves anything: it adds lines, or closes up context around its removals. */
function showsWhenApplied({ adds, hunk: { lines } }: Pattern): boolean {
  const solid = adds ? [] : lines.filter((line) => isChange(line) || !isBlank(line.text));
  return adds || (solid[0]?.kind === "context" && solid.at(-1)?.kind === "context");
}
