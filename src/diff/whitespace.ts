/**
 * The differences that go beyond whitespace, for `-w` and the page's switch. Whitespace can have meaning, so it is
 * overlooked only where it is known to have none:
 *
 *     hidden                               shown
 *     f( a,b )      →  f(a, b)             rm -r build/old  →  rm -r build/ old
 *     a block that is indented anew        a Python call that moves into the loop above it
 *
 * Each version is rewritten, line for line, without such whitespace, and the two results are compared.
 */

import { LITERALS, linesInLiterals, literalsIn } from "../structure/literals.js";
import type { Difference } from "../text/line-map.js";
import { columns, indentOf, Lines } from "../text/lines.js";
import { findDifferences, type TextPair } from "./differences.js";

/** What whitespace means in some kind of file. With no row, it counts inside a line, and indentation makes blocks. */
interface Spacing {
  files: RegExp;
  /** Its comments and strings. Outside those, whitespace only keeps two words or two operators apart. */
  literals?: string;
  /** Its blocks are made by brackets or words, whatever their indentation. */
  ignoresIndentation?: true;
  /** A tab at the start of a line is no indentation, but a mark. */
  needsTabs?: true;
  /** A carriage return is part of its line, and breaks it. */
  needsLineFeeds?: true;
}

const SPACINGS: Spacing[] = [
  { files: /\.[cm]?[jt]sx?$/i, literals: LITERALS.script, ignoresIndentation: true },
  { files: /\.(?:java|jsonc?)$/i, literals: LITERALS.java, ignoresIndentation: true },
  { files: /\.go$/i, literals: LITERALS.go, ignoresIndentation: true },
  { files: /\.rs$/i, literals: LITERALS.rust, ignoresIndentation: true },
  { files: /\.pyi?$/i, literals: LITERALS.python },
  { files: /\.(?:[ch]|[ch]pp|cc|cs|kt|swift|dart|php|rb|css|scss|html|xml|sql)$/i, ignoresIndentation: true },
  { files: /\.(?:sh|bash)$/i, ignoresIndentation: true, needsLineFeeds: true },
  { files: /(?:^|\/)(?:GNU)?makefile$|\.(?:mk|tsv)$/i, needsTabs: true },
];

/** In a larger file, a string that is left open overflows the stack of the pattern that seeks its end. */
const LARGEST_SCANNED = 2 ** 20;

/** As `findDifferences` for the file of this name, but two lines are the same if only idle whitespace differs. */
export function beyondWhitespace(name: string): typeof findDifferences {
  const spacing = SPACINGS.find(({ files }) => files.test(name));
  return (before, after, deadline) => {
    const seeksStrings = Math.max(before.bytes.length, after.bytes.length) <= LARGEST_SCANNED;
    const essence = (lines: Lines): Lines => essenceOf(lines, spacing, seeksStrings);
    const differences = findDifferences(essence(before), essence(after), deadline);
    return spacing?.ignoresIndentation ? differences : withMovedLines(before, after, differences);
  };
}

/** A quick test, which spares most files a second diff: whether a removed line comes back but for its whitespace. */
export function mayBeRespaced({ before, after, differences }: TextPair): boolean {
  const bare = (line: string): string => line.replace(/\s+/g, "");
  const removed = new Set(differences.flatMap(({ oldStart, oldEnd }) => before.range(oldStart, oldEnd).map(bare)));
  return differences.some(({ newStart, newEnd }) =>
    after.range(newStart, newEnd).some((line) => removed.has(bare(line))),
  );
}

/** The runs of lines that differ, although they lie between the differences that go `beyond` whitespace. */
export function respacedLines(before: Lines, after: Lines, beyond: Difference[]): Difference[] {
  const runs: Difference[] = [];
  let [i, j] = [0, 0];
  const end = { oldStart: before.count, oldEnd: before.count, newEnd: after.count };
  for (const { oldStart, oldEnd, newEnd } of [...beyond, end]) {
    for (; i < oldStart; i++, j++) {
      if (!before.matches(i, after, j)) addTo(runs, oneLine(i, j));
    }
    [i, j] = [oldEnd, newEnd];
  }
  return runs;
}

const oneLine = (i: number, j: number): Difference => ({ oldStart: i, oldEnd: i + 1, newStart: j, newEnd: j + 1 });

/** Adds a difference to a list, as part of the last one if it follows that directly. */
function addTo(differences: Difference[], next: Difference): void {
  const last = differences.at(-1);
  const follows = last?.oldEnd === next.oldStart && last.newEnd === next.newStart;
  if (follows) Object.assign(last, { oldEnd: next.oldEnd, newEnd: next.newEnd });
  else differences.push({ ...next });
}

