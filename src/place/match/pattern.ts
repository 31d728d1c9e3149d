import { type Hunk, type HunkLine, oldSide, statedRange } from "../../patch/model.js";
import { reverseHunk } from "../../patch/reverse.js";
import { hasWord } from "../../text/lines.js";
import { BLANK } from "./line-index.js";
import type { Target } from "./target.js";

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
