/**
 * The one parser: from text to a `Patch`. It never looks at the disk.
 *
 * A strict parser trusts the counts in each `@@` line, and drops whatever is beyond them. Models cannot count, and they
 * wrap a patch in prose. So this one goes by the looks of each line, and takes right counts as one more clue. Its rule
 * in every doubt is to refuse rather than lose a `+` or `-` line.
 *
 * 1. `unwrap.ts` undoes what happened to the text on its way here: mail encodings, colour, CRLF, a margin.
 * 2. The `Reader` walks the lines once, with a `Cursor`. `markers.ts` tells what starts at a line, and that part's own
 *    function reads it: a file's header (`header.ts`, `envelope.ts`, `svn.ts`) or a hunk (`hunk.ts`).
 * 3. The hard question is where a hunk ends. `hunk-end.ts` believes its counts if they fit the body and leave no change
 *    behind. Otherwise the body runs to the next header, less the prose at its end (`prose.ts`).
 * 4. Every other line is loose text, which `loose-text.ts` skips. It refuses a line that looks like a change, and a
 *    format that is not read (`unsupported.ts`).
 * 5. At the end of the text, `truncation.ts` asks whether the patch was cut off.
 * 6. Once all names are known, `prefixes.ts` takes off `a/` and `b/`, and the caller's options move or select files.
 * 7. `validate.ts` refuses a patch that makes no sense as a whole, such as one that changes nothing.
 *
 * This text, for example, gives one section for `app.ini`. Its hunk has all three lines, though the counts allow for
 * two:
 *
 *     Here is the fix:                loose text
 *     --- a/app.ini                   a header
 *     +++ b/app.ini
 *     @@ -1 +1 @@                     a hunk
 *     -port = 80
 *     +port = 8080
 *     +tls = on
 *                                     loose text, from here on
 *     Restart the server after that.
 *
 * `repairs.ts` is no step of this. The placer uses it later, on a hunk that fits nowhere.
 */

import { Guesses } from "../../guesses.js";
import { isBlank } from "../../text/lines.js";
import type { FilePatch, Patch } from "../model.js";
import { Cursor } from "./cursor.js";
import {
  closesEnvelope,
  opensEnvelope,
  readEnvelopeBody,
  readEnvelopeHeader,
  startsEnvelopeFile,
  unpadMarkers,
} from "./envelope.js";
import { type Header, readHeader } from "./header.js";
import { readHunk } from "./hunk.js";
import { endsHunk, isFramedOff } from "./hunk-end.js";
import { LooseText } from "./loose-text.js";
import { COVER_LETTER, OnlyCoverLetter } from "./mail.js";
import {
  GIT_HEADER,
  HUNK_HEADER,
  isCommitStart,
  isLabelPair,
  isLikelyHeader,
  isLoneHeader,
  isNamelessPair,
  isPrefixed,
  isSvnProperties,
} from "./markers.js";
import { filterOf, Limits, type ParseOptions, prependDirectory } from "./options.js";
import { stripPrefixes } from "./prefixes.js";
import { endsMailedPatch, isSignature } from "./prose.js";
import { checkSvnEmptyFiles, readEmptyFile, skipProperties, startsEmptyFile } from "./svn.js";
import {
  checkHalfAFile,
  checkLastHeader,
  checkLastHunk,
  checkOpenEnvelope,
  isHalfAFile,
  unclosedEnvelope,
} from "./truncation.js";
import { NoDiff } from "./unsupported.js";
import { unwrap } from "./unwrap.js";
import { normalise, refuseMovedSubmodule, requireChange, requireOldestFirst } from "./validate.js";

/** A merge's hunk, `@@@ -1,2 -1,2 +1,3 @@@`. It is left to the loose text, which refuses it by name. */
const COMBINED_HUNK_HEADER = /^@@@+ -/;

/** Reads the diffs in `text`, whatever stands around them. Throws a `SurepatchError` where it cannot be sure. */
export function parsePatchWith(text: string, options: ParseOptions): Patch {
  if (isBlank(text)) return { files: [] };
  const { guesses = new Guesses(), limits, strip, directory, filters = [] } = options;
  limits?.countLines(text);
  const cursor = new Cursor(unwrap(text, guesses));
  if (text.includes("*** ")) unpadMarkers(cursor);
  const { headers, oneSided } = new Reader(cursor, guesses, limits).read();
  if (headers.length === 0) throw cursor.lines.includes(COVER_LETTER) ? new OnlyCoverLetter() : new NoDiff();

  stripPrefixes(headers, strip);
  if (directory) for (const { section } of headers) prependDirectory(directory, section);
  const keeps = filterOf(filters);
  const files = headers.flatMap(({ section, refusal }) => {
    if (!keeps(section)) return [];
    if (refusal && !options.isOurs) throw refusal;
    normalise(section);
    return section;
  });
  if (options.isOurs) return { files };
  const mustChange = options.forListing ? files.some(({ hunks }) => hunks.length > 0) : files.length > 0;
  if (mustChange) requireChange(files);
  requireOldestFirst(files);
  refuseMovedSubmodule(files);
  checkSvnEmptyFiles(files, guesses);
  return oneSided.length > 0 ? { files, oneSided } : { files };
}

