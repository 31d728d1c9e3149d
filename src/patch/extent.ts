/** Where a hunk's body ends. Wherever that is in doubt the line is kept, so that the hunk fails rather than lose it. */

import { quote } from "../text/phrases.js";
import { type Cursor, isEmpty } from "./cursor.js";
import {
  endsHunk,
  isCertainHeader,
  isNoNewline,
  isPrefixed,
  isSentence,
  isSignature,
  isSigned,
  looksLikeChange,
  opensProse,
} from "./markers.js";

export interface Counts {
  old: number;
  new: number;
}

export const ELISION = /^(?:\.{3}|…)\s*$/;
const PLUS_BULLET = /^\+ \p{L}+ \S/u;

/** The index of the first line after the body that starts at the cursor. */
export const bodyEnd = (cursor: Cursor, counts: Counts | undefined): number =>
  (counts && countedEnd(cursor, counts)) ?? openEnd(cursor, counts);

/** By its counts, if they fit it and leave nothing of it behind. */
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

function bodyGoesOn(cursor: Cursor, end: number): boolean {
  const next = cursor.skipEmpty(end);
  const line = cursor.lineAt(next);
  if (endsHunk(cursor, next) || isSignature(cursor, end)) return false;
  if (/^ +\S/.test(line)) return true;
  if (next > end && mayHoldProse(cursor) && PLUS_BULLET.test(line)) {
    const hint = "If it is a change, correct the hunk's counts. If not, leave it out.";
    throw cursor.malformed(`could be a change or a remark: ${quote(line)}`, hint, next);
  }
  const inProse = next > end && opensProse(line);
  for (let at = next; !endsHunk(cursor, at); at++) {
    const later = cursor.lineAt(at);
    if (inProse ? later[0] === "+" || looksLikeChange(later) : isSigned(later)) return true;
  }
  return false;
}

/** By its looks: after the last change, at the next header or where prose begins. */
function openEnd(cursor: Cursor, counts: Counts | undefined): number {
  let limit = cursor.at;
  let end = cursor.at;
  while (!endsHunk(cursor, limit)) {
    if (isSigned(cursor.lineAt(limit++))) end = limit;
  }
  for (let at = end; at < limit; at++) {
    const line = cursor.lineAt(at);
    if (isEmpty(line) || ELISION.test(line)) continue;
    if (mayHoldProse(cursor) && isProse(cursor, at, end) && !owesAddedLines(cursor, end, counts)) break;
    end = at + 1;
  }
  return end;
}

const mayHoldProse = (cursor: Cursor): boolean => !cursor.inEnvelope && cursor.fence === undefined;

/** `end` is where the body has come to. A `#` with code right below it is a comment, not a heading. */
function isProse(cursor: Cursor, at: number, end: number): boolean {
  const [line, next] = [cursor.lineAt(at), cursor.lineAt(at + 1)];
  if (end === cursor.at) return false;
  if (at === end) return isSentence(line) && !isPrefixed(next);
  return opensProse(line) && (line[0] !== "#" || isEmpty(next) || opensProse(next));
}

/** The old side is complete and the new side is not: what follows may have lost its `+`. */
function owesAddedLines(cursor: Cursor, end: number, counts: Counts | undefined): boolean {
  if (!counts) return false;
  const body = cursor.lines.slice(cursor.at, end);
  const without = (sign: string): number => body.filter((line) => line[0] !== sign && !isNoNewline(line)).length;
  const owed = counts.new - without("-");
  const paragraphEnd = end + owed;
  const fitsExactly = isEmpty(cursor.lineAt(paragraphEnd)) && !isEmpty(cursor.lineAt(paragraphEnd - 1));
  return owed > 0 && counts.old <= without("+") && (fitsExactly || !isEmpty(cursor.lineAt(end)));
}
