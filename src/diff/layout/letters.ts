/**
 * A text's letters are all its characters but those that a formatter adds, removes or swaps. They find lines again in
 * a text that has been laid out anew. They prove nothing: `a && (b || c)` has the letters of `a && b || c`.
 */

import type { Lines, Range } from "../../text/lines.js";
import { firstAtLeast } from "../../text/lists.js";

/** The bar is for the one that a formatter puts before the first type of a long union. */
const RUN_OF_LETTERS = /[^\s'";,()\\|]+/g;
/** What is no letter, and yet is seldom added or removed. */
const MARK = /['"()]/;

export const lettersOf = (text: string): string => text.match(RUN_OF_LETTERS)?.join("") ?? "";

/** What stands between two letters, as seen from one point in it. */
interface Surroundings {
  marksBefore: number;
  marksAfter: number;
  /** The line breaks since the last visible character. */
  breaks: number;
}

/** A text, its letters, and the way from each to the other. */
export class Letters {
  /** The lines, each ended by a line feed. An offset counts in this string. */
  readonly text: string;
  readonly letters: string;
  private readonly lineOffsets: number[] = [0];
  private readonly letterOffsets: Uint32Array;

  constructor(readonly lines: Lines) {
    let text = "";
    lines.forEach((line) => {
      text += `${line}\n`;
      this.lineOffsets.push(text.length);
    });
    this.text = text;
    this.letters = lettersOf(text);
    this.letterOffsets = new Uint32Array(this.letters.length);
    let count = 0;
    for (const { index, 0: run } of text.matchAll(RUN_OF_LETTERS)) {
      for (let i = 0; i < run.length; i++) this.letterOffsets[count++] = index + i;
    }
  }

  offsetOfLine(line: number): number {
    return this.lineOffsets[line] ?? this.text.length;
  }

  lineAtOffset(offset: number): number {
    return firstAtLeast(this.lineOffsets, offset + 1) - 1;
  }

  lineOfLetter(letter: number): number {
    return this.lineAtOffset(this.letterOffsets[letter] ?? this.text.length);
  }

  /** How many letters stand above a line. */
  above(line: number): number {
    return firstAtLeast(this.letterOffsets, this.offsetOfLine(line));
  }

  in({ start, end }: Range): string {
    return this.letters.slice(this.above(start), this.above(end));
  }

  /** The first few places at which the text has these letters. */
  find(letters: string, most: number): number[] {
    const places: number[] = [];
    for (let at = this.letters.indexOf(letters); at >= 0 && places.length < most; ) {
      places.push(at);
      at = this.letters.indexOf(letters, at + 1);
    }
    return places;
  }

  /**
   * The offset in this text at which a line of `other` starts. `shift` leads from the other's letters to these.
   *
   * The letters leave a choice, since brackets and quotes stand between them. If `other` has `send(\n  "a"` and this
   * text `send("a"`, the second line starts after the bracket and before the quote. So the point is taken that has as
   * many of those on each side. Among equals it is the start of a line, below as many blank lines.
   */
  startOf(line: number, other: Letters, shift: number): number {
    const letter = other.above(line);
    const wanted = other.pointsBefore(letter).get(other.offsetOfLine(line));
    const costs = [...this.pointsBefore(letter + shift)].map(([offset, { marksBefore, marksAfter, breaks }]) => {
      const missingAfter = Math.abs(marksAfter - (wanted?.marksAfter ?? 0));
      return {
        offset,
        marks: Math.abs(marksBefore - (wanted?.marksBefore ?? 0)) + missingAfter,
        isMidLine: Number(!this.startsLine(offset)),
        missingAfter,
        breaks: Math.abs(breaks - (wanted?.breaks ?? 0)),
      };
    });
    const [best] = costs.sort(
      (a, b) =>
        a.marks - b.marks ||
        a.isMidLine - b.isMidLine ||
        a.missingAfter - b.missingAfter ||
        a.breaks - b.breaks ||
        b.offset - a.offset,
    );
    return best?.offset ?? 0;
  }

  startsLine(offset: number): boolean {
    return offset === 0 || this.text[offset - 1] === "\n";
  }

  /** Each offset from the letter before this one up to this one. */
  private pointsBefore(letter: number): Map<number, Surroundings> {
    const start = (this.letterOffsets[letter - 1] ?? -1) + 1;
    const between = this.text.slice(start, this.letterOffsets[letter]).split("");
    const point = { marksBefore: 0, marksAfter: between.filter((each) => MARK.test(each)).length, breaks: 0 };
    const points = new Map([[start, { ...point }]]);
    for (const [i, character] of between.entries()) {
      if (MARK.test(character)) [point.marksBefore, point.marksAfter] = [point.marksBefore + 1, point.marksAfter - 1];
      if (character === "\n") point.breaks++;
      else if (/\S/.test(character)) point.breaks = 0;
      points.set(start + i + 1, { ...point });
    }
    return points;
  }
}