/** Whether a text has no diff in it at all, not even a broken one. */
export function holdsNoDiff(text: string): boolean {
  try {
    // With no file allowed, reading stops at the first section.
    parsePatchWith(text, { limits: new Limits(0, 1) });
    return false;
  } catch (error) {
    return error instanceof NoDiff;
  }
}

/** Walks the text once, and hands each part to the function that reads its format. */
class Reader {
  private readonly headers: Header[] = [];
  private readonly looseText: LooseText;
  private commit = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly guesses: Guesses,
    private readonly limits: Limits | undefined,
  ) {
    this.looseText = new LooseText(cursor);
  }

  read(): { headers: Header[]; oneSided: string[] } {
    while (!this.cursor.done) this.readNext();
    if (this.cursor.inEnvelope) checkOpenEnvelope(this.cursor, this.guesses);
    this.looseText.atEnd();
    return { headers: this.headers, oneSided: this.looseText.oneSided };
  }

  /** Reads whatever starts at the cursor. The first kind that fits wins, and loose text is what is left. */
  private readNext(): void {
    const { cursor, looseText } = this;
    const { line, at } = cursor;
    if (line === "") cursor.at++;
    else if (this.headers.length === 0 && isNamelessPair(cursor, at)) cursor.at += 2;
    else if (HUNK_HEADER.test(line) && !COMBINED_HUNK_HEADER.test(line)) {
      // A hunk belongs to the last section. With none, it starts one without names, which the caller must give.
      const last = this.headers.at(-1)?.section;
      looseText.beforeHunk((last?.target ?? last?.source)?.replace(/^[ab]\//, ""));
      this.readHunkInto(last ?? this.add({ section: { operation: "modify", hunks: [] }, style: "plain" }));
    } else if (opensEnvelope(line) || closesEnvelope(line)) {
      if (cursor.inEnvelope && opensEnvelope(line)) throw unclosedEnvelope();
      cursor.inEnvelope = opensEnvelope(line);
      cursor.at++;
    } else if (startsEnvelopeFile(line)) {
      const section = this.add({ section: readEnvelopeHeader(cursor), style: "plain" });
      readEnvelopeBody(cursor, section, () => this.readHunkInto(section));
    } else if (GIT_HEADER.test(line) || [isLabelPair, isLikelyHeader, isLoneHeader].some((is) => is(cursor, at))) {
      this.readSection();
    } else if (isCommitStart(cursor, at)) {
      this.commit++;
      looseText.skipCommitMessage();
    } else if (endsMailedPatch(cursor, at)) looseText.skipToNextDiff();
    else if (startsEmptyFile(cursor)) this.add({ section: readEmptyFile(cursor), style: "svn" });
    else if (isSvnProperties(cursor, at)) skipProperties(cursor);
    else looseText.skipLine();
  }

  /**
   * Reads a file's header. Models also leave out the `@@` line, so a body right below the header is read as a hunk:
   *
   *     --- a/app.ini
   *     +++ b/app.ini
   *     -port = 80
   *     +port = 8080
   */
  private readSection(): void {
    const { cursor } = this;
    const header = readHeader(cursor);
    const next = cursor.skipEmpty(cursor.at);
    // svn gives a header to a folder or a file of which only properties change.
    if (header.section.operation === "modify" && isSvnProperties(cursor, next)) return;
    const isFirst = this.headers.length === 0;
    const section = this.add(header);
    const lacksHunkHeader = isPrefixed(cursor.lineAt(next)) && !isSignature(cursor, next);
    // Right below `+++`, even a line with no prefix is context.
    const followsLabels = next === cursor.at && cursor.lineAt(cursor.at - 1).startsWith("+++ ");
    if (next >= cursor.lines.length) {
      // A patch that is one header and no more is refused later, as changing nothing.
      const saysNothing = isFirst && section.operation === "modify";
      if (!header.refusal && !saysNothing) checkLastHeader(cursor, section, this.guesses);
    } else if (lacksHunkHeader || followsLabels) {
      if (!endsHunk(cursor, next) && !isFramedOff(cursor, next)) this.readHunkInto(section);
    }
  }

  private add(header: Header): FilePatch {
    const { section } = header;
    if (this.commit > 0) section.commit = this.commit;
    this.limits?.countSection(section);
    this.headers.push(header);
    this.looseText.sectionRead();
    return section;
  }

  /** Reads a hunk. If the text ends with it, this also checks that it was not cut off. */
  private readHunkInto(section: FilePatch): void {
    const { cursor } = this;
    this.limits?.countHunk();
    const read = readHunk(cursor, section);
    if (isHalfAFile(section, read) && cursor.skipEmpty(cursor.at) >= cursor.lines.length) {
      checkHalfAFile(cursor, read, this.guesses);
    } else if (cursor.done && !cursor.inEnvelope) {
      const others = this.headers.flatMap((header) => header.section.hunks);
      checkLastHunk(cursor, read, others, this.guesses);
    }
    section.hunks.push(read.hunk);
    this.looseText.sectionRead(read.hunk);
  }
}
