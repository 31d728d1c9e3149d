import { isBlank } from "../../text/lines.js";
import { quote } from "../../text/phrases.js";
import type { Hunk } from "../model.js";
import { endsInName } from "../names.js";
import type { Cursor } from "./cursor.js";
import {
  BZR_HEADER,
  FENCE,
  isCommitStart,
  isLabelPair,
  isLikelyHeader,
  isMailStart,
  isMarker,
  isSigned,
} from "./markers.js";
import { filesNamedIn, isFrame, judgeLooseLine, opensProse, type SinceLastSection } from "./prose.js";
import { startsEmptyFile } from "./svn.js";
import { refuseUnsupported } from "./unsupported.js";

/** A header behind spaces or `>`. A margin that the whole patch shares is off by now, so this diff would be lost. */
const HEADER_IN_MARGIN = /^[\s>]+(?:@@(?: -\d.*)?$|diff --git |--- (?:a\/|\/dev\/null)|\*\*\* \w+ File:)/;
/** `Only in new/src: util.c`, from `diff -r` without `-N`. */
const ONLY_IN = /^Only in (.{1,4096}?)\/?: (.+)/;

const DIFF_START =
  /^(?:diff --|diff -r [0-9a-f]{12} |\*\*\* Begin Patch|@@ -\d|Submodule \S+ [0-9a-f]+\.\.|Binary files .* differ$)/;

/** Whether a diff surely starts here. In a commit's message, a mere `+`, `-` or `@@` is not enough. */
const startsDiff = (cursor: Cursor): boolean =>
  DIFF_START.test(cursor.line) ||
  BZR_HEADER.test(cursor.line) ||
  startsEmptyFile(cursor) ||
  (isLabelPair(cursor, cursor.at) && isLikelyHeader(cursor, cursor.at));

/** Passes over the text between sections, and makes sure that no change is lost in it. */
export class LooseText {
  private readonly onlyIn: string[] = [];
  /** Absent before the first section. */
  private seen: SinceLastSection | undefined;
  /** Where the text since the last section starts, and its first line that may be a change. */
  private start = 0;
  private doubtful: number | undefined;
  /** The file that the prose named above the first hunk, in a patch with no headers. */
  private subject: string | undefined;
  /** The hunk that ends at `start`, if one does. */
  private hunkAbove: Hunk | undefined;

  constructor(private readonly cursor: Cursor) {}

  /** The names in "Only in" lines. Prose may start so too, but `diff -r` also writes its own name above each file. */
  get oneSided(): string[] {
    return this.onlyIn.length > 0 && this.cursor.lines.some((line) => /^diff -(?!-git )/.test(line)) ? this.onlyIn : [];
  }

  /** Passes over the cursor's line, unless to do so could lose a part of the patch. */
  skipLine(): void {
    const { cursor } = this;
    const { line } = cursor;
    refuseUnsupported(cursor);
    const looksLikePatch = isSigned(line) || line.startsWith("***");
    if (cursor.inEnvelope && looksLikePatch) {
      const hint = 'Sections start with "*** Add File: ", "*** Update File: " or "*** Delete File: ".';
      throw cursor.malformed(`belongs to no section of the envelope: ${quote(line)}`, hint);
    }
    if (HEADER_IN_MARGIN.test(line)) {
      throw cursor.malformed("starts a diff that is indented or quoted", "Start every diff in the first column.");
    }
    const [, folder, name] = ONLY_IN.exec(line) ?? [];
    if (name !== undefined) this.onlyIn.push(`${folder}/${name}`);
    const verdict = judgeLooseLine(cursor, this.seen);
    if (verdict === "change") throw this.strayChange(cursor.at);
    if (verdict === "doubtful") this.doubtful ??= cursor.at;
    if (this.hunkAbove && this.mayBeWrappedTail()) this.hunkAbove.skippedBelow = line.trim();
    if (FENCE.test(line)) cursor.fence = cursor.fence === undefined ? line : undefined;
    else if (this.seen) this.seen.paragraph ||= !isSigned(line) && opensProse(line);
    cursor.at++;
  }

