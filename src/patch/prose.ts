import { quote } from "../text/phrases.js";
import type { Cursor } from "./cursor.js";
import {
  FENCE,
  HUNK_HEADER,
  isCommitStart,
  isLabelPair,
  isPrefixed,
  isSigned,
  looksLikeChange,
  opensProse,
} from "./markers.js";
import { refuseUnsupported } from "./unsupported.js";

const DIFF_FENCE = /^[`~]+\s*(?:u?diff|patch)\b/;
const INDENTED_HEADER = /^\s+(?:@@(?: -\d.*)?$|diff --git |--- (?:a\/|\/dev\/null)|\*\*\* \w+ File:)/;
/** "Index: x", "diff -u a x", "In `x.py`:" or "**x.py**". */
const NAMES_A_FILE = /^(?:Index:|diff -.*) (\S+)$|(?:^|[\s`*])([\w./-]*\w\.[a-z]{1,4})[`*:\s]*$/;

/** Passes over the text around sections, and makes sure that no change is lost in it. */
export class Prose {
  private afterSection = false;
  private inParagraphs = false;
  /** The last section stood in a fence, whose end is beyond doubt. */
  private wasFenced = false;
  /** Since the last section: the first line that looks like a change, and the last file named. */
  private suspect: number | undefined;
  private named: string | undefined;

  constructor(private readonly cursor: Cursor) {}

  skipLine(): void {
    const { cursor } = this;
    const { line } = cursor;
    refuseUnsupported(cursor);
    if (cursor.inEnvelope && (isSigned(line) || line.startsWith("***"))) {
      const hint = 'Sections start with "*** Add File: ", "*** Update File: " or "*** Delete File: ".';
      throw cursor.malformed(`belongs to no section of the envelope: ${quote(line)}`, hint);
    }
    if (INDENTED_HEADER.test(line)) {
      throw cursor.malformed("starts an indented diff", "Start every diff in the first column.");
    }
    if (FENCE.test(line)) cursor.fence = cursor.fence === undefined ? line : undefined;
    else if (isSigned(line) && !/^-{2,}\s*$/.test(line)) this.weighSigned();
    else if (line.length < 200) {
      const match = NAMES_A_FILE.exec(line);
      this.named = match?.[1] ?? match?.[2] ?? this.named;
      this.inParagraphs ||= opensProse(line);
    }
    cursor.at++;
  }

  /** Call before a hunk that has no file header of its own, and so would go to the file `name`. */
  beforeHunk(name: string | undefined): void {
    if (this.suspect !== undefined) throw this.strayChange(this.suspect);
    const { named, cursor } = this;
    if (name === undefined || named === undefined || name.endsWith(named) || named.endsWith(name)) return;
    throw cursor.malformed(
      `starts a hunk that may be for ${name} or for ${named}`,
      'Put "--- a/PATH" and "+++ b/PATH" above it.',
    );
  }

  sectionRead(): void {
    this.afterSection = true;
    this.wasFenced = this.cursor.fence !== undefined;
    this.inParagraphs = false;
    this.suspect = undefined;
    this.named = undefined;
  }

  /** A fence left open shows that what seemed to close the patch was part of it. */
  atEnd(): void {
    if (this.afterSection && this.cursor.fence !== undefined) this.beforeHunk(undefined);
  }

  /** A commit's message may hold anything, even a quoted diff. */
  skipCommitMessage(): void {
    const { cursor } = this;
    const startsDiff = (): boolean =>
      /^(?:diff --|\*\*\* Begin Patch|@@ -\d)/.test(cursor.line) ||
      (isLabelPair(cursor, cursor.at) && HUNK_HEADER.test(cursor.lineAt(cursor.at + 2)));
    cursor.at = (this.findDiffstat() ?? cursor.at) + 1;
    while (!cursor.done && !isCommitStart(cursor, cursor.at) && !startsDiff()) cursor.at++;
  }

  /** svn writes property changes as hunks of their own, which change no text. */
  skipSvnProperties(): void {
    const { cursor } = this;
    while (!cursor.done && !/^(?:Index: |diff -|--- |```)/.test(cursor.line)) {
      refuseUnsupported(cursor);
      cursor.at++;
    }
  }

  private findDiffstat(): number | undefined {
    const { cursor } = this;
    if (!cursor.line.startsWith("From ")) return undefined;
    for (let at = cursor.at + 1; at < cursor.lines.length && !/^From [0-9a-f]{40}/.test(cursor.lineAt(at)); at++) {
      const isSeparator = cursor.lineAt(at) === "---" && /^ \S.* \| +(?:\d|Bin)/.test(cursor.lineAt(at + 1));
      if (isSeparator) return at;
    }
    return undefined;
  }

  private weighSigned(): void {
    const { cursor, afterSection, wasFenced, inParagraphs } = this;
    const { fence, at, line } = cursor;
    if (DIFF_FENCE.test(fence ?? "")) throw this.strayChange(at);
    if (!looksLikeChange(line)) {
      // A list item, unless it follows a bare hunk with nothing to show that prose has begun.
      if (afterSection && !wasFenced && !inParagraphs && (line[0] === "+" || fence === undefined)) {
        throw this.strayChange(at);
      }
      return;
    }
    const amongHunkLines = [at - 1, at + 1].some(
      (near) =>
        isPrefixed(cursor.lineAt(near)) && cursor.lineAt(near)[0] !== line[0] && !/^- /.test(cursor.lineAt(near)),
    );
    const isRemark =
      !amongHunkLines && (fence === undefined ? wasFenced && inParagraphs && /\S \p{L}/u.test(line) : /\w/.test(fence));
    if (afterSection && !isRemark) throw this.strayChange(at);
    this.suspect ??= at;
  }

  private strayChange(at: number): Error {
    return this.cursor.malformed(
      `looks like a change but is in no hunk: ${quote(this.cursor.lineAt(at))}`,
      'Put it under an "@@" line and start every context line with a space, or leave it out.',
      at,
    );
  }
}
