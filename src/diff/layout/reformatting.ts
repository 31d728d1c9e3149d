/**
 * Carries edits over to a file that a formatter has laid out anew. There is no merge of tokens here, since that would
 * also merge real edits that look like formatting, such as the semicolon of `if (ready);`. The parser is the judge:
 *
 * 1. The edit's old lines are found in the file by their letters.
 * 2. They are put back there as they were. If the file's syntax tree stays the same, only their layout had changed.
 * 3. The new lines are put there instead, context and all. That text is what the edit means.
 * 4. The context gets the formatter's layout back, wherever the tree then stays the same.
 *
 * Say that an edit adds `c` below `b,` in a list, and the formatter has dropped that comma. Step 4 finds that `b,` must
 * be written as the edit has it, and that the lines above it need not.
 */

import { once } from "../../once.js";
import { Blocks } from "../../structure/blocks.js";
import { Lines, overlap, type Range, spanOf, widened } from "../../text/lines.js";
import { findDifferences } from "../differences.js";
import { Letters, lettersOf } from "./letters.js";
import { Passage, type TextEdit, withEdits } from "./passage.js";

/** What a parser can say of texts in one language. It answers no where it cannot tell. */
export interface Syntax {
  /** The pattern of the language's comments and strings. */
  literals: string;
  parses(text: Lines): boolean;
  /** Whether both parse, and to the same tree. */
  differOnlyInLayout(a: Lines, b: Lines): boolean;
}

/** Gives the syntax of a file by its name, if layout can be told from meaning in its language. */
export type SyntaxOf = (fileName: string) => Syntax | undefined;

/** Edits of the old text, with the lines around them that their author has shown or relied on. */
export interface ShownEdits<Edit extends TextEdit = TextEdit> extends Range {
  edits: Edit[];
}

/** How many lines are added on each side of a range, in turn, until it is enough. */
const MARGINS = [0, 1, 2, 4, 8, 16, 32];
/** At most this many lines of context are given up at each side of an edit, before all of their run is. */
const MOST_REWRITTEN = 3;

/** A file that may have been through a formatter. */
export class Reformatting {
  readonly file: Letters;
  private readonly blocks = once(() => new Blocks(this.file.lines, this.fileName));
  /** The file with the line ends that `withEdits` gives it. */
  private readonly plain = once(() => new Lines(Buffer.from(this.file.text)));

  constructor(
    lines: Lines,
    private readonly fileName: string,
    private readonly syntax: Syntax,
  ) {
    this.file = new Letters(lines);
  }

  /**
   * Finds edits that were made for a whole earlier version of the file. `all` are in order, and `isWanted` picks among
   * them. A passage stays clear of the others' edits.
   */
  passagesFrom(old: Letters, all: ShownEdits[], isWanted: (i: number) => boolean): (Passage | undefined)[] {
    const oldBlocks = once(() => new Blocks(old.lines, this.fileName));
    return all.map((shown, i) => {
      const shift = isWanted(i) ? this.shiftOf(old, shown, oldBlocks) : undefined;
      if (shift === undefined) return undefined;
      const room = this.sameLetters(old, shown, shift, roomOf(all, i, old.lines.count));
      // A bracket that the formatter has added may open above the lines that are shown, and close among them.
      const ranges = MARGINS.map((margin) => within(room, widened(spanOf(shown, withNeighbours(old, shown)), margin)));
      const passage = this.passageAmong(old, shown, shift, ranges);
      // Lines that are just as they were collide for some other reason than their layout, such as a move.
      const isAsItWas = ({ range, place }: Passage): boolean =>
        old.lines.slice(range.start, range.end).equals(this.file.lines.slice(place.start, place.end));
      return passage && !isAsItWas(passage) ? passage : undefined;
    });
  }

