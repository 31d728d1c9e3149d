import { SurepatchError } from "../../errors.js";
import type { Hunk } from "../../patch/model.js";
import { withNewNumbers } from "../../patch/renumber.js";
import { Blocks } from "../../structure/blocks.js";
import type { Lines } from "../../text/lines.js";
import { LineIndex } from "./line-index.js";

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
