/**
 * Tells a patch that was cut off, as a model's answer is at its token limit, from one that is only miscounted. Short
 * counts alone prove nothing, since models often count wrong. It takes another sign too: an envelope that is still
 * open, git's own counts, or a text that stops on a change with no newline. Such a patch is refused, and mostly offered
 * as it stands.
 */

import { SurepatchError } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { quote } from "../../text/phrases.js";
import { countsAreRight, type FilePatch, type Hunk, isHashOfContent } from "../model.js";
import { type Cursor, isEmpty } from "./cursor.js";
import type { ReadHunk } from "./hunk.js";
import { isSigned } from "./markers.js";

/** Counts that are off by no more than this may well be a slip. */
const SLIP = 3;

/** The refusal of a patch that ends inside a hunk. */
export const cutOff = (): SurepatchError =>
  new SurepatchError(
    "truncated",
    "The patch stops in the middle of its last hunk.",
    "Send the whole patch again. If it is whole, end it with a newline.",
  );

export const unclosedEnvelope = (): SurepatchError =>
  new SurepatchError(
    "truncated",
    'The patch has "*** Begin Patch" but no "*** End Patch", so it may have been cut off.',
    'Send the whole patch, ending with "*** End Patch".',
  );

const lastLine = (cursor: Cursor): string => cursor.lines.findLast((line) => !isEmpty(line)) ?? "";
const stopsOnChange = (cursor: Cursor): boolean => !cursor.endsInNewline && isSigned(lastLine(cursor));

/** Nothing is offered for a line that may stop in mid-word or in mid-expression. */
const stopsInMidLine = (cursor: Cursor): boolean =>
  stopsOnChange(cursor) && /[\p{L}_([=]\s*$/u.test(lastLine(cursor).slice(-200));

const takeAsWhole = (cursor: Cursor, guesses: Guesses, sign: string): boolean =>
  guesses.take(
    `The patch may have been cut off, as ${sign}. It is taken as whole, ending in ${quote(lastLine(cursor))}.`,
  );

/** Refuses a text that ends inside an envelope, unless it may be guessed to be whole. */
export function checkOpenEnvelope(cursor: Cursor, guesses: Guesses): void {
  if (stopsInMidLine(cursor) || !takeAsWhole(cursor, guesses, 'it has no "*** End Patch"')) throw unclosedEnvelope();
}

/** Whether a hunk holds at most half of a new file that git described. git counts right, and no model is that far off. */
export function isHalfAFile({ operation, newHash }: FilePatch, { hunk, shortfall }: ReadHunk): boolean {
  const isGitsNewFile = operation === "create" && newHash !== undefined;
  return isGitsNewFile && hunk.lines.length > 0 && shortfall.new >= hunk.lines.length;
}

/** Refuses a text that ends with half a file, unless it may be guessed to be whole. */
export function checkHalfAFile(cursor: Cursor, { hunk, shortfall }: ReadHunk, guesses: Guesses): void {
  const present = hunk.lines.length;
  const sign = `its last file has only ${present} of the ${present + shortfall.new} lines that it counts`;
  if (!stopsInMidLine(cursor) && takeAsWhole(cursor, guesses, sign)) return;
  throw new SurepatchError(
    "truncated",
    `The patch may have been cut off, as ${sign}.`,
    `Send the whole patch again. If it is whole, start that hunk with "@@ -0,0 +1,${present} @@" and end it with a newline.`,
  );
}

/**
 * Refuses a text whose last hunk seems cut off, or notes the context that it lacks. `others` are the hunks before. This
 * one, with no newline at its end, lacks two added lines, and is only offered:
 *
 *     @@ -1 +1,4 @@
 *      [server]
 *     +port = 80
 *
 * If both sides are short by as many lines, only context is missing. That may be blank lines which were trimmed away,
 * so the placer decides, once it sees the file.
 */
export function checkLastHunk(cursor: Cursor, { hunk, shortfall }: ReadHunk, others: Hunk[], guesses: Guesses): void {
  if (hunk.miscounted && hunk.lines.length === 0) throw cutOff();
  if (!stopsOnChange(cursor)) return;
  // A side with too many lines shows a miscount, and then a short one means nothing.
  const hasTooMany = Math.min(shortfall.old, shortfall.new) < 0;
  const missing = hasTooMany ? 0 : Math.max(shortfall.old, shortfall.new);
  const inFence = cursor.fence !== undefined;
  if (!inFence) {
    // A writer whose other counts are all right did not miscount this one.
    if (missing === 0 || !others.every(countsAreRight)) return;
    if (shortfall.old === shortfall.new) {
      hunk.missingContext = missing;
      return;
    }
  }
  const isNearlyCounted = hunk.newStart !== undefined && Math.abs(shortfall.old - shortfall.new) <= SLIP;
  const sign = inFence ? "its code fence is still open" : "its last hunk has fewer lines than it counts";
  const isSurelyCut = stopsInMidLine(cursor) && !isNearlyCounted;
  if (isSurelyCut || !takeAsWhole(cursor, guesses, sign)) throw cutOff();
}

/** Whether a header promises a change of content: by its hashes, or by saying nothing else and stopping in mid-line. */
function owesHunks({ operation, oldHash, newHash, oldMode, newMode }: FilePatch, cursor: Cursor): boolean {
  if (operation === "create") return isHashOfContent(newHash);
  if (operation === "delete") return false;
  const saysNothing = operation === "modify" && oldMode === newMode;
  return oldHash !== newHash || (saysNothing && !cursor.endsInNewline);
}

/** Refuses a text that ends with a header whose hunks are still due, unless it may be guessed to be whole. */
export function checkLastHeader(cursor: Cursor, section: FilePatch, guesses: Guesses): void {
  if (!owesHunks(section, cursor) || takeAsWhole(cursor, guesses, "its last header has no hunks")) return;
  throw new SurepatchError(
    "truncated",
    "The patch stops after the header of its last file, before that file's hunks.",
    "Send the whole patch again. If it is whole, leave that header's index line out, or the whole header.",
  );
}
