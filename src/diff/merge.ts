import { Lines, overlap, type Range } from "../text/lines.js";
import { type Difference, findDifferences } from "./differences.js";

export type Merge = { bytes: Buffer } | { conflictLine: number };

/** A change, with every line of the old text that it might equally well have touched. */
interface Edit extends Difference {
  text: Buffer;
  reach: Range;
}

/** Joins the edits that `ours` and `theirs` made to `base`. A conflict is given as a line of `ours`, from 1. */
export function merge(baseText: Buffer, ours: Buffer, theirs: Buffer): Merge {
  const base = new Lines(baseText);
  const ourEdits = editsBetween(base, new Lines(ours));
  const ourKeys = new Set(ourEdits.map(keyOf));
  const theirEdits = editsBetween(base, new Lines(theirs)).filter((edit) => !ourKeys.has(keyOf(edit)));
  let next = 0;
  for (const edit of theirEdits) {
    while ((ourEdits[next]?.reach.end ?? Infinity) < edit.reach.start) next++;
    for (let i = next, own = ourEdits[i]; own && own.reach.start <= edit.reach.end; own = ourEdits[++i]) {
      if (collide(own, edit)) return { conflictLine: own.newStart + 1 };
    }
  }

  const parts: Buffer[] = [];
  let at = 0;
  let unterminated = false;
  for (const edit of [...ourEdits, ...theirEdits].sort((a, b) => a.oldStart - b.oldStart || a.oldEnd - b.oldEnd)) {
    // One side dropped the final newline and the other appended: joining them would fuse two lines.
    if (unterminated && edit.text.length > 0) return { conflictLine: new Lines(ours).count };
    parts.push(base.slice(at, edit.oldStart), edit.text);
    at = edit.oldEnd;
    unterminated ||= edit.text.length > 0 && !edit.text.includes("\n", -1);
  }
  return { bytes: Buffer.concat([...parts, base.slice(at, base.count)]) };
}

/** Follows ranges of `before` into `after`. The answer is undefined for a range that was, or may have been, touched. */
export function follower(before: Lines, after: Lines): (range: Range) => Range | undefined {
  const edits = editsBetween(before, after);
  return (range) => {
    if (edits.some(({ reach }) => overlap(reach, range))) return undefined;
    const last = edits.findLast((edit) => edit.oldEnd <= range.start);
    const shift = last ? last.newEnd - last.oldEnd : 0;
    return { start: range.start + shift, end: range.end + shift };
  };
}

const keyOf = (edit: Edit): string => `${edit.oldStart} ${edit.oldEnd} ${edit.text.toString("latin1")}`;

function collide(a: Edit, b: Edit): boolean {
  const bothInsert = a.oldStart === a.oldEnd && b.oldStart === b.oldEnd;
  return bothInsert ? a.reach.start <= b.reach.end && b.reach.start <= a.reach.end : overlap(a.reach, b.reach);
}

function editsBetween(before: Lines, after: Lines): Edit[] {
  const changes = findDifferences(before, after);
  return changes.map((change, i) => {
    const free = { start: changes[i - 1]?.oldEnd ?? 0, end: changes[i + 1]?.oldStart ?? before.count };
    return {
      ...change,
      text: after.slice(change.newStart, change.newEnd),
      reach: reachOf(change, before, after, free),
    };
  });
}

/** Among repeated lines, a diff cannot tell where an insertion or deletion really was: it can slide. */
function reachOf({ oldStart, oldEnd, newStart, newEnd }: Difference, before: Lines, after: Lines, free: Range): Range {
  if (oldStart < oldEnd && newStart < newEnd) return { start: oldStart, end: oldEnd };
  const [text, start, end] = oldStart < oldEnd ? [before, oldStart, oldEnd] : [after, newStart, newEnd];
  const same = (i: number, j: number): boolean => text.matches(i, text, j);
  let [up, down] = [0, 0];
  while (oldStart - up > free.start && same(start - up - 1, end - up - 1)) up++;
  while (oldEnd + down < free.end && same(start + down, end + down)) down++;
  return { start: oldStart - up, end: oldEnd + down };
}
