/** Files before and after some change, and what a reviewer wants to know of each. Nothing is worked out unasked. */

import type { Side } from "../diff/files.js";
import { fromString, linesOf, tryDecode } from "../text/encoding.js";
import { Edit } from "./edit.js";
import { hasOutline } from "./outline.js";
import type { Parsers } from "./parsers.js";
import { type ChangedSymbol, symbolsOf } from "./symbols.js";
import { hasChecker, type NewError, newErrors } from "./syntax.js";

/** A file that was created has no `before`, and one that was deleted no `after`. */
export interface Pair {
  before?: Side;
  after?: Side;
}

type Held = Omit<Side, "name"> | undefined;

/** Of a mode, only whether the owner may run the file counts, as in git. */
export const holdTheSame = (a: Held, b: Held): boolean =>
  a && b ? ((a.mode ^ b.mode) & 0o100) === 0 && a.bytes.equals(b.bytes) : a === b;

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
}

/** What the files of one comparison share. */
export interface Means {
  parsers: Parsers;
  checksSyntax: boolean;
  parseDeadline: number;
  diffDeadline: number;
}

export class ComparedFile implements Pair {
  readonly before?: Side;
  readonly after?: Side;
  readonly path: string;
  private readonly known: {
    edit?: Edit;
    symbols?: Promise<ChangedSymbol[] | undefined>;
    errors?: Promise<NewError[]>;
  } = {};

  constructor(
    { before, after }: Pair,
    private readonly means: Means,
  ) {
    this.before = before;
    this.after = after;
    this.path = (after ?? before)?.name ?? "";
  }

  /** Undefined for a binary file. */
  get edit(): Edit | undefined {
    if (this.known.edit) return this.known.edit;
    const [old, fresh] = [this.before, this.after].map((side) =>
      side ? tryDecode(side.bytes, side.name) : fromString(""),
    );
    this.known.edit = old && fresh && new Edit(linesOf(old), linesOf(fresh), this.means.diffDeadline);
    return this.known.edit;
  }

  get hasSameContent(): boolean {
    return (this.after && this.before?.bytes.equals(this.after.bytes)) === true;
  }

  /** Undefined when the file may have some, but is too large to parse or came too late. */
  async symbols(): Promise<ChangedSymbol[] | undefined> {
    const edit = hasOutline(this.path) && !this.hasSameContent && this.edit;
    if (!edit) return [];
    this.known.symbols ??= symbolsOf(this.means.parsers, this.path, edit, this.means.parseDeadline);
    return this.known.symbols;
  }

  async syntaxErrors(): Promise<NewError[]> {
    const { parsers, checksSyntax, parseDeadline } = this.means;
    const edit = checksSyntax && this.after && hasChecker(this.path) && !this.hasSameContent && this.edit;
    if (!edit) return [];
    this.known.errors ??= newErrors(parsers, this.path, edit, parseDeadline).then((errors) => errors ?? []);
    return this.known.errors;
  }
}
