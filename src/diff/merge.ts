/** The three-way merge behind an undo: `ours` is the file as it is, and `theirs` what the undo would make of `base`. */

import { hasWord, Lines, overlap } from "../text/lines.js";
import { firstAtLeast } from "../text/lists.js";
import { type DifferenceWithReach, Drift, differencesBetween } from "./drift.js";

type Merge = { bytes: Buffer } | { conflictLine: number };

/** Outside any function, lines further apart than this have nothing to do with each other. */
const NEARBY = 30;

/** A difference from the base, with the text that takes the place of the old lines. */
interface Replacement extends DifferenceWithReach {
  text: Buffer;
}

/** Joins the edits that `ours` and `theirs` made to `base`. A conflict is given as a line of `ours`, from 1. */
export function merge(baseText: Buffer, oursText: Buffer, theirsText: Buffer, fileName = ""): Merge {
  const [base, ours, theirs] = [new Lines(baseText), new Lines(oursText), new Lines(theirsText)];
  const drift = new Drift(base, ours, fileName);
  const ourEdits = replacementsIn(ours, drift.differences);
  // An edit that both have made is made once. Ours may only seem to be theirs, below a line that the diff has mistaken.
  const oursByKey = new Map(ourEdits.map((edit) => [keyOf(edit), edit]));
  const isMade = (edit: Replacement): boolean => {
    const same = oursByKey.get(keyOf(edit));
    return same !== undefined && !drift.isAtOtherLevel(same.oldStart - 1, same.newStart - 1);
  };
  const wanted = replacementsIn(theirs, differencesBetween(base, theirs));
  const theirEdits = wanted.filter((edit) => !isMade(edit));

  const removedByBoth = wanted.filter((edit) => edit.text.length === 0 && isMade(edit));
  const moved = removedByBoth.length > 0 ? movedLine(removedByBoth, without(ourEdits, wanted), base, ours) : undefined;
  const conflict = moved ?? firstConflict(theirEdits, drift, theirs);
  if (conflict !== undefined) return { conflictLine: conflict + 1 };
  const bytes = withReplacements(base, [...ourEdits, ...theirEdits]);
  return bytes ? { bytes } : { conflictLine: ours.count };
}

export interface ForcedMerge {
  bytes: Buffer;
  /** The lines that our dropped edits had written. Empty if those only removed lines, and absent if none was dropped. */
  lostLines?: string[];
}

/**
 * Joins edits that `merge` finds in conflict. Each of ours that meets one of theirs is dropped, as a whole, and all
 * others stay. If they restore line 10, our edit of lines 10 to 12 goes, but one of line 11 alone is kept.
 */
export function forceMerge(baseText: Buffer, oursText: Buffer, theirsText: Buffer): ForcedMerge {
  const [base, ours, theirs] = [new Lines(baseText), new Lines(oursText), new Lines(theirsText)];
  const theirEdits = replacementsIn(theirs, differencesBetween(base, theirs));
  const ourEdits = without(replacementsIn(ours, differencesBetween(base, ours)), theirEdits);
  const theirEnds = theirEdits.map(({ oldEnd }) => oldEnd);
  const isInTheWay = (edit: Replacement): boolean => {
    // Only the first two that do not end above it can meet it first, since one of them may merely touch it.
    const next = firstAtLeast(theirEnds, edit.oldStart);
    return theirEdits.slice(next, next + 2).some((other) => meet(edit, other));
  };
  const kept = ourEdits.filter((edit) => !isInTheWay(edit));
  const dropped = without(ourEdits, kept);
  const bytes = withReplacements(base, [...kept, ...theirEdits]) ?? theirsText;
  const lines = dropped.flatMap(({ newStart, newEnd }) => ours.range(newStart, newEnd));
  return { bytes, lostLines: dropped.length > 0 ? lines : undefined };
}

/** Whether two edits cannot both be made: they share a line, insert at one point, or would fuse two lines into one. */
function meet(a: Replacement, b: Replacement): boolean {
  const shareLines = a.oldStart < b.oldEnd && b.oldStart < a.oldEnd;
  const startAndEndAlike = a.oldStart === b.oldStart && a.oldEnd === b.oldEnd;
  const fuses = (first: Replacement, second: Replacement): boolean =>
    first.oldEnd === second.oldStart && isUnterminated(first) && second.text.length > 0;
  return shareLines || startAndEndAlike || fuses(a, b) || fuses(b, a);
}

const isUnterminated = ({ text }: Replacement): boolean => text.length > 0 && !text.includes("\n", -1);

