import { SurepatchError } from "../errors.js";
import { isBlank } from "../text/lines.js";
import { quote } from "../text/phrases.js";
import { Cursor } from "./cursor.js";
import type { Counts } from "./extent.js";
import {
  endsHunk,
  GIT_HEADER,
  HUNK_HEADER,
  isCommitStart,
  isLabelPair,
  isLikelyHeader,
  isPrefixed,
  SVN_PROPERTIES,
} from "./markers.js";
import { asAdded, changesNothing, type FilePatch, type HunkLine, hunksOf, isChange, type Patch } from "./model.js";
import { Prose } from "./prose.js";
import {
  closesEnvelope,
  opensEnvelope,
  readEnvelopeFile,
  startsEnvelopeFile,
  unclosedEnvelope,
} from "./read-envelope.js";
import { readHeader } from "./read-header.js";
import { readHunk } from "./read-hunk.js";
import { noDiff } from "./unsupported.js";

/** Reads the diffs in `text`, whatever stands around them. Throws a `SurepatchError` where it cannot be sure. */
export function parsePatch(text: string): Patch {
  if (isBlank(text)) return { files: [] };
  const files = new Reader(new Cursor(text)).read();
  if (files.length === 0) throw noDiff();
  for (const file of files) tidy(file);
  if (
    files.every((file) => file.operation === "modify" && file.newMode === undefined && file.hunks.every(changesNothing))
  ) {
    throw new SurepatchError(
      "no_changes",
      "The patch changes nothing: no hunk adds or removes a line.",
      'Start each removed line with "-" and each added line with "+", in the first column.',
    );
  }
  return { files };
}

export const cutOff = (): SurepatchError =>
  new SurepatchError(
    "truncated",
    "The patch stops in the middle of its last hunk.",
    "Send the whole patch again. If it is whole, end it with a newline.",
  );

class Reader {
  private readonly files: FilePatch[] = [];
  private readonly prose: Prose;
  private commit = 0;

  constructor(private readonly cursor: Cursor) {
    this.prose = new Prose(cursor);
  }

  read(): FilePatch[] {
    while (!this.cursor.done) this.readNext();
    if (this.cursor.inEnvelope) throw unclosedEnvelope();
    this.prose.atEnd();
    return this.files;
  }

  private readNext(): void {
    const { cursor, prose } = this;
    const { line, at } = cursor;
    if (line === "") cursor.at++;
    else if (opensEnvelope(line) || closesEnvelope(line)) {
      if (this.cursor.inEnvelope && opensEnvelope(line)) throw unclosedEnvelope();
      this.cursor.inEnvelope = opensEnvelope(line);
      cursor.at++;
    } else if (startsEnvelopeFile(line)) this.add(readEnvelopeFile(cursor));
    else if (GIT_HEADER.test(line) || isLabelPair(cursor, at) || isLikelyHeader(cursor, at)) this.readSection();
    else if (HUNK_HEADER.test(line) && !/^@@@+ -/.test(line)) {
      prose.beforeHunk(this.files.at(-1)?.target);
      this.readHunkInto(this.files.at(-1) ?? this.add({ operation: "modify", hunks: [] }));
    } else if (isCommitStart(cursor, at)) {
      this.commit++;
      prose.skipCommitMessage();
    } else if (SVN_PROPERTIES.test(line)) prose.skipSvnProperties();
    else prose.skipLine();
  }

  private readSection(): void {
    const { cursor } = this;
    const file = this.add(readHeader(cursor));
    const next = cursor.skipEmpty(cursor.at);
    const lacksHunkHeader = isPrefixed(cursor.lineAt(next)) && cursor.lineAt(next) !== "-- ";
    const expectsHunk = cursor.lineAt(cursor.at - 1).startsWith("+++ ");
    if (!endsHunk(cursor, next) && (lacksHunkHeader || (expectsHunk && next === cursor.at))) this.readHunkInto(file);
  }

  private add(file: FilePatch): FilePatch {
    if (this.commit > 0) file.commit = this.commit;
    this.files.push(file);
    this.prose.sectionRead();
    return file;
  }

  private readHunkInto(file: FilePatch): void {
    const { hunk, shortfall } = readHunk(this.cursor);
    if (this.cursor.done && hunk.miscounted && hunk.lines.length === 0) throw cutOff();
    if (this.stopsShort(hunk.lines.at(-1), shortfall)) {
      if (shortfall.old !== shortfall.new) throw cutOff();
      hunk.missingContext = shortfall.old;
    }
    file.hunks.push(hunk);
    this.prose.sectionRead();
  }

  /** A writer whose other counts are all right did not miscount this one: the text was cut. */
  private stopsShort(last: HunkLine | undefined, shortfall: Counts): boolean {
    if (!this.cursor.done || this.cursor.endsInNewline || !last || !isChange(last)) return false;
    if (shortfall.old < 0 || shortfall.new < 0 || shortfall.old + shortfall.new === 0) return false;
    const others = hunksOf({ files: this.files });
    return others.length > 0 && others.every((hunk) => hunk.newStart !== undefined && !hunk.miscounted);
  }
}

function tidy(file: FilePatch): void {
  if (file.operation === "mode" && file.hunks.length > 0) file.operation = "modify";
  if (file.operation === "rename" && file.source === file.target) file.operation = "modify";
  if (file.target?.endsWith("/")) {
    throw new SurepatchError(
      "malformed",
      `${file.target} names a folder.`,
      "Name a file: its folders are made with it.",
    );
  }
  if (file.operation !== "create") return;
  for (const hunk of file.hunks) {
    const lines = hunk.lines.slice(0, hunk.lines.findLastIndex((line) => isChange(line) || !isBlank(line.text)) + 1);
    const stray = lines.find((line) => line.kind === "remove" || (line.kind === "context" && !isBlank(line.text)));
    if (stray) {
      throw new SurepatchError(
        "malformed",
        `The new file ${file.target} has a line that is not added: ${quote(stray.text)}.`,
        'Start every line of a new file with "+".',
      );
    }
    hunk.lines = lines.map(asAdded);
  }
}
