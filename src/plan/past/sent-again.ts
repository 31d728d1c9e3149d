/** Keeps a hunk from being made again at the place where a change of the history has made it. */

import { type Hunk, statedRange } from "../../patch/model.js";
import { refusedFor, type Verdict } from "../../place/decide/verdict.js";
import type { Target } from "../../place/match/target.js";
import { fingerprintOf, hashText } from "../../text/hashes.js";
import { isBlank, overlapOrTouch, type Range } from "../../text/lines.js";
import type { EarlierChange, EarlierChanges } from "./earlier-changes.js";
import { EarlierVersion } from "./earlier-version.js";

/**
 * The verdicts, in which no hunk lands where a change has made it. One that is refused anyway names that change.
 *
 * Say that a hunk adds `log(x)` below `save(x)`, and shows nothing after that. Sent again, it fits as well as it did the
 * first time. If the line that the change added is still as it was, the hunk is already applied. If it has become
 * `log(x, y)`, to add it once more takes a guess. At any other place the hunk lands, since that is another edit.
 */
export function withoutRepeats(verdicts: Verdict[], target: Target, changes: () => EarlierChanges): Verdict[] {
  const replays = new Map<EarlierChange, EarlierVersion | undefined>();
  /** Whether the `i`th hunk would have landed at `origin` before the change. */
  const wentThere = (i: number, change: EarlierChange, origin: Range): boolean => {
    if (!replays.has(change)) replays.set(change, EarlierVersion.fitting(change.before, target, false));
    return replays.get(change)?.placed[i]?.fit.edits.some((edit) => overlapOrTouch(edit, origin)) === true;
  };
  return verdicts.map((verdict, i): Verdict => {
    const { findings, status, fit } = verdict;
    const wouldLand = status === "lands" || status === "guess";
    if (wouldLand && !changesLineCount(findings.pattern.hunk)) return verdict;
    const traces = changes().tracesOf(findings.pattern.hunk, wouldLand ? fit.edits : []);
    for (const { change, origin, grownPlace, ...trace } of traces) {
      const fact = { kind: "sent_before", ...trace } as const;
      if (!wouldLand) {
        const hasResultThere = status === "already_applied" && overlapOrTouch(fit, trace.place);
        if (!hasResultThere && !wentThere(i, change, origin)) continue;
        return status === "already_applied" ? { ...verdict, fact } : refusedFor(findings, fact);
      }
      const editsAt = (place: Range): boolean => fit.edits.some((edit) => overlapOrTouch(edit, place));
      if (editsAt(trace.place) && !trace.isEdited) return { status: "already_applied", findings, fit, fact };
      // Lines that have been put between the hunk's context and what it added make the same place look like another.
      const isBesideIt = (): boolean => editsAt(grownPlace) && wentThere(i, change, origin);
      if (editsAt(trace.place) || isBesideIt()) {
        return { status: "guess", findings, fit, doubts: status === "guess" ? verdict.doubts : [], fact };
      }
    }
    return verdict;
  });
}

/**
 * Whether a hunk adds more lines than it removes, or fewer. Only such a hunk can land twice. One that turns `a = 1` into
 * `a = 2` finds `a = 1` again only where it has been taken back, so the history need not be asked.
 */
function changesLineCount({ lines }: Hunk): boolean {
  let growth = 0;
  for (const { kind, text } of lines) {
    if (kind !== "context" && !isBlank(text)) growth += kind === "add" ? 1 : -1;
  }
  return growth !== 0;
}

/** A fingerprint for a call that edits by line numbers. Sent again, the same numbers may well name other lines. */
export const fingerprintOfCall = (args: object): string => fingerprintOf(hashText(JSON.stringify(args)));

/**
 * The change that this very call has made to the file, if it still shows.
 * `isTheSame` judges a change that has no fingerprints.
 */
export function changeByCall(
  changes: EarlierChanges,
  call: string,
  isTheSame?: (change: EarlierChange) => boolean,
): string | undefined {
  for (const change of changes.standingWith(call)) {
    const isOwn = change.touch.fingerprints !== undefined || isTheSame?.(change);
    if (isOwn && change.differences().some((each) => change.traceOf([each]))) return change.touch.record.id;
  }
  return undefined;
}

/** The change that has made one of some hunks at its stated lines, if that still shows. */
export function changeByHunks(changes: EarlierChanges, hunks: Hunk[]): string | undefined {
  for (const hunk of hunks.filter(changesLineCount)) {
    const range = statedRange(hunk);
    for (const { place, changeId } of changes.tracesOf(hunk))
      if (range && overlapOrTouch(range, place)) return changeId;
  }
  return undefined;
}
