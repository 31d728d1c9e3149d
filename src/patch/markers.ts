/** What a line of a patch is, judged by its looks. */

import type { Cursor } from "./cursor.js";
import { isNullDevice, readLabel, stripPrefixes } from "./names.js";

export const HUNK_HEADER = /^@@(?:$|[\s@-])/;
export const GIT_HEADER = /^(?:diff --git |(?:new|deleted) file mode \d|old mode \d|(?:rename|copy) from \S+$)/;
const ENVELOPE_LINE = /^\*\*\* (?:(?:Begin|End) Patch|(?:Add|Update|Delete) File:|Move to:|End of File)/i;

export const SVN_PROPERTIES = /^Property changes on: /;
export const FENCE = /^(?:`{3,}|~{3,})/;

const OTHER_HEADER =
  /^(?:diff -|Index: |index [0-9a-f]+\.\.|Only in .*: |Binary files |Common subdirectories: |<\/(?:patch|diff)>|<{5,} SEARCH)/;
const HEADERS = [HUNK_HEADER, GIT_HEADER, ENVELOPE_LINE, SVN_PROPERTIES, OTHER_HEADER];
const BULLET_OR_RULE = /^(?:[-+] \S|-{2,}\s*$)/;

/** "\\ No newline at end of file", in any language. A line of TeX that lost its prefix is not. */
export const isNoNewline = (line: string): boolean => line[0] === "\\" && /^\\ [^\\{}]*$/.test(line);

export const isSigned = (line: string): boolean => line[0] === "+" || line[0] === "-";
export const isPrefixed = (line: string): boolean => isSigned(line) || line[0] === " ";

/** Signed, and not as Markdown signs its lists and rules. */
export const looksLikeChange = (line: string): boolean => isSigned(line) && !BULLET_OR_RULE.test(line);

export const isSentence = (line: string): boolean => /^\p{Lu}[\p{Ll}'’]*(?:,? [^=;{}]+)?[.:!?]\s*$/u.test(line);

/** Could open a paragraph of prose. */
export const opensProse = (line: string): boolean =>
  /^(?:\p{Lu}[\p{Ll}'’]*(?:[\s,.:!]|$)|#+ |\*\*|\d+\. |[`<>]|-{3,}\s*$)/u.test(line) && !/[;{}]\s*$| = /.test(line);

/** The start of a mail from `git format-patch`, or of a commit in `git log -p`. */
export const isCommitStart = (cursor: Cursor, at: number): boolean =>
  /^From [0-9a-f]{40,64} /.test(cursor.lineAt(at)) ||
  (/^commit [0-9a-f]{7}/.test(cursor.lineAt(at)) && /^(?:Author|Merge):/.test(cursor.lineAt(at + 1)));

export const isLabelPair = (cursor: Cursor, at: number): boolean =>
  cursor.lineAt(at).startsWith("--- ") && cursor.lineAt(at + 1).startsWith("+++ ");

/** A `---`/`+++` pair that names one file, directly before `@@`. No count makes content of it. */
export function isCertainHeader(cursor: Cursor, at: number): boolean {
  return isLabelPair(cursor, at) && HUNK_HEADER.test(cursor.lineAt(at + 2)) && namesOneFile(cursor, at);
}

/** A file header, where no counts claim the line as content. */
export function isLikelyHeader(cursor: Cursor, at: number): boolean {
  const hunkFollows = (next: number): boolean => HUNK_HEADER.test(cursor.lineAt(cursor.skipEmpty(next)));
  if (isLabelPair(cursor, at)) return hunkFollows(at + 2) || namesOneFile(cursor, at);
  return /^(?:--- a|\+\+\+ b)\//.test(cursor.lineAt(at)) && hunkFollows(at + 1);
}

/** Whether a hunk's body cannot go on at this line. */
export function endsHunk(cursor: Cursor, at: number): boolean {
  if (at >= cursor.lines.length) return true;
  const line = cursor.lineAt(at);
  if (line === "-- ") return /^\d+\.\d+/.test(cursor.lineAt(at + 1)) && isSignature(cursor, at);
  if (isPrefixed(line)) return isLikelyHeader(cursor, at);
  if (FENCE.test(line)) return !cursor.inEnvelope && closesFence(cursor, at);
  return HEADERS.some((marker) => marker.test(line)) || isCommitStart(cursor, at);
}

/** `-- ` ends a mail when a line of text follows it, and then nothing or the next mail. */
export function isSignature(cursor: Cursor, at: number): boolean {
  const [text, after] = [cursor.lineAt(at + 1), cursor.skipEmpty(at + 2)];
  const last = after >= cursor.lines.length || !isPrefixed(cursor.lineAt(after));
  return cursor.lineAt(at) === "-- " && text !== "" && !isPrefixed(text) && !HUNK_HEADER.test(text) && last;
}

/** A fence that hunk lines follow at once is a line of a Markdown file that lost its prefix. */
function closesFence(cursor: Cursor, at: number): boolean {
  const [line, next] = [cursor.lineAt(at).trimEnd(), cursor.lineAt(at + 1)];
  if (cursor.fence !== undefined && !line.startsWith(FENCE.exec(cursor.fence)?.[0] ?? "")) return false;
  if (HUNK_HEADER.test(next) || GIT_HEADER.test(next) || isLikelyHeader(cursor, at + 1)) return true;
  return /^[`~]+$/.test(line) && !looksLikeChange(next) && !/^ +\S/.test(next);
}

function namesOneFile(cursor: Cursor, at: number): boolean {
  const [before, after] = [readLabel(cursor.lineAt(at)).name, readLabel(cursor.lineAt(at + 1)).name];
  const names = stripPrefixes(before, after, true);
  return names.source === names.target || isNullDevice(before) || isNullDevice(after);
}
