/** What find_files does with each file: list it, search it, or work out what a replacement would make of it. */

import fs from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import * as z from "zod/mini";
import { errorCode, SurepatchError, throwIfCancelled } from "../errors.js";
import type { GeneratedHunks } from "../plan/lines/generated-hunks.js";
import { hunksOfRewrites, rewritesFor, rewrittenLines } from "../plan/lines/replace-text.js";
import { asShown, type Decoded, linesOf, textOf, tryDecode } from "../text/encoding.js";
import { decodeAs, hasRawBytes, isAscii } from "../text/legacy.js";
import { type Range, withoutBom } from "../text/lines.js";
import { append } from "../text/lists.js";
import type { LiteralSearch } from "../text/literal-search.js";
import { formatSize, plural } from "../text/phrases.js";
import { NO_FOLLOW_OR_BLOCK, readPart, unlessFailing, withOpenFile } from "../workspace/disk.js";
import { type Tree, tooLarge } from "../workspace/tree/tree.js";
import type { Context } from "./operation.js";

/** A huge tree stops the call at either limit. */
const MOST_FILES = 200_000;
const MOST_BYTES = 2 ** 30;
/** Reading is synchronous, so this often the event loop gets a turn in which to hear of a cancellation. */
const FILES_PER_TURN = 200;
/** What an answer holds at most, through the library too. */
const MOST_LISTED = 10_000;
const MOST_TEXT = 2 ** 22;
const MOST_NEW_LINES = 1_000_000;
const LINES_PER_FILE = 50;
const LINE_LENGTH = 300;
/** This much of a file that is too large tells whether it is text. */
const HEAD_SIZE = 8192;
/** A file that is smaller than this gets a quick look before it is read properly. */
const QUICK_LOOK_SIZE = 2 ** 18;

export const foundFileSchema = z.object({
  path: z.string(),
  revision: z.optional(z.string()),
  text: z.optional(z.string()),
  lines_omitted: z.optional(z.number()),
});

type FoundFile = z.output<typeof foundFileSchema>;

/** Why a file that may hold a match could not be searched. */
export type SkipReason = "too_large" | "unreadable" | "bad_name" | "unknown_encoding";

/** Counts all that is found, and lists as much of it as an answer has room for. */
export class Finder {
  readonly files: FoundFile[] = [];
  /** The names of the files that were not searched. */
  readonly unsearched = new Map<SkipReason, string[]>();
  /** The hunks that make the replacement, in listed and unlisted files alike. */
  readonly edits: GeneratedHunks[] = [];
  total = 0;
  /** Matching lines, or with a replacement, occurrences. */
  matches = 0;
  private bytesRead = 0;
  /** What the replacement puts in, in all files so far. */
  private readonly inserted = { size: 0, lines: 0 };
  private textLeft: number;
  private readonly lookBuffer: Buffer;

  constructor(
    private readonly tree: Tree,
    private readonly context: Context,
    private readonly search?: LiteralSearch,
    private readonly replacement?: string,
  ) {
    this.textLeft = context.maxTextSize ?? MOST_TEXT;
    this.lookBuffer = Buffer.allocUnsafe(Math.min(QUICK_LOOK_SIZE, context.session.settings.maxFileSize));
  }

  /** Goes through those regular `files` that `isWanted` takes. If it stops at a limit, it returns that limit in words. */
  async scan(files: Iterable<string>, isWanted: (file: string) => boolean): Promise<string | undefined> {
    let seen = 0;
    for (const file of files) {
      if (this.bytesRead > MOST_BYTES) return formatSize(MOST_BYTES);
      if (++seen > MOST_FILES) return plural(MOST_FILES, "file");
      if (seen % FILES_PER_TURN === 0) await nextTurn();
      throwIfCancelled(this.context.signal);
      if (isWanted(file)) this.consider(file);
    }
    return undefined;
  }

  private consider(file: string): void {
    const { replacement } = this;
    const search = this.search?.inFile(file);
    if (search && this.surelyLacks(file, search)) return;
    const bytes = search && this.read(file);
    const decoded = bytes && tryDecode(bytes, file);
    if (!search) this.found(file, () => ({}));
    else if (!bytes || !decoded) return;
    else if (replacement === undefined) this.searchIn(file, bytes, decoded, search);
    else this.replaceIn(file, decoded, search, replacement);
  }

  skip(file: string, reason: SkipReason): void {
    append(this.unsearched, reason, [this.tree.nameOf(file)]);
  }

  private searchIn(file: string, bytes: Buffer, decoded: Decoded, search: LiteralSearch): void {
    const { settings, memory } = this.context.session;
    const shown = asShown(decoded, file, settings.encoding);
    if (!search.isAscii && decoded.encoding === "legacy" && shown.bytes.includes("\ufffd")) {
      this.skip(file, "unknown_encoding");
    }
    const found = search.mayBeIn(shown.bytes) ? search.linesIn(withoutBom(textOf(shown))) : [];
    if (found.length === 0) return;
    this.matches += found.length;
    this.found(file, () => {
      const lines = linesOf(shown);
      const listed = new Set(
        found.slice(0, LINES_PER_FILE).flatMap((line) => Array.from({ length: search.span }, (_, i) => line + i)),
      );
      const text = [...listed]
        .flatMap((line) => (line < lines.count ? search.show(lines, line, LINE_LENGTH) : []))
        .join("");
      return {
        revision: memory.keepRevision(file, bytes, text),
        text,
        lines_omitted: Math.max(0, found.length - LINES_PER_FILE) || undefined,
      };
    });
  }