  /** The passage of the first of some ranges whose old lines can be put back without a change to the tree. */
  passageAmong(old: Letters, shown: ShownEdits, shift: number, ranges: Range[]): Passage | undefined {
    const { file, syntax } = this;
    if (this.hasResult(old, shown, shift)) return undefined;
    for (const range of new Map(ranges.map((each) => [`${each.start} ${each.end}`, each])).values()) {
      const passage = new Passage({ old, file, shift, literals: syntax.literals }, range, shown.edits);
      if (syntax.differOnlyInLayout(this.plain(), this.withEdits([passage.putBack()]))) return passage;
    }
    return undefined;
  }

  /**
   * For each passage, the edits of the file that write its new side. `others` are made along with them, since a hunk
   * may open a block that the next one closes. Undefined unless they all keep apart, and the result parses.
   */
  editsFor(passages: Passage[], others: TextEdit[]): TextEdit[][] | undefined {
    const written = passages.map((passage) => passage.edited([]));
    const meant = this.withEdits([...written, ...others]);
    const isCrowded = written.some((edit) =>
      [...written, ...others].some((each) => each !== edit && overlap(each, edit)),
    );
    if (isCrowded || !this.syntax.parses(meant)) return undefined;
    return passages.map((passage, i) => {
      const meansTheSame = (spared: Range[]): boolean =>
        this.syntax.differOnlyInLayout(meant, this.withEdits([...written.with(i, passage.edited(spared)), ...others]));
      written[i] = passage.edited(mostSpared(passage.context, meansTheSame));
      return this.withoutUnchangedLines(written[i]);
    });
  }

  /**
   * How far on the letters of some old lines now stand. Unless the two texts are the same in all their letters, the
   * lines must be the only such ones in both, and in the same blocks. Of twins, the one that was meant may have gone.
   */
  private shiftOf(old: Letters, shown: ShownEdits, oldBlocks: () => Blocks): number | undefined {
    const { file } = this;
    if (old.letters === file.letters) return 0;
    const whole = { start: 0, end: old.lines.count };
    const ranges = MARGINS.map((margin) => within(whole, widened(spanOf(shown, withNeighbours(old, shown)), margin)));
    const range = ranges.find((each) => old.find(old.in(each), 2).length === 1);
    const [place, twin] = range ? file.find(old.in(range), 2) : [];
    if (!range || place === undefined || twin !== undefined) return undefined;
    const shift = place - old.above(range.start);
    const { start: first, end: last } = changedBy(shown);
    // An edit at the edge of the text has no neighbour on that side, and must not have gained one.
    const hasLeftTop = old.above(first) === 0 && shift > 0;
    const hasLeftEnd = old.above(last) === old.letters.length && old.letters.length + shift < file.letters.length;
    // A function is the same while it has its name, but `if admin:` may have become `if not admin:`.
    const openers = oldBlocks()
      .around(first)
      .map((line) => lettersOf(oldBlocks().nameAt(line) ?? old.lines.at(line)));
    const keepsBlocks = this.isUnder(openers, old.above(first) + shift);
    return keepsBlocks && !hasLeftTop && !hasLeftEnd ? shift : undefined;
  }

  /** Whether each of some runs of letters stands above a letter of the file, in its outermost block. */
  private isUnder(openers: string[], letter: number): boolean {
    const { file } = this;
    const line = file.lineOfLetter(Math.max(0, letter - 1));
    const above = file.letters.slice(file.above(this.blocks().around(line)[0] ?? line), letter);
    return openers.every((opener) => above.includes(opener));
  }

  /** The lines of `room` around some edits, as far as the file has their letters. */
  private sameLetters(old: Letters, shown: Range, shift: number, room: Range): Range {
    const isThere = (line: number): boolean =>
      old.above(line) + shift >= 0 &&
      this.file.letters.startsWith(old.in({ start: line, end: line + 1 }), old.above(line) + shift);
    const furthest = within(room, widened(shown, Math.max(...MARGINS)));
    let { start, end } = within(room, shown);
    while (start > furthest.start && isThere(start - 1)) start--;
    while (end < furthest.end && isThere(end)) end++;
    return { start, end };
  }

