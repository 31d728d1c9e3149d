/** The one verdict on each hunk: it lands, it takes a guess, or it is refused. Nothing else accepts or rejects a place. */

import type { Hunk } from "../../patch/model.js";
import { atNewNumber, findNewSide, inItsTurn } from "../clues/applied-result.js";
import { type Candidate, hasClue } from "../clues/candidate.js";
import type { Findings } from "../clues/findings.js";
import { withSpaces } from "../clues/hunk-order.js";
import { type Rival, rivalsOf } from "../clues/rivals.js";
import { type Fit, isBetter, sameEdits } from "../match/fit.js";
import { type Doubt, doubtsAbout, leavesFileGoingOn, RULINGS } from "./doubts.js";
import type { Verdict } from "./verdict.js";

/** `wasMadeForFile` says whether the patch is git's own diff of this very file. It is asked only in doubt. */
export function decideAll(all: Findings[], wasMadeForFile: () => boolean): Verdict[] {
  // A line that is really removed is no longer there once the patch has been applied.
  const isFresh = all.every(({ written }) => written) && all.some(({ pattern }) => losesALine(pattern.hunk));
  let afterApplied = false;
  const verdicts = all.map((findings) => {
    const { written, pattern } = findings;
    const asWritten = written && ({ status: "lands", findings, fit: written } as const);
    if (asWritten && pattern.target.strict && !leavesFileGoingOn(findings, asWritten.fit)) return asWritten;
    const moved = afterApplied ? atNewNumber(findings) : undefined;
    const verdict: Verdict = moved ? { status: "already_applied", findings, fit: moved } : decide(findings, isFresh);
    if (asWritten && verdict.status !== "lands" && wasMadeForFile()) return asWritten;
    afterApplied ||= verdict.status === "already_applied";
    return verdict;
  });
  return afterApplied ? withTwinsSpared(verdicts) : verdicts;
}

/** In a patch that is sent again, a hunk that only its order placed would now take a twin, out of that order. */
function withTwinsSpared(verdicts: Verdict[]): Verdict[] {
  const resultOf = (verdict: Verdict): Fit | undefined =>
    verdict.status === "already_applied" ? verdict.fit : undefined;
  return withSpaces(verdicts, resultOf).map(([verdict, between]) => {
    const { findings, status, fit } = verdict;
    if (!fit || status === "already_applied" || hasClue(findings.withFacts(fit))) return verdict;
    const result = inItsTurn(findings, fit, between);
    return result ? { status: "already_applied", findings, fit: result } : verdict;
  });
}

/** The clues choose the place. Then the doubts about it decide between landing, guessing and refusing. */
function decide(findings: Findings, isFresh: boolean): Verdict {
  const { soleWritten } = findings;
  if (isFresh && soleWritten && !leavesFileGoingOn(findings, soleWritten))
    return { status: "lands", findings, fit: soleWritten };

  const { candidates } = findings;
  const chosen = choose(candidates, findings.crowded);
  const result = isFresh ? undefined : findNewSide(findings, chosen?.fit);
  if (result) return { status: "already_applied", findings, fit: result };

  const best = chosen ?? candidates[0];
  const rivals = !best || findings.written || findings.pattern.old.length === 0 ? [] : rivalsOf(findings, best);
  const choice =
    rivals.length === 0 ? chosen && { place: chosen, doubts: [] } : despiteRivals(findings, chosen, rivals);
  const refused: Verdict = { status: "refused", findings, fit: best?.fit, doubts: [], rivals };
  if (!choice) return refused;

  const { fit } = choice.place;
  const doubts = [...choice.doubts, ...doubtsAbout(findings, choice.place)].filter(
    ({ kind }) => RULINGS[kind] !== "land",
  );
  const against = doubts.filter(({ kind }) => RULINGS[kind] === "never");
  if (against.length > 0) return rivals.length > 0 ? refused : { ...refused, doubts: against };
  return doubts.length > 0 ? { status: "guess", findings, fit, doubts } : { status: "lands", findings, fit };
}

/** Among several fits the clues must agree on one: never the first, never the nearest. */
function choose(candidates: Candidate[], crowded: boolean): Candidate | undefined {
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

/** A hunk with a rival does not land. One of its places may still be offered, if no other has a clue of its own. */
function despiteRivals(
  findings: Findings,
  chosen: Candidate | undefined,
  rivals: Rival[],
): { place: Candidate; doubts: Doubt[] } | undefined {
  // The number seems to be stale: the lines fit where the heading says, or its own place is only a sibling of theirs.
  const isStale = ({ clue, isUnderHeading, hasContext, linesLacking }: Rival): boolean =>
    clue === "number" && ((chosen?.standing === "inside" && !isUnderHeading) || (!hasContext && linesLacking > 1));
  if (chosen?.fit.faults.length === 0 && rivals.every(isStale)) {
    return { place: chosen, doubts: [{ kind: "number_points_elsewhere", at: rivals[0]?.range.start }] };
  }
  const { candidates, fits } = findings;
  const fit = rivals.findLast((rival) => rival.fit)?.fit;
  if (!fit || fit.faults.length > 1 || fits.some((twin) => sameEdits(twin, fit))) return undefined;
  const place = findings.withFacts(fit);
  const isNumbered = ({ isStated, isAtOffset }: Candidate): boolean => isStated || isAtOffset;
  const isHeaded = ({ standing }: Candidate): boolean => standing === "inside";
  const isPointedTo = rivals.every(
    ({ clue }) => clue === "order" || (clue === "number" ? isNumbered(place) : isHeaded(place)),
  );
  const hasOwnClue = (twin: Candidate): boolean => isNumbered(twin) || (isHeaded(twin) && !isHeaded(place));
  if (!isPointedTo || candidates.some(hasOwnClue)) return undefined;
  return { place, doubts: [{ kind: "twin_fits_better", at: (chosen?.fit ?? fits[0])?.start }] };
}

function losesALine({ lines }: Hunk): boolean {
  if (!lines.some(({ kind }) => kind === "remove")) return false;
  const added = new Set(lines.filter(({ kind }) => kind === "add").map(({ text }) => text));
  return lines.some(({ kind, text }) => kind === "remove" && !added.has(text));
}