  /**
   * Call before a hunk that has no file header of its own, and so would go to the file `last`. It is refused if the
   * prose above it names another file, as here after a section for `a.py`:
   *
   *     And in b.py:
   *     @@
   *     -old()
   *     +new()
   */
  beforeHunk(last: string | undefined): void {
    if (this.doubtful !== undefined) throw this.strayChange(this.doubtful);
    if (this.start === this.cursor.at) return;
    const named = this.cursor.lines.slice(this.start, this.cursor.at).flatMap(filesNamedIn);
    if (!this.seen) {
      this.subject = named.at(-1);
      return;
    }
    const name = last ?? this.subject;
    if (!name) return;
    const isAnother = (each: string): boolean =>
      !endsInName(name, each.replace(/^\.\//, "")) && !endsInName(each, name);
    const other = named.findLast(isAnother);
    if (!other) return;
    throw this.cursor.malformed(
      `starts a hunk that may be for ${name} or for ${other}`,
      'Put "--- a/PATH" and "+++ b/PATH" above it.',
    );
  }

  /** Call after each header, and after each hunk with that hunk. */
  sectionRead(hunk?: Hunk): void {
    this.hunkAbove = hunk;
    this.seen = { fenced: this.cursor.fence !== undefined, paragraph: false };
    this.doubtful = undefined;
    this.start = this.cursor.at;
  }

  /** A fence left open shows that what seemed to close the patch was part of it. */
  atEnd(): void {
    const { seen, cursor, doubtful } = this;
    const leavesFenceOpen = seen !== undefined && cursor.fence !== undefined;
    if (leavesFenceOpen && doubtful !== undefined) throw this.strayChange(doubtful);
  }

  /** A commit's message may hold anything, even a quoted diff. */
  skipCommitMessage(): void {
    const { cursor } = this;
    cursor.inMail = isMailStart(cursor.line);
    cursor.at = this.findDiffstat() ?? cursor.at;
    this.skipToNextDiff();
  }

  /** Passes over text that people wrote, from the cursor's line to the next diff or commit. */
  skipToNextDiff(): void {
    const { cursor } = this;
    do cursor.at++;
    while (!cursor.done && !isCommitStart(cursor, cursor.at) && !startsDiff(cursor));
  }

  /**
   * A mailer that wraps a hunk's last added line leaves right counts, and a tail that looks like prose:
   *
   *     +* The cache is cleared whenever the settings change, unless you
   *     pass --keep-cache.
   */
  private mayBeWrappedTail(): boolean {
    const { cursor } = this;
    const { line, at } = cursor;
    if (at !== this.start || !cursor.lineAt(at - 1).startsWith("+")) return false;
    const closesPatch = FENCE.test(line) || isFrame(line) || isMarker(cursor, at);
    return !isBlank(line) && !closesPatch;
  }

  /** The `---` line above a mail's diffstat, such as ` app.ini | 2 +-`. All that is above it is the message. */
  private findDiffstat(): number | undefined {
    const { cursor } = this;
    if (!cursor.inMail) return undefined;
    for (let at = cursor.at + 1; at < cursor.lines.length && !isMailStart(cursor.lineAt(at)); at++) {
      const isSeparator = cursor.lineAt(at) === "---" && /^ \S.* \| +(?:\d|Bin)/.test(cursor.lineAt(at + 1));
      if (isSeparator) return at;
    }
    return undefined;
  }

  private strayChange(at: number): Error {
    return this.cursor.malformed(
      `looks like a change but is in no hunk: ${quote(this.cursor.lineAt(at))}`,
      'Put it under an "@@" line and start every context line with a space, or leave it out.',
      at,
    );
  }
}
