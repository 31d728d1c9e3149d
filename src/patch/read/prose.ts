/**
 * Every rule that tells prose from patch. Models wrap a patch in an answer, and mail wraps it in a message.
 * Where a rule is in doubt it says "patch", so that the patch is refused rather than lose a line.
 */

import { type HunkLine, isChange } from "../model.js";
import { type Cursor, isEmpty } from "./cursor.js";
import { FENCE, GIT_HEADER, HUNK_HEADER, isLikelyHeader, isMarker, isPrefixed, isSigned } from "./markers.js";

const RULE = /^-{2,}\s*$/;
/** A separator, or a linter's frame such as `---- end diff ----`. Groups.io writes `-=-=-=-`, and git's users `-- >8 --`. */
const FRAME = /^\s*(?:([-=_*#─━═])\1\1(?:.*\1\1\1|\1*)|(?:-=){3,}-?|-- (?:>8|8<) --)\s*$/;
/** git puts these below the patch of a single mail. */
const VERSIONS_COMPARED = /^(?:Interdiff|Range-diff)(?: against .*)?:$/;
const BULLET = /^[-+] \S/;
const DIFF_FENCE = /^[`~]+\s*(?:u?diff|patch)\b/;
const CODE = /[;{}]\s*$| = /;
/** Indented, a docstring's quotes, or ending in a call or a signature. */
const MORE_CODE = /^\s+\S|^"""|^\S+[(:]$|\w\([^(]*\):?$/;
const VERSION = /^\d+\.\d+/;
/** Files in which a paragraph is as likely to be content as a remark. */
const DOCUMENT = /(?:\.(?:mdx?|markdown|txt|rst|adoc|tex|html?|org)|(?:^|\/)[^./]*)$/i;
/** In mid-sentence `os.path` is no file, so there a name needs a folder or a well-known ending. */
const WELL_KNOWN_FILE =
  /\.(?:[chmr]|[ch]pp|cc|cs|[cm]?[jt]sx?|py[ix]?|rb|rs|go|java|kts?|scala|swift|php|pl|lua|exs?|erl|hs|ml|dart|zig|vue|svelte|s?css|less|html?|xml|json|ya?ml|toml|ini|cfg|conf|env|lock|mdx?|rst|txt|tex|csv|sql|sh|bat|ps1|tf|proto|gradle|cmake|mk|properties)$|\/[\w.-]+\.\w+$|(?:^|\/)(?:(?:Make|Docker|Gem|Rake)file|README|LICENSE|CHANGELOG|\.[a-z]+(?:ignore|rc))$/;
const NAME_AT_END = /^(?:Index:|diff -.*) (\S+)$|(?:^|[\s`*])([\w./-]*\w\.[a-z]{1,4})[`*:\s]*$/;
const ONLY_A_NAME = /^(?:[a-z ]{1,40} )?[`*]*[\w./-]+[`*]*:?[`*]*$/;

/** Whether a line starts with `+` or `-`, and is no list item or rule of Markdown. */
const looksLikeChange = (line: string): boolean => isSigned(line) && !BULLET.test(line) && !RULE.test(line);

/** Whether a line looks like a separator or a frame. It may still be a line of a hunk. */
export const isFrame = (line: string): boolean => line.length < 300 && FRAME.test(line);

/** Whether a frame of dashes may be a `-` line: one that removes `---`, or the line under a heading that goes too. */
export function mayRemoveRule(cursor: Cursor, at: number): boolean {
  const [above, line] = [cursor.lineAt(at - 1), cursor.lineAt(at)];
  return /^-+\r?$/.test(line) && (line.trimEnd() === "----" || (above[0] === "-" && above.length === line.length));
}

const isSentence = (line: string): boolean => /^\p{Lu}[\p{Ll}'’]*(?:,? [^=;{}]+)?[.:!?]\s*$/u.test(line);

/** Whether a line could open a paragraph. */
export const opensProse = (line: string): boolean =>
  /^(?:\p{Lu}[\p{Ll}'’]*(?:[\s,.:!]|$)|#+ |\*\*|\d+\. |[`<>]|-{3,}\s*$)/u.test(line) && !CODE.test(line);

/** A hunk ends at its fence or at the envelope's next marker. Only one that has neither can run into prose. */
const mayRunIntoProse = (cursor: Cursor): boolean => !cursor.inEnvelope && cursor.fence === undefined;

/** The files that a line of prose names. */
export function filesNamedIn(line: string): string[] {
  const words = line.split(/[^\w./-]+/).filter((word) => word.length < 200);
  const named = words.map((word) => word.replace(/\.+$/, "")).filter((word) => WELL_KNOWN_FILE.test(word));
  const last = line.length < 200 ? NAME_AT_END.exec(line) : null;
  return [...named, last?.[1] ?? last?.[2] ?? []].flat();
}

/** Whether prose begins at `at`, below a body whose last line so far is just above `end`. */
export function beginsProse(cursor: Cursor, at: number, end: number): boolean {
  const [line, next] = [cursor.lineAt(at), cursor.lineAt(at + 1)];
  // PHP's linters give no counts, and close each diff with this frame.
  if (isFrame(line) && line.includes(" end diff ")) return true;
  if (!mayRunIntoProse(cursor) || end === cursor.at) return false;
  if (ONLY_A_NAME.test(line) && HUNK_HEADER.test(next) && WELL_KNOWN_FILE.test(line.replace(/[`*:]/g, ""))) return true;
  if (at === end) return isSentence(line) && !isPrefixed(next);
  // A `#` with code right below it is a comment, not a heading.
  return opensProse(line) && (line[0] !== "#" || isEmpty(next) || opensProse(next));
}

/** Whether the lines from `at` to `limit`, below the new file `name`, cannot be lines of it that lost their `+`. */
export function isRemarkOnNewFile(cursor: Cursor, name: string, at: number, limit: number, mayOwe: boolean): boolean {
  if ((mayOwe && DOCUMENT.test(name)) || /^[#<]/.test(cursor.lineAt(at))) return false;
  return cursor.lines.slice(at, limit).every((line) => !CODE.test(line) && !MORE_CODE.test(line));
}

/** Whether a fence after the lines of a new file has code right below it, and so may be that file's own. */
export function opensCodeBlock(cursor: Cursor, at: number): boolean {
  const next = cursor.lineAt(at + 1);
  const isKnown = isEmpty(next) || opensProse(next) || isSigned(next) || FENCE.test(next) || isMarker(cursor, at + 1);
  return FENCE.test(cursor.lineAt(at)) && !isKnown;
}

/** After counts that are met and a blank line, `+ some words` is as likely a list item as an added line. */
export const mayBeListItem = (cursor: Cursor, line: string): boolean =>
  mayRunIntoProse(cursor) && /^\+ \p{L}+ \S/u.test(line);

/** Where the body that ends at `end` closes with a paragraph of `+ Some words`, which may be a model's summary. */
export function listAtEnd(cursor: Cursor, end: number): number | undefined {
  let start = end;
  while (start > cursor.at && /^\+ \p{Lu}\p{Ll}* \S/u.test(cursor.lineAt(start - 1))) start--;
  const isParagraph = start < end && isEmpty(cursor.lineAt(start - 1)) && mayRunIntoProse(cursor);
  return isParagraph && cursor.lines.slice(cursor.at, start).some(isSigned) ? start : undefined;
}

/** The last lines of a hunk, as they were written, if they read as a remark with a list in it. */
export function remarkAtEnd(lines: HunkLine[]): string[] | undefined {
  const isItem = (line: HunkLine): boolean => isChange(line) && /^ [\p{L}`*"]/u.test(line.text);
  const isWrapped = (i: number): boolean =>
    lines[i]?.kind === "context" && lines.slice(Math.max(0, i - 1), i).some(isItem);
  const lastOwn = lines.findLastIndex((line, i) => !line.bare && !isItem(line) && !isWrapped(i));
  const start = lines.findIndex((line, i) => i > lastOwn && line.bare);
  const remark = start < 0 ? [] : lines.slice(start);
  if (!remark.some(isItem) || !lines.slice(0, start).some(isChange)) return undefined;
  const signs = { context: "", remove: "-", add: "+" };
  return remark.map(({ kind, text }) => signs[kind] + text).filter((text) => !isEmpty(text));
}

/** Whether a line below met counts is a change. In a paragraph, `- words` is a list item. */
export const isChangeBelowCounts = (line: string, inParagraph: boolean): boolean =>
  inParagraph ? line[0] === "+" || looksLikeChange(line) : isSigned(line);

/** `-- ` above git's version ends a mail. Editors trim its space. */
export const isGitSignature = (cursor: Cursor, at: number): boolean =>
  VERSION.test(cursor.lineAt(at + 1)) && isSignature(cursor, at);

/** `-- ` above a line of text ends a mail. In a text with no mail's header, no more of a hunk may follow that line. */
export function isSignature(cursor: Cursor, at: number): boolean {
  const [line, text] = [cursor.lineAt(at), cursor.lineAt(at + 1)];
  const isKnownMail = cursor.inMail || VERSION.test(text);
  if (line !== "-- " && !(line === "--" && isKnownMail && !isPrefixed(text))) return false;
  if ((cursor.inMail ? isSigned(text) : isPrefixed(text)) || HUNK_HEADER.test(text)) return false;
  const after = cursor.lineAt(cursor.skipEmpty(at + (text === "" ? 1 : 2)));
  return text === "" ? cursor.inMail && (!isPrefixed(after) || isFrame(after)) : isKnownMail || !isPrefixed(after);
}

/** Whether the rest of a mail, from this line on, is no part of its patch. */
export const endsMailedPatch = (cursor: Cursor, at: number): boolean =>
  cursor.inMail ? isSignature(cursor, at) || VERSIONS_COMPARED.test(cursor.lineAt(at)) : isGitSignature(cursor, at);

/** Whether a fence ends the patch. One that hunk lines follow at once is a line of Markdown that lost its prefix. */
export function closesFence(cursor: Cursor, at: number): boolean {
  const [line, next] = [cursor.lineAt(at).trimEnd(), cursor.lineAt(at + 1)];
  if (cursor.fence !== undefined && !line.startsWith(FENCE.exec(cursor.fence)?.[0] ?? "")) return false;
  if (HUNK_HEADER.test(next) || GIT_HEADER.test(next) || isLikelyHeader(cursor, at + 1)) return true;
  return /^[`~]+$/.test(line) && !looksLikeChange(next) && !/^ +\S/.test(next);
}

/** What has been seen since the last section, if there was one. */
export interface SinceLastSection {
  /** That section stood in a fence, whose end is beyond doubt. */
  fenced: boolean;
  paragraph: boolean;
}

/** What a line outside any hunk is. A `doubtful` one is prose unless a hunk with no file header follows it. */
export function judgeLooseLine(cursor: Cursor, seen: SinceLastSection | undefined): "prose" | "doubtful" | "change" {
  const { fence, at, line } = cursor;
  if (!isSigned(line) || RULE.test(line) || isFrame(line)) return "prose";
  if (DIFF_FENCE.test(fence ?? "")) return "change";
  if (!looksLikeChange(line)) {
    // A list item, unless it follows a bare hunk with nothing to show that prose has begun.
    const followsBareHunk = seen && !seen.fenced && !seen.paragraph;
    return followsBareHunk && (line[0] === "+" || fence === undefined) ? "change" : "prose";
  }
  if (!seen) return "doubtful";
  const amongHunkLines = [cursor.lineAt(at - 1), cursor.lineAt(at + 1)].some(
    (near) => isPrefixed(near) && near[0] !== line[0] && !near.startsWith("- "),
  );
  const isRemark = fence === undefined ? seen.fenced && seen.paragraph && /\S \p{L}/u.test(line) : /\w/.test(fence);
  return isRemark && !amongHunkLines ? "doubtful" : "change";
}