/** The same number of lines, each ending in a line feed, without the whitespace that means nothing. */
function essenceOf(lines: Lines, spacing: Spacing | undefined, seeksStrings: boolean): Lines {
  // In latin1 every byte is one character, whatever the encoding.
  const text = lines.bytes.toString("latin1").replaceAll("\r\n", spacing?.needsLineFeeds ? "$&" : "\n");
  const ended = text === "" || text.endsWith("\n") ? text : `${text}\n`;
  const essence =
    seeksStrings && spacing?.literals
      ? squeezedProgram(ended, spacing.literals)
      : trimmedLines(ended, seeksStrings ? linesInLiterals(lines, undefined) : new Map(), spacing);
  return new Lines(Buffer.from(essence, "latin1"), lines.isLegacy);
}

const BLANKS = /[ \t\f]+/g;
const WORD_CHARACTER = /[\w$\x80-\xff]/;
/** Pairs that are other tokens when they touch, as in `a - -b`, or where a backslash no longer ends its line. */
const FUSING = /^(?:\+\+|--|&&|\*\*|\/[/*]|[=!<>]=|\\\n)$/;

/** Strings keep their whitespace. Comments and Python's docstrings are prose, and lose it as code does. */
function squeezedProgram(text: string, literals: string): string {
  const squeezed = (start: number, end: number): string =>
    text.slice(start, end).replace(BLANKS, (blanks, offset: number) => {
      const [left, right] = [text.charAt(start + offset - 1), text.charAt(start + offset + blanks.length)];
      const partsWords = WORD_CHARACTER.test(left) && WORD_CHARACTER.test(right);
      return partsWords || FUSING.test(left + right) ? " " : "";
    });
  let [essence, at] = ["", 0];
  for (const { 0: literal, 1: comment, index } of literalsIn(text, literals)) {
    const isDocstring = /^(?:"""|''')/.test(literal) && /:\s*\n\s*$/.test(text.slice(Math.max(0, index - 200), index));
    if (comment || isDocstring) continue;
    essence += squeezed(at, index) + literal;
    at = index + literal.length;
  }
  return essence + squeezed(at, text.length);
}

/** For a language that is not known: only the edges of a line go, and not those of a line in a heredoc or the like. */
function trimmedLines(text: string, inLiterals: Map<number, string>, spacing: Spacing | undefined): string {
  const trimmed = (line: string, i: number): string => {
    if (inLiterals.get(i) === "string") return line;
    const start = spacing?.needsTabs && line.startsWith("\t") ? 0 : indentOf(line).length;
    let end = line.length;
    while (end > start && " \t".includes(line.charAt(end - 1))) end--;
    // With a space after it, a backslash no longer joins two lines.
    return line.slice(start, line[end - 1] === "\\" ? undefined : end);
  };
  return text.split("\n").map(trimmed).join("\n");
}

/**
 * Adds the lines whose indentation has taken them into another block. The order of lines is the same, so that shows in
 * how many lines each lies under. A line that is only added or only removed does not count, since it is shown anyway:
 * what a new `try:` wraps has not moved.
 */
function withMovedLines(before: Lines, after: Lines, differences: Difference[]): Difference[] {
  const [old, fresh] = [new Levels(before), new Levels(after)];
  const all: Difference[] = [];
  let [i, j] = [0, 0];
  const compareUpTo = (oldEnd: number): void => {
    for (; i < oldEnd; i++, j++) {
      const [was, is] = [old.enter(i), fresh.enter(j)];
      if (!was || !is) continue;
      // The lines below a new `else:` have lost their depth, but nothing about them has shifted.
      const hasShifted = was.indent !== is.indent || was.parent?.hasShifted || is.parent?.hasShifted;
      was.hasShifted = is.hasShifted = hasShifted;
      if (hasShifted && was.depth !== is.depth) addTo(all, oneLine(i, j));
    }
  };
  for (const difference of differences) {
    const { oldStart, oldEnd, newStart, newEnd } = difference;
    compareUpTo(oldStart);
    for (; i < oldEnd; i++) old.enter(i, newEnd > newStart);
    for (; j < newEnd; j++) fresh.enter(j, oldEnd > oldStart);
    addTo(all, difference);
  }
  compareUpTo(before.count);
  return all;
}

/** Where a line stands among the blocks of its file. */
interface Level {
  indent: number;
  parent?: Level;
  /** Whether the other version has the line too, in some form. */
  isShared: boolean;
  /** How many shared lines it lies under. */
  depth: number;
  /** Whether the line, or one that it lies under, is indented otherwise in the other version. */
  hasShifted?: boolean;
}

/** Follows the blocks of a file by their indentation, as its lines are entered in order. */
class Levels {
  private last: Level | undefined;

  constructor(private readonly lines: Lines) {}

  /** Undefined for a blank line or a comment, which is in no block. */
  enter(line: number, isShared = true): Level | undefined {
    const text = this.lines.at(line);
    if (/^\s*(?:#|$)/.test(text)) return undefined;
    const indent = columns(indentOf(text), 8);
    let parent = this.last;
    while (parent && parent.indent >= indent) parent = parent.parent;
    this.last = { indent, parent, isShared, depth: parent ? parent.depth + Number(parent.isShared) : 0 };
    return this.last;
  }
}
