import { type Hunk, type HunkLine, oldSide, statedRange } from "../../patch/model.js";
import { reverseHunk } from "../../patch/reverse.js";
import type { Lines } from "../../text/lines.js";
import type { Effort } from "./effort.js";
import { ABSENT, BLANK, FileIndex } from "./file-index.js";
import { Headings } from "./headings.js";
import { RUNGS, type Rung } from "./rungs.js";

/** A file, the hunks to be placed in it, and the rules for placing them. */
export class Target {
  readonly rungs: readonly Rung[];
  /** The hunks spell out CRLF somewhere, so their plain LFs are meant too. */
  readonly patchHasCr: boolean;
  readonly headings = new Headings(this);
  private built: FileIndex | undefined;

  constructor(
    readonly lines: Lines,
    readonly hunks: Hunk[],
    readonly effort: Effort,
    readonly strict: boolean,
  ) {
    this.patchHasCr = hunks.some((hunk) => hunk.lines.some((line) => line.end === "\r\n"));
    this.rungs = strict ? RUNGS.slice(0, 1) : RUNGS;
  }

  get isIndexed(): boolean {
    return this.built !== undefined;
  }

  /** Built only once a hunk is not where it says. */
  get index(): FileIndex {
    this.built ??= new FileIndex(this.lines, this.hunks);
    return this.built;
  }
}

/** A line of a hunk's old side that is not blank. */
export interface SolidLine {
  line: HunkLine;
  id: number;
  /** Its place among all the hunk's lines. */
  position: number;
}

/** A hunk's old side, as something to look for in a file. */
export class Pattern {
  readonly old: HunkLine[];
  /** The line, from 0, at which the header says that the old side starts. */
  readonly stated: number | undefined;
  readonly adds: boolean;
  readonly hasContext: boolean;
  private cachedIds: number[] | undefined;
  private cachedSolid: SolidLine[] | undefined;

  constructor(
    readonly hunk: Hunk,
    readonly target: Target,
  ) {
    this.old = oldSide(hunk);
    this.stated = statedRange(hunk, this.old.length)?.start;
    this.adds = hunk.lines.length > this.old.length;
    this.hasContext = this.old.some((line) => line.kind === "context");
  }

  get ids(): number[] {
    this.cachedIds ??= this.old.map((line) => this.target.index.idOf(line.text));
    return this.cachedIds;
  }

  /** Then it fits nowhere, at any rung. */
  get removesAbsentLine(): boolean {
    return this.old.some(({ kind, text }) => kind === "remove" && this.target.index.idOf(text) === ABSENT);
  }

  get solid(): SolidLine[] {
    let next = 0;
    this.cachedSolid ??= this.hunk.lines.flatMap((line, position) => {
      const id = line.kind === "add" ? BLANK : (this.ids[next++] ?? BLANK);
      return id === BLANK ? [] : { line, id, position };
    });
    return this.cachedSolid;
  }

  /** The hunk's new side, to look for in the same file. */
  reversed(): Pattern {
    return new Pattern(reverseHunk(this.hunk), this.target);
  }
}
