/**
 * Where a hunk's body ends. Wherever that is in doubt the line is kept, so that the hunk fails rather than lose it.
 *
 * There are two ways to tell. By its counts, if the body has just those lines and no change follows them. Otherwise by
 * its looks: every `+` and `-` line before the next header is the hunk's, and so is the context below the last of them,
 * down to where prose begins.
 */

import { quote } from "../../text/phrases.js";
import { type Cursor, isEmpty } from "./cursor.js";
import {
  FENCE,
  isCertainHeader,
  isLikelyHeader,
  isLoneHeader,
  isMarker,
  isNoNewline,
  isPrefixed,
  isSigned,
} from "./markers.js";
import {
  beginsProse,
  closesFence,
  endsMailedPatch,
  isChangeBelowCounts,
  isFrame,
  isGitSignature,
  isRemarkOnNewFile,
  isSignature,
  listAtEnd,
  mayBeListItem,
  mayRemoveRule,
  opensCodeBlock,
  opensProse,
} from "./prose.js";

/** How many lines a hunk has on each side. */
export interface Counts {
  old: number;
  new: number;
}

/** The `...` that a model writes for lines that it skips. */
export const ELISION = /^(?:\.{3}|…)\s*$/;

/** The index of the first line after the body that starts at the cursor. `newFile` names the file that it creates. */
export function bodyEnd(cursor: Cursor, counts: Counts | undefined, newFile: string | undefined): number {
  const counted = counts && countedEnd(cursor, counts);
  if (counted !== undefined) return counted;
  // `limit` is the next header, and `end` the line after the last change.
  let limit = cursor.at;
  let end = cursor.at;
  while (!endsHunk(cursor, limit)) {
    if (isSigned(cursor.lineAt(limit++))) end = limit;
  }
  const list = listAtEnd(cursor, end);
  if (list !== undefined) throw changeOrRemark(cursor, list, 'start the empty line above it with a space or a "+"');
  return newFile === undefined
    ? contextEnd(cursor, end, limit, counts)
    : newFileEnd(cursor, newFile, end, limit, counts);
}

/**
 * Whether a hunk's body cannot go on at this line. Three things that end it look like its own lines: git's signature
 * `-- `, the header `--- a/x`, and a fence, which may be context of a Markdown file that lost its space.
 */
export function endsHunk(cursor: Cursor, at: number): boolean {
  if (at >= cursor.lines.length) return true;
  const line = cursor.lineAt(at);
  if (line === "-- " || line === "--") return isGitSignature(cursor, at);
  if (isPrefixed(line)) return isLikelyHeader(cursor, at);
  if (FENCE.test(line)) return !cursor.inEnvelope && closesFence(cursor, at);
  return isMarker(cursor, at);
}

/** Where the body ends by its counts, if they fit it and leave nothing of it behind. */
function countedEnd(cursor: Cursor, counts: Counts): number | undefined {
  const left = { old: counts.old, new: counts.new };
  let at = cursor.at;
  for (; left.old > 0 || left.new > 0; at++) {
    const line = cursor.lineAt(at);
    if (isNoNewline(line)) continue;
    if (at >= cursor.lines.length || !(isPrefixed(line) || isEmpty(line))) return undefined;
    if (isCertainHeader(cursor, at)) return undefined;
    if (line[0] !== "+") left.old--;
    if (line[0] !== "-") left.new--;
  }
  if (isNoNewline(cursor.lineAt(at))) at++;
  return left.old === 0 && left.new === 0 && !bodyGoesOn(cursor, at) ? at : undefined;
}

/**
 * Whether more of the hunk stands below the line at which its counts are met. Then the counts were wrong:
 *
 *     @@ -1 +1 @@
 *     -port = 80
 *     +port = 8080
 *     +tls = on       beyond the counts, and still a change
 */
function bodyGoesOn(cursor: Cursor, end: number): boolean {
  const next = cursor.skipEmpty(end);
  const line = cursor.lineAt(next);
  const startsNextPart = endsHunk(cursor, next) || isLoneHeader(cursor, next);
  const endsMail = isSignature(cursor, end) || endsMailedPatch(cursor, next);
  if (startsNextPart || endsMail || isFramedOff(cursor, next)) return false;
  // Prose starts in the first column, so an indented line is context.
  if (/^ +\S/.test(line)) return true;
  if (next > end && mayBeListItem(cursor, line)) throw changeOrRemark(cursor, next, "correct the hunk's counts");
  const inParagraph = next > end && opensProse(line);
  for (let at = next; !endsHunk(cursor, at) && !endsMailedPatch(cursor, at); at++) {
    if (isChangeBelowCounts(cursor.lineAt(at), inParagraph)) return true;
  }
  return false;
}

