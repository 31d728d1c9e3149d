/** Cheap signs that an earlier version cannot change the answer, so that no hunk need be placed on it and no diff made. */

import { changedRegion } from "../../diff/differences.js";
import { once } from "../../once.js";
import type { Hunk } from "../../patch/model.js";
import { depthIn } from "../../structure/depths.js";
import { nameOf } from "../../structure/openers.js";
import { isAscii } from "../../text/legacy.js";
import type { Lines, Range } from "../../text/lines.js";

/** More changed lines than this are not looked through for the start of a function. */
const FEW_LINES = 100;
const LONG_LINE = 500;
/** The runs of characters that no tolerance overlooks: not spaces, nor quotes and dashes, which may be typographic. */
const PLAIN_RUN = /[!#-&(-,.-~]{2,}/g;

/** How far some lines of `before` have moved in `after`, if the start and the end that the two share show that. */
export type SureShift = (range: Range) => number | undefined;

export function sureShift(before: Lines, after: Lines, fileName: string): SureShift {
  const region = once(() => changedRegion(before, after));
  // Below a line that opens a block, equal lines may be those of another function.
  const keepsOpeners = once(() => {
    const { oldStart, oldEnd } = region();
    const opens = (text: string): boolean => depthIn(fileName, text) < 0 || nameOf(text) !== undefined;
    return oldEnd - oldStart <= FEW_LINES && !before.range(oldStart, oldEnd).some(opens);
  });
  return ({ start, end }) => {
    if (end <= region().oldStart) return 0;
    return start >= region().oldEnd && keepsOpeners() ? after.count - before.count : undefined;
  };
}

/** False if a text lacks a line that the first or the last hunk removes, so that the hunks cannot all land on it. */
export function mayFit(bytes: Buffer, hunks: Hunk[]): boolean {
  return [hunks[0], hunks.at(-1)].every((hunk) => {
    const removed = hunk?.lines.find(({ kind }) => kind === "remove")?.text ?? "";
    const runs = removed.length < LONG_LINE && isAscii(removed) ? removed.match(PLAIN_RUN) : undefined;
    return (runs ?? []).every((run) => bytes.includes(run));
  });
}
