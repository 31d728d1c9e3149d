/** The two sides of a search: a file, and the old lines of a hunk that are sought in it. */

import { SurepatchError } from "../../errors.js";
import { type Hunk, type HunkLine, oldSide, statedRange, withNewNumbers } from "../../patch/model.js";
import { reverseHunk } from "../../patch/reverse.js";
import { Blocks } from "../../structure/blocks.js";
import { hasWord, type Lines } from "../../text/lines.js";
import { BLANK, LineIndex } from "./line-index.js";

/** A few seconds of work. Counting steps, not time, gives the same answer on every machine. */
const STEPS = 100_000_000;

/** Bounds the search for one patch, since many hunks in a very repetitive file defeat any index. */
export class SearchBudget {
  private left = STEPS;

  spend(steps: number): void {
    this.left -= steps;
    if (this.left >= 0) return;
    throw new SurepatchError(
      "too_costly",
      "The hunks resemble too many places in the file to search them all.",
      "Give each hunk its right line numbers, or send fewer hunks at a time.",
    );
  }
}

/** A file, and the hunks to be placed in it. Its index and its blocks are built only once a hunk needs them. */
export class Target {
  /** The hunks spell out CRLF somewhere, so their plain LFs are meant too. */
  readonly patchHasCr: boolean;
  private builtIndex: LineIndex | undefined;
  private builtNewStarts: (number | undefined)[] | undefined;
  private builtBlocks: Blocks | undefined;

  constructor(
    readonly name: string,
    readonly lines: Lines,
    readonly hunks: Hunk[],
    readonly budget: SearchBudget,
    readonly strict: boolean,
    /** The hunks' section has an `index` line, as git writes. */
    readonly hasIndexLine = false,
  ) {
    this.patchHasCr = hunks.some((hunk) => hunk.lines.some((line) => line.end === "\r\n"));
  }

  /** Whether every line has been looked at. */
  get wasReadThrough(): boolean {
    return (this.builtIndex ?? this.builtBlocks) !== undefined;
  }

  get index(): LineIndex {
    this.builtIndex ??= new LineIndex(this.lines, this.hunks);
    return this.builtIndex;
  }

  /** For each hunk, the new number that follows from the old numbers. */
  get newStarts(): (number | undefined)[] {
    this.builtNewStarts ??= withNewNumbers(this.hunks).map(({ newStart }) => newStart);
    return this.builtNewStarts;
  }

  get blocks(): Blocks {
    this.builtBlocks ??= new Blocks(this.lines, this.name);
    return this.builtBlocks;
  }
}

/** A line of a hunk's old side that is not blank. */
export interface SolidLine {
  line: HunkLine;
  id: number;
  /** Its place among all the hunk's lines, and among its old lines. */
  position: number;
  offset: number;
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

  get solid(): SolidLine[] {
    let offset = -1;
    this.cachedSolid ??= this.hunk.lines.flatMap((line, position) => {
      const id = line.kind === "add" ? BLANK : (this.ids[++offset] ?? BLANK);
      return id === BLANK ? [] : { line, id, position, offset };
    });
    return this.cachedSolid;
  }

  /** The lines with a letter or a digit. A closing brace says little about where it is. */
  get worded(): SolidLine[] {
    return this.solid.filter(({ line }) => hasWord(line.text));
  }

  /** The hunk's new side, to look for in the same file. */
  get reversed(): Pattern {
    return new Pattern(reverseHunk(this.hunk), this.target);
  }
}
