/**
 * The verdict that the text gives on each hunk. Only facts, repairs and the check of blocks can overrule it.
 *
 * 1. A hunk lands at once if it fits exactly at its stated line, and the patch cannot have been applied before.
 * 2. Otherwise its clues must agree on one of its places (`choose`).
 * 3. If the file has its result, it is already applied (`clues/applied-result.ts`).
 * 4. If a clue points to another place that holds much of it, that is a rival, and the hunk is offered at best.
 * 5. The doubts about the place are raised, and the gravest decides: the hunk lands, takes a guess or is refused.
 */

import type { Hunk } from "../../patch/model.js";
import { findResult, resultAtNewNumber, resultBetween } from "../clues/applied-result.js";
import { withSpaces } from "../clues/find-all.js";
import { type Candidate, type Findings, hasClue } from "../clues/findings.js";
import { type Rival, rivalsOf } from "../clues/rivals.js";
import { type Doubt, isBarring, isHarmless } from "../doubts.js";
import { type Edit, type Fit, isBetter, sameEdits } from "../match/fit.js";
import { inFileOrder } from "../splice.js";
import { doubtsAbout, leavesFileGoingOn } from "./raise-doubts.js";
import type { Verdict } from "./verdict.js";

/** The place that is chosen for a hunk, with the doubts that came up in choosing it. */
interface Choice {
  place: Candidate;
  doubts: Doubt[];
}

/** The verdicts on a section's hunks. `isGitsOwn` says that the section is git's diff of this very text. */
export function decideAll(all: Findings[], isGitsOwn: boolean): Verdict[] {
  // A line that is really removed is no longer there once the patch has been applied.
  const isFresh = all.every(({ statedFit }) => statedFit) && all.some(({ pattern }) => losesALine(pattern.hunk));
  let afterApplied = false;
  const verdicts = all.map((findings): Verdict => {
    const trusted = isGitsOwn ? findings.statedFit : trustedAsWritten(findings, isFresh);
    if (trusted) return { status: "lands", findings, fit: trusted };
    const result = afterApplied ? resultAtNewNumber(findings) : undefined;
    const verdict: Verdict = result ? { status: "already_applied", findings, fit: result } : decide(findings, isFresh);
    afterApplied ||= verdict.status === "already_applied";
    return verdict;
  });
  return afterApplied ? withResultsInOrder(verdicts) : verdicts;
}

/** The exact fit at the stated line, under `strict` or in a patch that has not been applied yet. */
function trustedAsWritten(findings: Findings, isFresh: boolean): Fit | undefined {
  const ifFresh = isFresh ? findings.soleStatedFit : undefined;
  const fit = findings.pattern.target.strict ? findings.statedFit : ifFresh;
  return fit && !leavesFileGoingOn(findings, fit) ? fit : undefined;
}

/**
 * In a patch that is sent again, a hunk that only its order placed would now take a twin, out of that order. Say that
 * hunk 1 changed `def b():`, and hunk 2 the `return None` below it. Now the only `return None` is in a function above.
 * So such a hunk's result is sought between those of its neighbours.
 */
function withResultsInOrder(verdicts: Verdict[]): Verdict[] {
  const resultOf = (verdict: Verdict): Fit | undefined =>
    verdict.status === "already_applied" ? verdict.fit : undefined;
  return withSpaces(verdicts, resultOf).map(([verdict, between]) => {
    const { findings, status, fit } = verdict;
    if (!fit || status === "already_applied" || hasClue(findings.candidateFor(fit))) return verdict;
    const result = resultBetween(findings, fit, between);
    return result ? { status: "already_applied", findings, fit: result } : verdict;
  });
}

/** The clues choose the place. Then the doubts about it decide between landing, guessing and refusing. */
function decide(findings: Findings, isFresh: boolean): Verdict {
  const { candidates, statedFit, pattern } = findings;
  const chosen = choose(candidates, findings.crowded);
  const result = isFresh ? undefined : findResult(findings, chosen?.fit);
  if (result) return { status: "already_applied", findings, fit: result };

  const best = chosen ?? candidates[0];
  const wasSought = !statedFit && pattern.old.length > 0;
  const rivals = best && wasSought ? rivalsOf(findings, best) : [];
  const choice =
    rivals.length > 0 ? chooseAmongRivals(findings, chosen, rivals) : chosen && { place: chosen, doubts: [] };
  const verdict = choice && weighDoubts(findings, choice);
  // Where a choice among rivals is refused, the rivals are the better reason.
  if (verdict && (verdict.status !== "refused" || rivals.length === 0)) return verdict;
  return { status: "refused", findings, fit: best?.fit, doubts: [], rivals };
}

/** The gravest doubt about a place gives the verdict. */
function weighDoubts(findings: Findings, { place, doubts: known }: Choice): Verdict {
  const { fit } = place;
  const doubts = [...known, ...doubtsAbout(findings, place)].filter((doubt) => !isHarmless(doubt));
  const barring = doubts.filter(isBarring);
  if (barring.length > 0) return { status: "refused", findings, fit, doubts: barring };
  return doubts.length > 0 ? { status: "guess", findings, fit, doubts } : { status: "lands", findings, fit };
}

/**
 * Among several fits the clues must agree on one: never the first, never the nearest. There are four: the stated line,
 * the offset, the heading and the order. A clue that points to none of the fits has no say. So a hunk with twins in `f`
 * and `g` lands under `@@ def g():`, but not if its number points into `f`.
 */