  /** An edit that adds lines at the edge of what it shows finds its old lines again after it has been made. */
  private hasResult(old: Letters, shown: ShownEdits, shift: number): boolean {
    const result = lettersOf(withEdits((start, end) => old.lines.range(start, end), shown, shown.edits).join(""));
    const [start, end] = [old.above(shown.start) + shift, old.above(shown.end) + shift];
    const { letters } = this.file;
    return result.length > end - start && (letters.startsWith(result, start) || letters.endsWith(result, end));
  }

  /** The file with some edits made, and a line feed after every line. */
  private withEdits(edits: TextEdit[]): Lines {
    const { file } = this;
    let [text, at] = ["", 0];
    for (const { start, end, added } of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      text += file.text.slice(at, file.offsetOfLine(start)) + added.map((line) => `${line}\n`).join("");
      at = file.offsetOfLine(end);
    }
    return new Lines(Buffer.from(text + file.text.slice(at)));
  }

  private withoutUnchangedLines({ start, end, added }: TextEdit): TextEdit[] {
    const before = new Lines(this.plain().slice(start, end));
    const after = new Lines(Buffer.from(added.map((line) => `${line}\n`).join("")));
    return findDifferences(before, after).map(({ oldStart, oldEnd, newStart, newEnd }) => ({
      start: start + oldStart,
      end: start + oldEnd,
      added: added.slice(newStart, newEnd),
    }));
  }
}

const within = (room: Range, { start, end }: Range): Range => ({
  start: Math.max(room.start, start),
  end: Math.min(room.end, end),
});

/** The old lines from the first of some edits to the last. */
export const changedBy = ({ edits, start, end }: ShownEdits): Range => ({
  start: edits[0]?.start ?? start,
  end: edits.at(-1)?.end ?? end,
});

/** The lines of some edits, up to the nearest line above and below that has any letters. */
function withNeighbours(old: Letters, shown: ShownEdits): Range {
  const [above, below] = [old.above(changedBy(shown).start), old.above(changedBy(shown).end)];
  return { start: above > 0 ? old.lineOfLetter(above - 1) : 0, end: old.lineOfLetter(below) + 1 };
}

/** The old lines that the `i`th edits may use: up to half of the way to the edits before and after them. */
function roomOf(all: ShownEdits[], i: number, count: number): Range {
  const between = (upper: ShownEdits | undefined, lower: ShownEdits | undefined): number | undefined =>
    upper && lower && (changedBy(upper).end + changedBy(lower).start) >> 1;
  return { start: between(all[i - 1], all[i]) ?? 0, end: between(all[i], all[i + 1]) ?? count };
}

/** The largest part of each run of context that can keep the formatter's layout. Mostly that is all of it. */
function mostSpared(context: Range[], meansTheSame: (spared: Range[]) => boolean): Range[] {
  if (meansTheSame(context)) return context;
  let spared = context.map(({ start }) => ({ start, end: start }));
  for (const [i, run] of context.entries()) {
    // Only the lines next to an edit can be needed. The first run has no edit above it, and the last none below.
    const parts = partsOf(run, i === 0 ? 0 : MOST_REWRITTEN, i === context.length - 1 ? 0 : MOST_REWRITTEN);
    spared = parts.map((part) => spared.with(i, part)).find(meansTheSame) ?? spared;
  }
  return spared;
}

/** A range less a few lines at its top and its bottom, in every way that leaves some. The largest come first. */
function partsOf({ start, end }: Range, mostAtTop: number, mostAtBottom: number): Range[] {
  const parts: Range[] = [];
  for (let top = 0; top <= mostAtTop; top++) {
    for (let bottom = 0; bottom <= mostAtBottom; bottom++) parts.push({ start: start + top, end: end - bottom });
  }
  return parts.filter((part) => part.start < part.end).sort((a, b) => b.end - b.start - (a.end - a.start));
}
