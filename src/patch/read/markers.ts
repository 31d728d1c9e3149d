/** The lines that give a patch its structure, judged by their looks. */

import { isNullDevice } from "../names.js";
import type { Cursor } from "./cursor.js";
import { readLabel } from "./labels.js";
import { prefixesOf } from "./prefixes.js";

export const HUNK_HEADER = /^@@(?:$|[\s@-])/;
/** git's first line, or one of those below it that can stand alone if a model leaves the first out. */
export const GIT_HEADER = /^(?:diff --git |(?:new|deleted) file mode \d|old mode \d|(?:rename|copy) from \S+\s*$)/;
export const ENVELOPE_LINE =
  /^\*\*\* (?:(?:Begin|End) Patch|(?:Add|Update|Delete|Move|Rename) File:|Move to:|End of File)/i;
export const BZR_HEADER = /^=== (?:added|removed|renamed|modified|copied|kind changed) \w+ '/;
export const FENCE = /^(?:`{3,}|~{3,})/;

/** What other tools write between sections, and so ends a hunk without starting anything. */
const OTHER_HEADER =
  /^(?:diff -|Index: |index [0-9a-f]+\.\.|Only in .*: |Binary files? |Common subdirectories: |Symbolic links .* differ|File .* while file |Submodule \S+ [0-9a-f]+\.\.|<\/(?:patch|diff)>|<{5,} SEARCH)/;
const HEADERS = [HUNK_HEADER, GIT_HEADER, ENVELOPE_LINE, BZR_HEADER, OTHER_HEADER];

/** Whether this is "\\ No newline at end of file", in any language. A line of TeX that lost its prefix is not. */
export const isNoNewline = (line: string): boolean => line[0] === "\\" && /^\\ [^\\{}]*$/.test(line);

/** Whether a line starts as an added or a removed one does. */
export const isSigned = (line: string): boolean => line[0] === "+" || line[0] === "-";
/** Whether a line starts as any line of a hunk does. */
export const isPrefixed = (line: string): boolean => isSigned(line) || line[0] === " ";

/** Whether a line with no prefix starts something else than a hunk's body. */
export const isMarker = (cursor: Cursor, at: number): boolean =>
  HEADERS.some((marker) => marker.test(cursor.lineAt(at))) ||
  isCommitStart(cursor, at) ||
  isSvnProperties(cursor, at) ||
  closesToolCall(cursor, at);

/** A closing tag as a pattern's source. A model's own may have a namespace, as `</｜DSML｜invoke>` has. */
export const closingTag = (name: string): string => String.raw`</(?:[^<>\s]{0,30}[:|｜])?(?:${name})>`;
/** The tags that end a tool call. One alone may be a line of XML, so it takes `parameter` and then the call's own. */
export const END_OF_TOOL_CALL = String.raw`${closingTag("parameter")}\s{0,20}${closingTag("invoke|function")}`;
const STARTS_WITH_END_OF_TOOL_CALL = new RegExp(`^${END_OF_TOOL_CALL}`);

/** Whether the end of the model's tool call has leaked into the patch here. */
const closesToolCall = (cursor: Cursor, at: number): boolean =>
  cursor.lineAt(at).startsWith("</") &&
  STARTS_WITH_END_OF_TOOL_CALL.test(`${cursor.lineAt(at)}\n${cursor.lineAt(at + 1)}`);

/** Whether this is git's first line of a mail, which `decodeMails` gives to every mail. */
export const isMailStart = (line: string): boolean => /^From [0-9a-f]{40,64} /.test(line);

/** Whether a commit starts here, from `git format-patch`, `git log -p`, `hg export` or `hg log -p`. */
export function isCommitStart(cursor: Cursor, at: number): boolean {
  const [line, next] = [cursor.lineAt(at), cursor.lineAt(at + 1)];
  const isOfGitLog = /^commit [0-9a-f]{7}/.test(line) && /^(?:Author|Merge):/.test(next);
  const isOfOnelineLog = /^[0-9a-f]{7,64} /.test(line) && next.startsWith("diff --git ");
  const isOfHg = /^(?:# HG changeset patch|changeset: +\d+:[0-9a-f]{12})\s*$/.test(line);
  return isOfGitLog || isOfOnelineLog || isOfHg || isMailStart(line);
}

/** Whether this is svn's "Property changes on: NAME", which is known in any language by the rule beneath it. */
export const isSvnProperties = (cursor: Cursor, at: number): boolean =>
  cursor.lineAt(at).startsWith("Property changes on: ") || /^_{67}\s*$/.test(cursor.lineAt(at + 1));

/** Whether a `---` line and a `+++` line start here. They may still be a removed and an added line. */
export const isLabelPair = (cursor: Cursor, at: number): boolean =>
  cursor.lineAt(at).startsWith("--- ") && cursor.lineAt(at + 1).startsWith("+++ ");

/** Python's difflib writes a pair with no names unless it is given some. */
export const isNamelessPair = (cursor: Cursor, at: number): boolean =>
  /^---\s*$/.test(cursor.lineAt(at)) && /^\+\+\+\s*$/.test(cursor.lineAt(at + 1)) && hunkFollows(cursor, at + 1);

/** Whether a `---`/`+++` pair names one file, directly before `@@`. No count makes content of it. */
export function isCertainHeader(cursor: Cursor, at: number): boolean {
  return isLabelPair(cursor, at) && HUNK_HEADER.test(cursor.lineAt(at + 2)) && namesOneFile(cursor, at);
}

/**
 * Whether a file header starts here, unless counts claim the line as content. A pair is one if `@@` follows it, or if
 * it names one file twice. This pair does neither, and so changes a comment of SQL into a line that starts with `++`:
 *
 *     --- old note
 *     +++ new note
 *      select 1;
 */
export function isLikelyHeader(cursor: Cursor, at: number): boolean {
  const line = cursor.lineAt(at);
  if (!line.startsWith("--- ") && !line.startsWith("+++ ")) return false;
  if (isLabelPair(cursor, at)) return hunkFollows(cursor, at + 1) || namesOneFile(cursor, at);
  // Models leave out one line of the pair. `--- x.sql` alone could be a removed comment.
  if (/^(?:--- a|\+\+\+ b)\//.test(line)) return hunkFollows(cursor, at) || /^.{4}\S+\s*$/.test(line);
  // Hardly any added line starts with `++ `, so there a name with no prefix will do.
  return line[0] === "+" && /[./]/.test(line) && isLoneHeader(cursor, at);
}

/** A `---` or `+++` line with one name and no partner, above `@@`. It is a header unless a hunk's body is open. */
export const isLoneHeader = (cursor: Cursor, at: number): boolean =>
  /^(?:---|\+\+\+) \S/.test(cursor.lineAt(at)) &&
  hunkFollows(cursor, at) &&
  !readLabel(cursor.lineAt(at)).name.includes(" ");

const hunkFollows = (cursor: Cursor, at: number): boolean => HUNK_HEADER.test(cursor.lineAt(cursor.skipEmpty(at + 1)));

/** Whether a pair has one name twice, but for its prefixes, or has `/dev/null` on one side. */
function namesOneFile(cursor: Cursor, at: number): boolean {
  const [before, after] = [readLabel(cursor.lineAt(at)).name, readLabel(cursor.lineAt(at + 1)).name];
  const { source = "", target = "" } = prefixesOf(before, after) ?? {};
  return before.slice(source.length) === after.slice(target.length) || isNullDevice(before) || isNullDevice(after);
}
