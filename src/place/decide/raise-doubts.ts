/** Looks for what the text can say against a chosen place. */

import { shapeOf } from "../../structure/openers.js";
import { hasWord, indentOf, isBlank } from "../../text/lines.js";
import { exactResultElsewhere } from "../clues/applied-result.js";
import { type Candidate, type Findings, hasClue } from "../clues/findings.js";
import { isInLaterEntry } from "../clues/headings.js";
import { whyNotAtEnd } from "../clues/insertion.js";
import { contextElsewhere } from "../clues/rivals.js";
import type { Doubt } from "../doubts.js";
import { heldIn } from "../match/align.js";
import { blocksAround, type Fit, flawsOf } from "../match/fit.js";
import type { Pattern } from "../match/target.js";

/** `decideAll` skips this for a hunk that fits exactly at its stated line, and a fact may later overrule what it finds. */
export function doubtsAbout(findings: Findings, place: Candidate): Doubt[] {
  const { pattern, statedFit } = findings;
  const { fit } = place;
  if (pattern.target.lines.count === 0) return [];
  const kinds: (Doubt["kind"] | false)[] = [isCutOff(findings, place) && "cut_off"];
  if (pattern.old.length === 0) kinds.push(aboutInsertion(findings, place));
  else if (fit !== statedFit) kinds.push(aboutHeading(findings, place), aboutNumber(findings, place));

  const contextIsAmiss = flawsOf(fit) > 0 && fit.faults.every(({ kind }) => kind !== "misquoted_removal");
  const isHeaded = (line: number): boolean =>
    findings.standingOf({ ...fit, faults: [], start: line, end: line + 1 }) === "inside";
  // The context may be right after all, for a place where the lines to be changed have changed.
  const other = contextIsAmiss && !place.isStated ? contextElsewhere(pattern, fit) : undefined;
  const isOutvoted = other !== undefined && place.standing === "inside" && !isHeaded(other);
  const elsewhere = isOutvoted ? undefined : other;
  const doubts: Doubt[] = [...fit.faults, ...kinds.flatMap((kind) => (kind ? { kind } : []))];
  const result = hasClue(place) ? undefined : exactResultElsewhere(findings, fit);
  if (result) doubts.push({ kind: "result_elsewhere", at: result.start });
  if (!hasClue(place) && removesAtOtherDepth(pattern, fit)) doubts.push({ kind: "other_depth", at: fit.start });
  if (leavesFileGoingOn(findings, fit)) doubts.push({ kind: "file_goes_on", at: fit.end });
  return elsewhere === undefined ? doubts : [{ kind: "context_elsewhere", at: elsewhere }, ...doubts];
}

/** Whether git wrote the hunk at the end of a file, and a fit for it is somewhere else. */
export function leavesFileGoingOn({ stoodAtEnd, pattern: { target } }: Findings, { end }: Fit): boolean {
  return stoodAtEnd && end < target.lines.count && end < target.index.solidEnd;
}

/**
 * What a hunk's heading says against its place. Take `@@ def save():` on a hunk that fits in `load`.
 *
 * - If the file has no `save`, that may have been renamed to `load`, and the hunk is offered.
 * - If the file has `save` too, the hunk is offered as well. But a numbered hunk lands, since its heading may only be
 *   stale.
 * - If the fit has faults besides, it is most likely other code, and is refused.
 */