function choose(candidates: Candidate[], crowded: boolean): Candidate | undefined {
  // A sibling under another name is only kept to explain a refusal.
  const isAnother = ({ fit }: Candidate): boolean => fit.faults.some(({ kind }) => kind === "another_name");
  const all = candidates.every(isAnother) ? candidates : candidates.filter((each) => !isAnother(each));
  if (crowded) return undefined;
  if (all.length <= 1) return all[0];

  const inside = all.filter(({ standing }) => standing === "inside");
  const clues = [
    all.filter(({ isStated }) => isStated),
    all.filter(({ isAtOffset }) => isAtOffset),
    inside.length > 0 ? inside : all.filter(({ standing }) => standing === "below"),
    all.filter(({ keepsOrder }) => keepsOrder),
  ].filter(({ length }) => length > 0);
  const agreed = all.filter((each) => clues.every((pointedTo) => pointedTo.includes(each)));
  if (agreed.length === 1) return agreed[0];
  // Where nothing can land, the closest of the places may still be offered.
  const isClosest = (one: Candidate): boolean => agreed.every((other) => other === one || isBetter(one.fit, other.fit));
  return agreed.every(({ fit }) => fit.tolerance === "guess") ? agreed.find(isClosest) : undefined;
}

/**
 * A hunk with a rival does not land. But its own place may be offered, if that is faultless and only a stale number
 * speaks against it. Or else the rival's may.
 */
function chooseAmongRivals(findings: Findings, chosen: Candidate | undefined, rivals: Rival[]): Choice | undefined {
  if (chosen?.fit.faults.length === 0 && rivals.every((rival) => hasStaleNumber(rival, chosen))) {
    return { place: chosen, doubts: [{ kind: "number_points_elsewhere", at: rivals[0]?.range.start }] };
  }
  const place = rivalToOffer(findings, rivals);
  return place && { place, doubts: [{ kind: "twin_fits_better", at: (chosen?.fit ?? findings.fits[0])?.start }] };
}

/** Only the number points to the rival, while the heading is for the chosen place or the rival is a mere sibling. */
function hasStaleNumber({ clue, isUnderHeading, hasContext, linesLacking }: Rival, { standing }: Candidate): boolean {
  const isOutvoted = standing === "inside" && !isUnderHeading;
  const isSibling = !hasContext && linesLacking > 1;
  return clue === "number" && (isOutvoted || isSibling);
}

/** A rival's fit with at most one fault, if every clue points to it and no better fit has a clue of its own. */
function rivalToOffer(findings: Findings, rivals: Rival[]): Candidate | undefined {
  const fit = rivals.findLast((rival) => rival.fit)?.fit;
  if (!fit || fit.faults.length > 1 || findings.fits.some((twin) => sameEdits(twin, fit))) return undefined;
  const place = findings.candidateFor(fit);
  const isNumbered = ({ isStated, isAtOffset }: Candidate): boolean => isStated || isAtOffset;
  const isHeaded = ({ standing }: Candidate): boolean => standing === "inside";
  const pointsToIt = ({ clue }: Rival): boolean =>
    clue === "order" || (clue === "number" ? isNumbered : isHeaded)(place);
  const hasOwnClue = (twin: Candidate): boolean => isNumbered(twin) || (isHeaded(twin) && !isHeaded(place));
  return rivals.every(pointsToIt) && !findings.candidates.some(hasOwnClue) ? place : undefined;
}

/** Whether a hunk removes a line that it does not add again. */
function losesALine({ lines }: Hunk): boolean {
  if (!lines.some(({ kind }) => kind === "remove")) return false;
  const added = new Set(lines.filter(({ kind }) => kind === "add").map(({ text }) => text));
  return lines.some(({ kind, text }) => kind === "remove" && !added.has(text));
}

/** One edit of a hunk that lands. */
interface Claim {
  edit: Edit;
  hunk: number;
  fit: Fit;
}

/** Of two hunks that change the same lines, the later one fails. Answers with the earlier one for each such hunk. */
export function overlapsAmong(verdicts: Verdict[]): Map<number, number> {
  const claims: Claim[] = [];
  for (const verdict of verdicts) {
    if (verdict.status !== "lands") continue;
    const { findings, fit } = verdict;
    for (const edit of fit.edits) claims.push({ edit, hunk: findings.index, fit });
  }
  claims.sort((a, b) => inFileOrder(a.edit, b.edit));
  const overlaps = new Map<number, number>();
  let last: Claim | undefined;
  for (const claim of claims) {
    if (overlaps.has(claim.hunk)) continue;
    if (last && !overlaps.has(last.hunk) && clash(last, claim)) {
      const [earlier, later]: [Claim, Claim] = last.hunk < claim.hunk ? [last, claim] : [claim, last];
      overlaps.set(later.hunk, earlier.hunk);
      last = earlier;
    } else last = claim;
  }
  return overlaps;
}

/**
 * Whether two edits, in the file's order, cannot both be made. Two insertions at one point have no order, unless
 * neither has context: then it is the patch's. But the same lines twice are a mistake even then.
 */
function clash(first: Claim, second: Claim): boolean {
  if (second.edit.start < first.edit.end) return true;
  if (first.edit.start !== second.edit.end) return false;
  const hasContext = [first, second].some(({ fit }) => fit.end > fit.start);
  return hasContext || JSON.stringify(first.edit.added) === JSON.stringify(second.edit.added);
}
