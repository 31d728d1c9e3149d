import type { Hunk } from "../../patch/model.js";
import type { Lines, Range } from "../../text/lines.js";
import { firstAtLeast } from "../../text/lists.js";
import { looseKey } from "./tolerance.js";

/** The id of every blank line. */
export const BLANK = 0;
/** The id of a hunk's line that the file lacks. */
export const ABSENT = -1;

/** The id of every line that no hunk has. */
const UNSOUGHT = 1;

/**
 * Where the lines of some hunks are in a file. Each distinct line of the hunks gets a number, its id, and one pass over
 * the file gives each of its lines the id that it has. From then on a search compares numbers, and never text. Lines
 * that differ only in whitespace and typography share an id.
 */
export class LineIndex {
  /** The id of each line. */
  readonly ids: Int32Array;
  /** The lines that are not blank. */
  readonly solid: Int32Array;
  private readonly idOfKey = new Map<string, number>([["", BLANK]]);
  /** All line numbers, grouped by id, and where each group starts. */
  private readonly grouped: Int32Array;
  private readonly groupStarts: Int32Array;

  constructor(lines: Lines, hunks: Hunk[]) {
    const seek = (text: string): void => {
      const key = looseKey(text);
      if (!this.idOfKey.has(key)) this.idOfKey.set(key, this.idOfKey.size + 1);
    };
    for (const hunk of hunks) {
      for (const { text } of hunk.lines) seek(text);
      hunk.headings.forEach(seek);
    }

    this.ids = new Int32Array(lines.count);
    const solid = new Int32Array(lines.count);
    let solidCount = 0;
    lines.forEach((text, line) => {
      const id = this.idOfKey.get(looseKey(text)) ?? UNSOUGHT;
      this.ids[line] = id;
      if (id !== BLANK) solid[solidCount++] = line;
    });
    this.solid = solid.subarray(0, solidCount);

    // A counting sort: count each id, sum the counts into the groups' ends, and fill each group from its end.
    const starts = new Int32Array(this.idOfKey.size + 2);
    for (const id of this.ids) starts[id] = (starts[id] ?? 0) + 1;
    for (let id = 1; id < starts.length; id++) starts[id] = (starts[id] ?? 0) + (starts[id - 1] ?? 0);
    this.grouped = new Int32Array(lines.count);
    for (let line = lines.count - 1; line >= 0; line--) {
      const id = this.ids[line] ?? BLANK;
      const slot = (starts[id] ?? 0) - 1;
      this.grouped[slot] = line;
      starts[id] = slot;
    }
    this.groupStarts = starts;
  }

  /** The line after the last that is not blank. */
  get solidEnd(): number {
    return (this.solid.at(-1) ?? -1) + 1;
  }

  idOf(line: string): number {
    const id = this.idOfKey.get(looseKey(line)) ?? ABSENT;
    return id === BLANK || this.count(id) > 0 ? id : ABSENT;
  }

  count(id: number): number {
    return id === ABSENT ? 0 : (this.groupStarts[id + 1] ?? 0) - (this.groupStarts[id] ?? 0);
  }

  linesIn(id: number, { start, end }: Range): Int32Array {
    const lines = this.linesWith(id);
    return lines.subarray(firstAtLeast(lines, start), firstAtLeast(lines, end));
  }

  /** The lines with this id, in order. */
  linesWith(id: number): Int32Array {
    const start = this.groupStarts[id] ?? 0;
    return this.grouped.subarray(start, start + this.count(id));
  }
}
