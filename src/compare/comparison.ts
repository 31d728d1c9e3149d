/** Files before and after some change, and what a reviewer wants to know of each. Nothing is worked out unasked. */

import { TextPair } from "../diff/differences.js";
import { type Side, textsOf } from "../diff/files.js";
import { beyondWhitespace, mayBeRespaced, respacedLines } from "../diff/whitespace.js";
import { once } from "../once.js";
import { hasOutline, type Outlines, outlinesOf } from "../review/outline.js";
import type { Parsers } from "../review/parsers.js";
import { hasChecker, type NewError, newErrors } from "../review/syntax.js";
import { linesOf } from "../text/encoding.js";
import type { Difference } from "../text/line-map.js";
import type { NamedStep, TracedPair } from "./file-history.js";
import type { HistoryEntry } from "./history-entry.js";
import { type ChangedSymbol, symbolsOf } from "./symbols.js";

/** The files that a page shows, or whose symbols are listed, with what is said about them. */
export interface Comparison {
  title: string;
  /** A few words more, such as when it happened. */
  subtitle?: string;
  files: ComparedFile[];
  /** Files that differ, but are not among `files`. */
  skipped?: string[];
  /** How many unchanged lines to show around each change. */
  context?: number;
  /** The encoding of files that are not Unicode, if it is known. */
  encoding?: string;
  /** Changes of whitespace alone are not shown. */
  ignoresWhitespace?: boolean;
  /** The changes of the history that it sums up, newest first. */
  changes?: HistoryEntry[];
}

/** What the files of one comparison share. */
interface CompareSettings {
  parsers: Parsers;
  checksSyntax: boolean;
  ignoresWhitespace?: boolean;
  parseDeadline: number;
  diffDeadline: number;
}

/** One file of a comparison. Its lines, symbols and errors are each worked out when they are first asked for. */
export class ComparedFile implements TracedPair {
  readonly before?: Side;
  readonly after?: Side;
  readonly path: string;
  readonly hasSameContent: boolean;
  readonly steps: NamedStep[];
  readonly isEditedByOthers: boolean;

  constructor(
    { before, after, steps = [], isEditedByOthers = false }: TracedPair,
    private readonly shared: CompareSettings,
  ) {
    this.before = before;
    this.after = after;
    this.steps = steps;
    this.isEditedByOthers = isEditedByOthers;
    this.path = (after ?? before)?.name ?? "";
    this.hasSameContent = (after && before?.bytes.equals(after.bytes)) === true;
  }

  /** Undefined for a binary file. */
  readonly edit = once((): TextPair | undefined => {
    const texts = textsOf(this);
    return texts && new TextPair(linesOf(texts[0]), linesOf(texts[1]), this.shared.diffDeadline);
  });

  /** The lines to show as changed. The checks always see the whole edit, since indentation can break a program. */
  differences(): Difference[] {
    return this.shared.ignoresWhitespace ? this.beyondWhitespace() : (this.edit()?.differences ?? []);
  }

  /** The lines that differ in more than whitespace. */
  readonly beyondWhitespace = once((): Difference[] => {
    const edit = this.edit();
    return edit ? beyondWhitespace(this.path)(edit.before, edit.after, this.shared.diffDeadline) : [];
  });

  /** The runs of lines between those, that differ in whitespace alone. */
  respaced(): Difference[] {
    const edit = this.before && this.after && !this.hasSameContent && this.edit();
    return edit && mayBeRespaced(edit) ? respacedLines(edit.before, edit.after, this.beyondWhitespace()) : [];
  }

  /** Undefined when the file may have some, but there was too much to parse. */
  readonly symbols = once(async (): Promise<ChangedSymbol[] | undefined> => {
    const edit = hasOutline(this.path) && !this.hasSameContent && this.edit();
    if (!edit) return [];
    const outlines = await this.outlines();
    const beyond = this.shared.ignoresWhitespace ? this.beyondWhitespace() : undefined;
    return outlines && symbolsOf(this.path, outlines, edit, beyond);
  });

  /** Undefined when the file has new text, but its syntax was not checked. */
  readonly syntaxErrors = once(async (): Promise<NewError[] | undefined> => {
    const { parsers, checksSyntax, parseDeadline } = this.shared;
    const edit = this.after && !this.hasSameContent && this.edit();
    if (!edit) return [];
    if (!checksSyntax || !hasChecker(this.path)) return undefined;
    return (await this.outlines())?.after.isValid ? [] : newErrors(parsers, this.path, edit, parseDeadline);
  });

  private readonly outlines = once(async (): Promise<Outlines | undefined> => {
    const edit = hasOutline(this.path) ? this.edit() : undefined;
    return edit && outlinesOf(this.shared.parsers, this.path, edit, this.shared.parseDeadline);
  });
}