const replacementsIn = (text: Lines, differences: DifferenceWithReach[]): Replacement[] =>
  differences.map((each) => ({ ...each, text: text.slice(each.newStart, each.newEnd) }));

/** The line of our text, from 0, that stands in the way of one of their edits. */
function firstConflict(theirEdits: Replacement[], drift: Drift, theirs: Lines): number | undefined {
  const ours = drift.after;
  const lineAlreadyBack = alreadyBack(drift, ours, theirs);
  for (const edit of theirEdits) {
    // Lines that come back must not touch a later edit, which may have replaced them, or brought them back itself.
    const bringsBack = edit.text.length > 0;
    const reach = drift.carry(edit.reach, bringsBack ? "unchanged" : "any");
    if (!reach) return Math.min(ours.count - 1, lineInTheWay(edit, drift));
    const shift = reach.start - edit.reach.start;
    const place = { start: edit.oldStart + shift, end: edit.oldEnd + shift };
    // A line that was added under an opener would fall into the block above, were the opener to go.
    const orphan = bringsBack ? undefined : drift.addedUnder(place);
    const conflict =
      orphan ?? (edit.oldStart === edit.oldEnd ? lineAlreadyBack(edit, Math.max(0, place.start - 1)) : undefined);
    if (conflict !== undefined) return conflict;
  }
  return undefined;
}

/** The line of our text at which the difference starts that an edit collides with: one inside it, or else beside it. */
function lineInTheWay({ reach, oldStart }: Replacement, drift: Drift): number {
  const touching = drift.touching(reach);
  return (touching.find((each) => overlap(each.reach, reach)) ?? touching[0])?.newStart ?? oldStart;
}

/** Undefined where one side dropped the final newline and the other appended, which would fuse two lines. */
function withReplacements(base: Lines, edits: Replacement[]): Buffer | undefined {
  const parts: Buffer[] = [];
  let at = 0;
  let unterminated = false;
  for (const edit of edits.sort((a, b) => a.oldStart - b.oldStart || a.oldEnd - b.oldEnd)) {
    if (unterminated && edit.text.length > 0) return undefined;
    parts.push(base.slice(at, edit.oldStart), edit.text);
    at = edit.oldEnd;
    unterminated ||= isUnterminated(edit);
  }
  return Buffer.concat([...parts, base.slice(at, base.count)]);
}

const keyOf = (edit: Replacement): string => `${edit.oldStart} ${edit.oldEnd} ${edit.text.toString("latin1")}`;

function without(edits: Replacement[], others: Replacement[]): Replacement[] {
  const keys = new Set(others.map(keyOf));
  return edits.filter((edit) => !keys.has(keyOf(edit)));
}

/** Lines that seem to be gone already may only have moved. Answers with a line of `ours` where most of a run now is. */
function movedLine(removals: Replacement[], others: Replacement[], base: Lines, ours: Lines): number | undefined {
  const added = new Map<string, number>();
  for (const { oldStart, oldEnd, newStart, newEnd } of others) {
    // A line that was only indented anew has not come from elsewhere.
    const stayed = new Set(base.range(oldStart, oldEnd).map((text) => text.trim()));
    for (const [i, text] of ours.range(newStart, newEnd).entries())
      if (!stayed.has(text.trim())) added.set(text.trim(), newStart + i);
  }
  for (const { oldStart, oldEnd } of removals) {
    const texts = base.range(oldStart, oldEnd).filter(hasWord);
    const found = texts.flatMap((text) => added.get(text.trim()) ?? []);
    if (found.length > texts.length / 2) return found[0];
  }
  return undefined;
}

/** Answers with the line at which someone has put the same lines back, elsewhere in the same function or nearby. */
function alreadyBack(
  drift: Drift,
  ours: Lines,
  theirs: Lines,
): (edit: Replacement, near: number) => number | undefined {
  let added: Map<string, number> | undefined;
  const keyAt = (line: number, text: string): string => `${drift.within("after", line)}\n${text.trim()}`;
  return ({ newStart, newEnd }, near) => {
    added ??= new Map(
      drift.differences.flatMap((each) =>
        ours
          .range(each.newStart, each.newEnd)
          .map((text, i): [string, number] => [keyAt(each.newStart + i, text), each.newStart + i]),
      ),
    );
    const texts = theirs.range(newStart, newEnd).filter(hasWord);
    const twins = [near, near + 1].map((line) => texts.map((text) => added?.get(keyAt(line, text))));
    const twin = twins.find((lines) => !lines.includes(undefined))?.[0];
    return twin !== undefined && (drift.within("after", twin) !== "" || Math.abs(twin - near) <= NEARBY)
      ? twin
      : undefined;
  };
}
