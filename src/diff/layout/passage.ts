/** Some old lines, the place where a formatter has laid them out anew, and the ways to write an edit there. */

import { once } from "../../once.js";
import { stepOf } from "../../structure/indent-style.js";
import { indentOf, isBlank, type Range } from "../../text/lines.js";
import { type Indenting, indented, indentingFrom, type Sample } from "./indenting.js";
import { type Letters, lettersOf } from "./letters.js";

/** Lines `start` up to `end` give way to `added`, whose lines have no ends. */
export interface TextEdit extends Range {
  added: string[];
}

/** Two texts that have some letters in common. */
interface Pairing {
  old: Letters;
  file: Letters;
  /** How much further on those letters stand in the file. */
  shift: number;
  /** The pattern of the language's comments and strings. */
  literals: string;
}

/** The steps of indentation are read from this many lines on each side. */
const LINES_AROUND = 50;

export class Passage {
  /** The lines of the file that hold it. The first and the last may hold more, if the formatter has joined lines. */
  readonly place: Range;
  /** For each of its old lines, and for the one after them, the offset in the file at which that starts. */
  private readonly starts: number[] = [];
  private readonly indenting = once(() => this.findIndenting());
  private readonly newSide = once(() => this.indentedNewSide());

  /** `range` and `edits` count in the old text. The edits lie in the range, in order. */
  constructor(
    private readonly pairing: Pairing,
    readonly range: Range,
    private readonly edits: TextEdit[],
  ) {
    const { old, file, shift } = pairing;
    for (let line = range.start; line <= range.end; line++)
      this.starts.push(Math.max(file.startOf(line, old, shift), this.starts.at(-1) ?? 0));
    const [first, last] = [this.startOf(range.start), this.startOf(range.end)];
    this.place = { start: file.lineAtOffset(first), end: file.lineAtOffset(last) + Number(!file.startsLine(last)) };
  }

  /** The runs of old lines that no edit changes: above the first edit, between the edits, and below the last. */
  get context(): Range[] {
    const { range, edits } = this;
    const starts = [range.start, ...edits.map(({ end }) => end)];
    return starts.map((start, i) => ({ start, end: edits[i]?.start ?? range.end }));
  }

  /** The edit of the file that puts the old lines back as they were. */
  putBack(): TextEdit {
    const { start, end } = this.range;
    return this.write([{ start, end, added: this.indent(this.pairing.old.lines.range(start, end)) }]);
  }

  /**
   * The edit of the file that writes the new side. `spared` has a part of each run of `context`, which may be empty.
   * Those lines keep the formatter's layout.
   */
  edited(spared: Range[]): TextEdit {
    const { range, edits } = this;
    const growthOf = (some: TextEdit[]): number =>
      some.reduce((sum, { start, end, added }) => sum + added.length - (end - start), 0);
    const runs: TextEdit[] = [];
    let [start, newStart] = [range.start, 0];
    const writeUpTo = (end: number, editsAbove: number): void => {
      const newEnd = end - range.start + growthOf(edits.slice(0, editsAbove));
      if (end > start || newEnd > newStart) runs.push({ start, end, added: this.newSide().slice(newStart, newEnd) });
      newStart = newEnd;
    };
    for (const [i, lines] of spared.entries()) {
      if (lines.start === lines.end) continue;
      writeUpTo(lines.start, i);
      [start, newStart] = [lines.end, newStart + lines.end - lines.start];
    }
    writeUpTo(range.end, edits.length);
    return this.write(runs);
  }

  /** Puts each run's lines in the place of its old lines. A line of the file is broken where a run starts or ends in it. */
  private write(runs: TextEdit[]): TextEdit {
    const { old, file } = this.pairing;
    let [text, at] = ["", file.offsetOfLine(this.place.start)];
    for (const { start, end, added } of runs) {
      const [from, to] = [this.startBelowBlanks({ start, end }), this.startOf(end)];
      text += file.text.slice(at, from);
      if (!file.startsLine(from)) text = `${text.trimEnd()}\n`;
      text += added.map((line) => `${line}\n`).join("");
      if (!file.startsLine(to)) text += this.indenting()(indentOf(old.lines.at(end)));
      at = to;
    }
    text += file.text.slice(at, file.offsetOfLine(this.place.end));
    return { ...this.place, added: text.split("\n").slice(0, -1) };
  }

  private startOf(oldLine: number): number {
    return this.starts[oldLine - this.range.start] ?? 0;
  }

  /** Where some old lines start, not counting the blank lines that the formatter has put above them. */
  private startBelowBlanks({ start, end }: Range): number {
    const { old, file } = this.pairing;
    const offset = this.startOf(start);
    const blanks = isBlank(old.lines.at(start)) ? undefined : /^\n+/.exec(file.text.slice(offset, this.startOf(end)));
    return offset + (blanks?.[0].length ?? 0);
  }

  private indentedNewSide(): string[] {
    return this.indent(withEdits((start, end) => this.pairing.old.lines.range(start, end), this.range, this.edits));
  }

  private indent(texts: string[]): string[] {
    const { file, literals } = this.pairing;
    const offset = this.startOf(this.range.start);
    const above = file.text.slice(0, offset) + (file.startsLine(offset) ? "" : "\n");
    return indented(texts, above, this.indenting(), literals);
  }

  /** Each old line that still starts a line shows what has become of its indentation. */
  private findIndenting(): Indenting {
    const { range, place, edits } = this;
    const { old, file } = this.pairing;
    const samples: Sample[] = [];
    for (let line = range.start; line < range.end; line++) {
      const offset = this.startBelowBlanks({ start: line, end: line + 1 });
      if (lettersOf(old.lines.at(line)) === "" || !file.startsLine(offset)) continue;
      samples.push({ was: indentOf(old.lines.at(line)), now: indentOf(file.lines.at(file.lineAtOffset(offset))) });
    }
    const around = ({ lines }: Letters, { start, end }: Range): string[] =>
      lines.range(Math.max(0, start - LINES_AROUND), end + LINES_AROUND);
    const oldStep = stepOf(around(old, range)) ?? stepOf(edits.flatMap(({ added }) => added));
    const newStep = stepOf(around(file, place)) ?? stepOf(file.lines.range(0, Infinity)) ?? oldStep ?? "  ";
    return indentingFrom(samples, oldStep, newStep);
  }
}

/** A range of some lines, with edits made in it. They must lie in the range, in order. */
export function withEdits(
  linesIn: (start: number, end: number) => string[],
  range: Range,
  edits: TextEdit[],
): string[] {
  const pieces = edits.flatMap(({ start, added }, i) => [linesIn(edits[i - 1]?.end ?? range.start, start), added]);
  return [...pieces, linesIn(edits.at(-1)?.end ?? range.start, range.end)].flat();
}