/**
 * Whether this line is a frame, and no change follows it before the next header. Linters close a diff with a line such
 * as `---- end diff ----`, which would otherwise be a removal.
 */
export function isFramedOff(cursor: Cursor, start: number): boolean {
  if (!isFrame(cursor.lineAt(start)) || mayRemoveRule(cursor, start)) return false;
  let inParagraph = false;
  for (let at = start + 1; !endsHunk(cursor, at) && !endsMailedPatch(cursor, at); at++) {
    const line = cursor.lineAt(at);
    if (!isFrame(line) && isChangeBelowCounts(line, inParagraph)) return false;
    inParagraph ||= !isSigned(line) && opensProse(line);
  }
  return true;
}

function changeOrRemark(cursor: Cursor, at: number, remedy: string): Error {
  const hint = `If it is a change, ${remedy}. If not, leave it out.`;
  return cursor.malformed(`could be a change or a remark: ${quote(cursor.lineAt(at))}`, hint, at);
}

/**
 * Where the body ends by its looks: where prose begins, between its last change and the next header at `limit`. Empty
 * lines and `...` at its end are left out.
 *
 *     @@
 *     -port = 80
 *     +port = 8080
 *     workers = 2     context that lost its space
 *
 *     That is all.    prose
 */
function contextEnd(cursor: Cursor, afterChanges: number, limit: number, counts: Counts | undefined): number {
  let end = afterChanges;
  for (let at = end; at < limit; at++) {
    const line = cursor.lineAt(at);
    if (isEmpty(line) || ELISION.test(line)) continue;
    if (beginsProse(cursor, at, end) && !owesAddedLines(cursor, end, counts)) break;
    end = at + 1;
  }
  return end + countedEmpties(cursor, end, counts);
}

/**
 * How many of the empty lines below a last `+` line the counts show to be added. Under `@@ -1 +1,3 @@`, the lines ` a`
 * and `+b` leave one new line owed, so an empty line below them is that one.
 */
function countedEmpties(cursor: Cursor, end: number, counts: Counts | undefined): number {
  const isEmptyBelowAdded = cursor.lineAt(end - 1)[0] === "+" && isEmpty(cursor.lineAt(end));
  if (!counts || !isEmptyBelowAdded) return 0;
  const owed = owedAt(cursor, end, counts);
  const owesOnlyNew = owed.old === 0 && owed.new > 0;
  const empties = cursor.skipEmpty(end) - end;
  return owesOnlyNew && owed.new <= empties ? owed.new : 0;
}

/** How many lines the counts still ask for, of a body that ends at `end`. */
function owedAt(cursor: Cursor, end: number, counts: Counts): Counts {
  const body = cursor.lines.slice(cursor.at, end);
  const without = (sign: string): number => body.filter((line) => line[0] !== sign && !isNoNewline(line)).length;
  return { old: counts.old - without("+"), new: counts.new - without("-") };
}

/**
 * A new file has no context, so what follows its last `+` line is a remark or has lost its `+`. A remark is left out.
 * Anything else is kept, and `validate.ts` then refuses it, so that no file is made with its end missing:
 *
 *     +def main():
 *     +    run()
 *     main()          code, and so kept
 */
function newFileEnd(
  cursor: Cursor,
  name: string,
  afterChanges: number,
  limit: number,
  counts: Counts | undefined,
): number {
  if (opensCodeBlock(cursor, limit)) return limit + 1;
  const end = afterChanges + Number(isNoNewline(cursor.lineAt(afterChanges)));
  const next = cursor.skipEmpty(end);
  if (next >= limit) return end;
  const mayOwe = counts === undefined || counts.new > afterChanges - cursor.at;
  const isRemark =
    beginsProse(cursor, next, end) &&
    !owesAddedLines(cursor, end, counts) &&
    isRemarkOnNewFile(cursor, name, next, limit, mayOwe);
  return isRemark ? end : limit;
}

/**
 * Whether the old side is complete and the new side is not. What follows may then have lost its `+`, however much it
 * looks like prose. That holds for text right below the body, and for a paragraph that has just the lines that are
 * owed.
 *
 *     @@ -1 +1,3 @@
 *      # Notes
 *     +Start the server first.
 *     Then run the tests.
 */
function owesAddedLines(cursor: Cursor, end: number, counts: Counts | undefined): boolean {
  if (!counts) return false;
  const owed = owedAt(cursor, end, counts);
  const paragraphEnd = end + owed.new;
  const fitsExactly = isEmpty(cursor.lineAt(paragraphEnd)) && !isEmpty(cursor.lineAt(paragraphEnd - 1));
  const owesOnlyNew = owed.new > 0 && owed.old <= 0;
  const goesOnAtOnce = !isEmpty(cursor.lineAt(end));
  return owesOnlyNew && (fitsExactly || goesOnAtOnce);
}