function aboutHeading(findings: Findings, { fit, standing, isStated, isAtOffset }: Candidate): Doubt["kind"] | false {
  const { pattern } = findings;
  const heading = findings.headingOf(fit);
  if (!heading) return false;
  const hasBlock = heading.regions.some(({ opensBlock }) => opensBlock);
  const isOutside = hasBlock && standing !== "inside";
  const openers = blocksAround(pattern, fit);
  const { text = "" } = heading.missing ?? {};
  const shape = pattern.target.blocks.nameOfHeading(text) === undefined ? shapeOf(text) : "";
  // A make target or a step of a workflow has no name, but it looks like its siblings.
  const hasSibling = /[^w]/.test(shape) && openers.some((line) => shapeOf(pattern.target.lines.at(line)) === shape);
  if (heading.missing?.namesBlock || hasSibling) {
    if (flawsOf(fit) > 0 || isOutside) return "missing_heading_and_more";
    // A hunk that is in no block, or shows its block's first line itself, cannot be in the wrong function.
    const [outermost = fit.start] = openers;
    return outermost < fit.start && "missing_heading";
  }
  const namesBlock = heading.regions.some(
    ({ start, decorated }) => pattern.target.blocks.nameAt(decorated ?? start) !== undefined,
  );
  const isOutsideNamedBlock = isOutside && namesBlock;
  const isMereGuess = fit.tolerance === "guess" && !isStated && !isAtOffset;
  if (isOutsideNamedBlock && isMereGuess) return "outside_heading_and_more";
  if (isOutside && findings.isAnchored) return "outside_heading";
  if (pattern.stated !== undefined || standing === undefined || standing === "inside") return false;
  const isAway = isOutsideNamedBlock || standing === "above" || isInLaterEntry(pattern.target, heading, fit);
  return isAway && "outside_heading";
}

/**
 * With nothing but removed lines to go by, their indentation is all that tells them from a twin in some block. Once
 * `-import json` has taken the line at the top, it would fit the same import inside a function.
 */
function removesAtOtherDepth({ adds, hasContext, old, target }: Pattern, { start, tolerance }: Fit): boolean {
  if (adds || hasContext || tolerance !== "whitespace") return false;
  return (indentOf(old[0]?.text ?? "") === "") !== (indentOf(target.lines.at(start)) === "");
}

/**
 * What speaks against a place that the hunk's number does not point to. Mostly nothing does, since context is the
 * better guide. But lines above all context at line 1 are for the top of the file, and a hunk with no context has only
 * its number.
 */
function aboutNumber({ pattern }: Findings, { fit, isStated, isAtOffset, standing }: Candidate): Doubt["kind"] | false {
  const { hunk, stated, old, target } = pattern;
  if (stated === 0 && hunk.lines[0]?.kind === "add" && fit.start > 0) return "not_at_top";
  if (isStated || isAtOffset) return false;
  if (stated !== undefined && !pattern.hasContext) return "wrong_number";
  // That a file has just one blank line does not make it the one meant.
  const showsNothing = old.every(({ kind, text }) => kind === "context" && isBlank(text));
  const isPinned = fit.end >= target.lines.count || standing === "inside";
  return showsNothing && !isPinned && "blank_context";
}

/**
 * What speaks against the place of a hunk that only adds lines. No line of the file can confirm it, so its numbers must
 * add up, and its heading must agree. With no number, only an envelope says where such lines go.
 */
function aboutInsertion(findings: Findings, { fit, standing }: Candidate): Doubt["kind"] | false {
  const { pattern, offset } = findings;
  const { hunk, target, reversed } = pattern;
  if (pattern.stated === undefined) {
    if (!hunk.enveloped || findings.heading?.isQuote) return "no_position";
    return !findings.heading && !hunk.atEnd && whyNotAtEnd(pattern);
  }
  if (hunk.miscounted || offset === "several" || !numbersAgree(findings)) return "unsure_number";
  const heading = findings.headingOf(fit);
  // A heading that is missing, and names no block, may be a mere remark.
  const headingCounts = heading && heading.missing?.namesBlock !== false;
  if (headingCounts && standing !== "inside") return "against_heading";

  // A whole file that is sent as `@@ -0,0` would keep its old lines below the new.
  const { count } = target.lines;
  const held = count <= 4 * hunk.lines.length ? heldIn(reversed, { start: 0, end: count }) : 0;
  return held > 0 && 2 * held >= target.lines.range(0, count).filter(hasWord).length && "repeats_file";
}

/** After line N, the new side starts at N + 1, plus what earlier hunks add if they are counted. */
function numbersAgree({ pattern: { hunk, target }, index }: Findings): boolean {
  const { oldStart = 0, newStart = oldStart + 1 } = hunk;
  return newStart === oldStart + 1 || newStart === target.newStarts[index];
}

/** The patch stops short of its last counts, by lines that are not blank in the file. */
function isCutOff({ pattern: { hunk, target } }: Findings, { fit }: Candidate): boolean {
  return (
    hunk.missingContext !== undefined && !target.lines.range(fit.end, fit.end + hunk.missingContext).every(isBlank)
  );
}