  private replaceIn(file: string, decoded: Decoded, search: LiteralSearch, replacement: string): void {
    const isLegacy = decoded.encoding === "legacy";
    if (!isLegacy && !search.mayBeIn(decoded.bytes)) return;
    const { encoding } = this.context.session.settings;
    const raw = textOf(decoded);
    const text = withoutBom((isLegacy && encoding && decodeAs(raw, encoding)) || raw);
    const matches = search.matchesIn(text);
    // Beside an unknown byte, an ASCII letter may be the second half of a character, or in the middle of a word.
    const isUnsure = ({ start, end }: Range): boolean =>
      !isAscii(replacement) || hasRawBytes(text.charAt(start - 1) + text.charAt(end));
    if (isLegacy && hasRawBytes(text) && (!search.isAscii || matches.some(isUnsure))) {
      this.skip(file, "unknown_encoding");
      return;
    }
    if (matches.length === 0) return;

    this.checkSize(file, text, matches, replacement);
    const rewrites = rewritesFor(text, matches, replacement);
    const hunks = hunksOfRewrites(rewrites);
    if (hunks.length > 0) this.edits.push({ name: this.tree.nameOf(file), hunks });
    this.matches += matches.length;
    this.found(file, () => {
      const lines = [...rewrittenLines(rewrites, LINE_LENGTH)];
      return {
        text: lines.slice(0, LINES_PER_FILE).join(""),
        lines_omitted: Math.max(0, lines.length - LINES_PER_FILE) || undefined,
      };
    });
  }

  /**
   * Refuses what would be too large as a file or as a patch, before it is built: 400,000 matches and a replacement of
   * 2,000 letters fill any memory. It counts characters, of which no encoding has more than it has bytes.
   */
  private checkSize(file: string, text: string, matches: Range[], replacement: string): void {
    const { maxFileSize, maxPatchSize } = this.context.session.settings;
    const added = matches.length * replacement.length;
    const size = matches.reduce((left, { start, end }) => left - (end - start), text.length + added);
    if (size > maxFileSize) throw tooLarge(`The new ${this.tree.nameOf(file)}`, size, maxFileSize, "--max-file-size");

    const { inserted } = this;
    inserted.size += added;
    inserted.lines += matches.length * (replacement.split("\n").length - 1);
    if (inserted.size > maxPatchSize)
      throw tooLarge("The replacement", inserted.size, maxPatchSize, "--max-patch-size");
    if (inserted.lines <= MOST_NEW_LINES) return;
    const problem = `The replacement would add more than ${plural(MOST_NEW_LINES, "line")}.`;
    throw new SurepatchError("too_large", problem, "Narrow the search with path or glob.");
  }

  /** `describe` is called only if the answer still has room for the file. */
  private found(file: string, describe: () => Omit<FoundFile, "path">): void {
    this.total++;
    if (this.files.length >= MOST_LISTED || this.textLeft <= 0) return;
    const entry = { path: this.tree.nameOf(file), ...describe() };
    this.files.push(entry);
    this.textLeft -= entry.text?.length ?? 0;
  }

  /**
   * Most files have no match, and a look in one reused buffer shows that. Nothing that it sees reaches an answer: a file
   * that may match, or is out of the ordinary in any way, goes through the guarded read.
   */
  private surelyLacks(file: string, search: LiteralSearch): boolean {
    const bytes = unlessFailing(() => readInto(this.lookBuffer, file));
    if (!bytes) return false;
    const decoded = tryDecode(bytes, file);
    if (decoded && (decoded.encoding === "legacy" || search.mayBeIn(decoded.bytes))) return false;
    this.bytesRead += bytes.length;
    return true;
  }

  private read(file: string): Buffer | undefined {
    try {
      const bytes = this.tree.read(file)?.bytes;
      this.bytesRead += bytes?.length ?? 0;
      return bytes;
    } catch (error) {
      if (!(error instanceof SurepatchError) && errorCode(error) === undefined) throw error;
      const head =
        error instanceof SurepatchError &&
        error.cause === "too_large" &&
        unlessFailing(() => readPart(file, 0, HEAD_SIZE));
      if (!head) this.skip(file, "unreadable");
      else if (tryDecode(head, file)) this.skip(file, "too_large");
      return undefined;
    }
  }
}

/** The part of `buffer` that then holds the whole file. Undefined if the file fills it, and so may be longer. */
function readInto(buffer: Buffer, file: string): Buffer | undefined {
  return withOpenFile(fs.openSync(file, fs.constants.O_RDONLY | NO_FOLLOW_OR_BLOCK), (fd) => {
    for (let size = 0; size < buffer.length; ) {
      const got = fs.readSync(fd, buffer, size, buffer.length - size, size);
      if (got === 0) return buffer.subarray(0, size);
      size += got;
    }
    return undefined;
  });
}
