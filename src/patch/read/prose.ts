/**
 * Every rule that tells prose from patch. Models wrap a patch in an answer, and mail wraps it in a message.
 * Where a rule is in doubt it says "patch", so that the patch is refused rather than lose a line.
 */

import { type HunkLine, isChange } from "../model.js";
import { type Cursor, isEmpty } from "./cursor.js";
import { FENCE, GIT_HEADER, HUNK_HEADER, isLikelyHeader, isMarker, isPrefixed, isSigned } from "./markers.js";

/** A rule of Markdown, such as `---`. */
const RULE = /^-{2,}\s*$/;
/** A separator, or a linter's frame such as `---- end diff ----`. Groups.io writes `-=-=-=-`, and git's users `-- >8 --`. */
const FRAME = /^\s*(?:([-=_*#─━═])\1\1(?:.*\1\1\1|\1*)|(?:-=){3,}-?|-- (?:>8|8<) --)\s*$/;
/** git puts these below the patch of a single mail. */
const VERSIONS_COMPARED = /^(?:Interdiff|Range-diff)(?: against .*)?:$/;
/** A list item has one space after its sign. A changed line mostly has none, or its whole indentation. */
const BULLET = /^[-+] \S/;
const DIFF_FENCE = /^[`~]+\s*(?:u?diff|patch)\b/;
/** A line that ends as a statement or a block does, or that assigns. */
const CODE = /[;{}]\s*$| = /;
/** Indented, a docstring's quotes, or ending in a call or a signature. */
const MORE_CODE = /^\s+\S|^"""|^\S+[(:]$|\w\([^(]*\):?$/;
/** git signs a mail with its version, such as `2.50.0`. */
const VERSION = /^\d+\.\d+/;
/** Files in which a paragraph is as likely to be content as a remark. */
const DOCUMENT = /(?:\.(?:mdx?|markdown|txt|rst|adoc|tex|html?|org)|(?:^|\/)[^./]*)$/i;
/** In mid-sentence `os.path` is no file, so there a name needs a folder or a well-known ending. */
const WELL_KNOWN_FILE =
  /\.(?:[chmr]|[ch]pp|cc|cs|[cm]?[jt]sx?|py[ix]?|rb|rs|go|java|kts?|scala|swift|php|pl|lua|exs?|erl|hs|ml|dart|zig|vue|svelte|s?css|less|html?|xml|json|ya?ml|toml|ini|cfg|conf|env|lock|mdx?|rst|txt|tex|csv|sql|sh|bat|ps1|tf|proto|gradle|cmake|mk|properties)$|\/[\w.-]+\.\w+$|(?:^|\/)(?:(?:Make|Docker|Gem|Rake)file|README|LICENSE|CHANGELOG|\.[a-z]+(?:ignore|rc))$/;
/** The last word of `Index: x` or `diff -u a x`, or a name with a short extension at the end of any line. */
const NAME_AT_END = /^(?:Index:|diff -.*) (\S+)$|(?:^|[\s`*])([\w./-]*\w\.[a-z]{1,4})[`*:\s]*$/;
/** A name with little else around it: `src/app.py`, `**app.py**`, `and in app.py:`. */
const ONLY_A_NAME = /^(?:[a-z ]{1,40} )?[`*]*[\w./-]+[`*]*:?[`*]*$/;

/** Whether a line starts with `+` or `-`, and is no list item or rule of Markdown. */
const looksLikeChange = (line: string): boolean => isSigned(line) && !BULLET.test(line) && !RULE.test(line);

/** Whether a line looks like a separator or a frame. It may still be a line of a hunk. */
export const isFrame = (line: string): boolean => line.length < 300 && FRAME.test(line);

/**
 * Whether a frame of dashes may be a `-` line: one that removes `---`, or the line under a heading that goes too.
 *
 *     -Usage
 *     ------      as long as the line above, so it removes that heading's underline
 */
export function mayRemoveRule(cursor: Cursor, at: number): boolean {
  const [above, line] = [cursor.lineAt(at - 1), cursor.lineAt(at)];
  const removesRule = line.trimEnd() === "----";
  const removesUnderline = above[0] === "-" && above.length === line.length;
  return /^-+\r?$/.test(line) && (removesRule || removesUnderline);
}

/** A capitalised word, no `=`, `;` or braces, and closing punctuation: `That fixes it.` */
const isSentence = (line: string): boolean => /^\p{Lu}[\p{Ll}'’]*(?:,? [^=;{}]+)?[.:!?]\s*$/u.test(line);

/**
 * Whether a line could open a paragraph. It starts with a capitalised word or with Markdown, and does not look like
 * code.
 */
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

/**
 * Whether prose begins at `at`, below a body whose last line so far is just above `end`. After an empty line, anything
 * that opens a paragraph will do. Right below the body it takes a whole sentence, with no line of a hunk below that.
 */
export function beginsProse(cursor: Cursor, at: number, end: number): boolean {
  const [line, next] = [cursor.lineAt(at), cursor.lineAt(at + 1)];
  // PHP's linters give no counts, and close each diff with this frame.
  if (isFrame(line) && line.includes(" end diff ")) return true;
  if (!mayRunIntoProse(cursor) || end === cursor.at) return false;
  const namesNextFile = ONLY_A_NAME.test(line) && WELL_KNOWN_FILE.test(line.replace(/[`*:]/g, ""));
  if (namesNextFile && HUNK_HEADER.test(next)) return true;
  if (at === end) return isSentence(line) && !isPrefixed(next);
  // A `#` with code right below it is a comment, not a heading.
  const isComment = line[0] === "#" && !isEmpty(next) && !opensProse(next);
  return opensProse(line) && !isComment;
}

/**
 * Whether the lines from `at` to `limit`, below the new file `name`, cannot be lines of it that lost their `+`.
 * `Run it with python.` is a remark below `app.py`. Below `README.md` it may be content, if the counts leave room for
 * more (`mayOwe`).
 */
export function isRemarkOnNewFile(cursor: Cursor, name: string, at: number, limit: number, mayOwe: boolean): boolean {
  const mayBeParagraph = mayOwe && DOCUMENT.test(name);
  const mayBeCommentOrTag = /^[#<]/.test(cursor.lineAt(at));
  if (mayBeParagraph || mayBeCommentOrTag) return false;
  return cursor.lines.slice(at, limit).every((line) => !CODE.test(line) && !MORE_CODE.test(line));
}

/** Whether a fence after the lines of a new file has code right below it, and so may be that file's own. */
export function opensCodeBlock(cursor: Cursor, at: number): boolean {
  const next = cursor.lineAt(at + 1);
  const isProse = isEmpty(next) || opensProse(next);
  const isPatch = isSigned(next) || FENCE.test(next) || isMarker(cursor, at + 1);
  return FENCE.test(cursor.lineAt(at)) && !isProse && !isPatch;
}

/** After counts that are met and a blank line, `+ some words` is as likely a list item as an added line. */
export const mayBeListItem = (cursor: Cursor, line: string): boolean =>
  mayRunIntoProse(cursor) && /^\+ \p{L}+ \S/u.test(line);

/**
 * Where the body that ends at `end` closes with a paragraph of `+ Some words`, which may be a model's summary:
 *
 *     -port = 80
 *     +port = 8080
 *
 *     + Moves the server to a free port
 */
export function listAtEnd(cursor: Cursor, end: number): number | undefined {
  let start = end;
  while (start > cursor.at && /^\+ \p{Lu}\p{Ll}* \S/u.test(cursor.lineAt(start - 1))) start--;
  const isParagraph = start < end && isEmpty(cursor.lineAt(start - 1)) && mayRunIntoProse(cursor);
  return isParagraph && cursor.lines.slice(cursor.at, start).some(isSigned) ? start : undefined;
}

/**
 * The last lines of a hunk, as they were written, if they read as a remark with a list in it. Such a list was read as
 * changes, so the hunk fails, and this lets its refusal say why. The remark starts at the first line with no prefix
 * below which there are only such lines, list items and the wrapped rests of items.
 *
 *     +port = 8080
 *     Changes:            the remark starts here
 *     - moves the port
 */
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

/**
 * `-- ` above a line of text ends a mail. But it is also how a hunk removes the line `- `. So in a text that is not
 * known to be mail, no more of a hunk may follow that line of text. `--` without its space counts only in known mail.
 */
export function isSignature(cursor: Cursor, at: number): boolean {
  const [line, text] = [cursor.lineAt(at), cursor.lineAt(at + 1)];
  const isKnownMail = cursor.inMail || VERSION.test(text);
  const isTrimmedMark = line === "--" && isKnownMail && !isPrefixed(text);
  if (line !== "-- " && !isTrimmedMark) return false;
  // A person's signature may be indented, so in a mail only a sign shows that the hunk goes on.
  const hunkGoesOn = cursor.inMail ? isSigned(text) : isPrefixed(text);
  if (hunkGoesOn || HUNK_HEADER.test(text)) return false;
  const after = cursor.lineAt(cursor.skipEmpty(at + (text === "" ? 1 : 2)));
  if (text !== "") return isKnownMail || !isPrefixed(after);
  // An empty signature counts only in a mail, where a list's framed footer may follow it.
  return cursor.inMail && (!isPrefixed(after) || isFrame(after));
}

/** Whether the rest of a mail, from this line on, is no part of its patch. */
export const endsMailedPatch = (cursor: Cursor, at: number): boolean =>
  cursor.inMail ? isSignature(cursor, at) || VERSIONS_COMPARED.test(cursor.lineAt(at)) : isGitSignature(cursor, at);

/** Whether a fence ends the patch. One that hunk lines follow at once is a line of Markdown that lost its prefix. */
export function closesFence(cursor: Cursor, at: number): boolean {
  const [line, next] = [cursor.lineAt(at).trimEnd(), cursor.lineAt(at + 1)];
  // As in Markdown, three backticks do not close a fence of four.
  if (cursor.fence !== undefined && !line.startsWith(FENCE.exec(cursor.fence)?.[0] ?? "")) return false;
  const isAboveHeader = HUNK_HEADER.test(next) || GIT_HEADER.test(next) || isLikelyHeader(cursor, at + 1);
  if (isAboveHeader) return true;
  const namesNoLanguage = /^[`~]+$/.test(line);
  const hunkGoesOn = looksLikeChange(next) || /^ +\S/.test(next);
  return namesNoLanguage && !hunkGoesOn;
}

/** What has been seen since the last section, if there was one. */
export interface SinceLastSection {
  /** That section stood in a fence, whose end is beyond doubt. */
  fenced: boolean;
  /** A line that opens a paragraph has come since. */
  paragraph: boolean;
}

/**
 * What a line outside any hunk is. A `change` is refused. A `doubtful` one is prose unless a hunk with no file header
 * follows it. Only a line that starts with `+` or `-` can be either:
 *
 * - In a fence that is marked `diff`, it is a change.
 * - `- Renames the flag` is a list item, and so prose.
 * - `--force is needed` is doubtful before the first section, and in the prose after a fenced one. So is a line in a
 *   fence that names another language.
 * - Anywhere else, or beside a line that has another prefix, it is a change.
 */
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
  const isInProse = seen.fenced && seen.paragraph && /\S \p{L}/u.test(line);
  const isRemark = fence === undefined ? isInProse : /\w/.test(fence);
  return isRemark && !amongHunkLines ? "doubtful" : "change";
}
