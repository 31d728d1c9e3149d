/** How deep each line of a program lies, and where its statements start, as far as can be told without a parser. */

import type { Lines, Range } from "../text/lines.js";
import { literalsIn } from "./literals.js";
import { mayBeDecorator } from "./openers.js";

/** A level is the number of open brackets times this, plus the indent. So brackets count first. */
const PER_BRACKET = 2 ** 21;
/** The indent of a line that does not begin with code: a blank line, a comment, or the rest of a string. */
const NO_CODE = PER_BRACKET - 1;

/** Each level costs the excerpt one more pass over its lines. */
const DEEPEST = 100;

const UNREAD = -1;

const [OTHER, SPACE, OPENER, CLOSER] = [0, 1, 2, 3];
const KINDS = new Uint8Array(256).map((_, byte) => {
  const character = String.fromCharCode(byte);
  return [" \t\r\n\f", "([{", ")]}"].findIndex((characters) => characters.includes(character)) + 1 || OTHER;
});
const [QUOTE, LESS_THAN] = [34, 60];

const ENDS_ITEM = ",;";
const OPERATORS = "=+-*/%&|^<>?.!~\\";
const BEGINNING = /^\s*[\w$@#"']/;
const CONTINUATION =
  /^\s*(?:[)\]}]|(?:else|elif|elseif|except|catch|finally|in|where|extends|implements|throws)\b(?![:,]\s*[^\s#]))/;

export class Nesting {
  /** False if brackets do not pair, or nest too deep. The text may be broken or misread, and the levels mean nothing. */
  readonly isSound: boolean;
  private readonly levels: Float64Array;
  /** For each line, the last byte of code above it. */
  private readonly preceding: Uint8Array;

  /** Only the lines of `range` are read. It must start outside all brackets, comments and strings. */
  constructor(
    private readonly lines: Lines,
    literals: string,
    range: Range = { start: 0, end: lines.count },
  ) {
    this.levels = new Float64Array(lines.count).fill(UNREAD);
    this.preceding = new Uint8Array(lines.count);
    this.isSound = this.scan(literals, range);
  }

  /** Higher is deeper. A line that closes brackets lies outside them. */
  levelOf(line: number): number {
    return this.levels[line] ?? UNREAD;
  }

  /** Whether a statement, a member or an item of a list starts on this line. In doubt, none does. */
  startsStatement(line: number): boolean {
    const level = this.levelOf(line);
    if (level % PER_BRACKET === NO_CODE) return false;
    const [text, preceding] = [this.lines.at(line), String.fromCharCode(this.preceding[line] ?? 0)];
    if (CONTINUATION.test(text)) return false;
    if (ENDS_ITEM.includes(preceding)) return true;
    return BEGINNING.test(text) && !OPERATORS.includes(preceding) && !this.followsDecorator(line, level);
  }

  private followsDecorator(line: number, level: number): boolean {
    for (let above = line - 1; this.levelOf(above) >= level; above--) {
      const text = this.levelOf(above) === level ? this.lines.at(above).trimStart() : undefined;
      if (text !== undefined && KINDS[text.charCodeAt(0)] !== CLOSER) return mayBeDecorator(text);
    }
    return false;
  }

  private scan(pattern: string, range: Range): boolean {
    const { lines, levels, preceding } = this;
    const { bytes } = lines;
    // In latin1 an index is an offset in bytes.
    const literals = literalsIn(
      bytes.toString("latin1", 0, lines.offset(range.end)),
      pattern,
      lines.offset(range.start),
    );
    let literal: RegExpExecArray | undefined = literals.next().value;
    let [at, depth, last] = [lines.offset(range.start), 0, 0];
    /** The level of a line that ends in "<". The list below it is types or values, and any one item may tell which. */
    let angled = Infinity;
    for (let line = range.start; line < range.end; line++) {
      const start = lines.offset(line);
      const end = lines.offset(line + 1);
      let indent = NO_CODE;
      let lowest = depth;
      preceding[line] = last;
      if (at === start) {
        while (at < end && KINDS[bytes[at] ?? 0] === SPACE) at++;
        if (at < end && !(at === literal?.index && literal[1])) indent = Math.min(at - start, NO_CODE);
      }
      while (at < end) {
        for (const stop = Math.min(end, literal?.index ?? end); at < stop; at++) {
          const byte = bytes[at] ?? 0;
          const kind = KINDS[byte];
          if (kind !== SPACE) last = byte;
          if (kind === OPENER) depth++;
          else if (kind === CLOSER && --depth < lowest) lowest = depth;
        }
        if (!literal || at === end) break;
        if (!literal[1]) last = QUOTE;
        at += literal[0].length;
        literal = literals.next().value;
      }
      if (lowest < 0 || depth > DEEPEST) return false;
      const level = lowest * PER_BRACKET + indent;
      levels[line] = level > angled ? lowest * PER_BRACKET + NO_CODE : level;
      if (level <= angled) angled = last === LESS_THAN ? level : Infinity;
    }
    return depth === 0;
  }
}
