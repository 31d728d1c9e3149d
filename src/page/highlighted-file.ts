/** One version of a file, with colours for comments, strings, keywords and numbers. They are a help to the eye, and may be wrong. */

import { marksOf, type Stretch } from "../diff/words.js";
import { JSON_FILES, YAML_FILES } from "../review/data-files.js";
import { languageOf } from "../review/languages.js";
import { LITERALS, literalsIn } from "../structure/literals.js";
import { decodeAs } from "../text/legacy.js";
import { columns, indentOf, type Lines, type Range, widened } from "../text/lines.js";
import { append } from "../text/lists.js";
import { counted, type Html, type HtmlPart, html } from "./html.js";
import { partition } from "./partition.js";

/** Of a longer line, only what changes is shown, with a margin, or else its start. */
export const LONGEST_LINE = 2000;
const MARGIN = 150;
const SHORT_LINE = 40;
const DEEPEST_HANG = 20;
const ENDS = { "\n": "LF", "\r\n": "CRLF", "": "no newline" };

/** One version of a file, whose lines are shown with their colours and marks. */
export class HighlightedFile {
  constructor(
    readonly lines: Lines,
    private readonly encoding: string | undefined,
    private readonly colours: Colours | undefined,
  ) {}

  textOf(line: number): string {
    const text = this.lines.at(line);
    return (this.lines.isLegacy && this.encoding && decodeAs(text, this.encoding)) || text;
  }

  /** A line that does not change. */
  show(line: number): Html {
    const text = this.textOf(line);
    if (text.length <= LONGEST_LINE) return marked(text, [], this.colours?.(line, text));
    const end = betweenCharacters(text, LONGEST_LINE);
    return html`${text.slice(0, end)}${leftOut(counted(text.length - end, "unchanged character"))}`;
  }

  /**
   * A line that is removed or added. `words` compare it with its partner, and without them all of it has changed.
   * At most `room` characters are shown, and `length` says how many were.
   */
  showChanged(
    line: number,
    side: "removed" | "added",
    words: Stretch[] | undefined,
    room: number,
  ): { markup: Html; length: number; isCut: boolean } {
    const text = this.textOf(line);
    const marks = words ? marksOf(words, side) : [];
    if (text.length <= LONGEST_LINE)
      return { markup: marked(text, marks, this.colours?.(line, text)), length: text.length, isCut: false };

    const whole = { start: 0, end: text.length };
    const wanted = (words ? changesIn(words, side) : [whole]).map((change) => {
      const { start, end } = widened(change, MARGIN);
      return { start: betweenCharacters(text, start), end: betweenCharacters(text, end) };
    });
    const parts: Html[] = [];
    let length = 0;
    for (const { start, end, isWanted } of partition(whole, wanted, MARGIN)) {
      if (!isWanted) {
        parts.push(leftOut(counted(end - start, "unchanged character")));
        continue;
      }
      const upTo = betweenCharacters(text, Math.min(end, start + room - length));
      parts.push(marked(text, marks, [], { start, end: upTo }));
      length += upTo - start;
      if (upTo === end) continue;
      const rest = `${counted(text.length - upTo, "more character")} with changes, left out for size`;
      return { markup: html`${parts}${leftOut(rest)}`, length, isCut: true };
    }
    return { markup: html`${parts}`, length, isCut: false };
  }

  /** An attribute that lines up the rest of a long line, where it wraps, under its start. */
  hangOf(line: number): HtmlPart {
    const isLong = this.lines.offset(line + 1) - this.lines.offset(line) > SHORT_LINE;
    const width = isLong ? columns(indentOf(this.textOf(line)), 4) : 0;
    return width > 0 && html` data-hang="${Math.min(width + 2, DEEPEST_HANG)}"`;
  }

  /** The name of a line's end, to show where that is part of the change. */
  showEnd(line: number): Html {
    return html`<samp class="end">${ENDS[this.lines.endOf(line)]}</samp>`;
  }
}

const leftOut = (what: string): Html => html`<samp class="end">… ${what} …</samp>`;

/** An offset at which a text can be cut without parting the halves of a surrogate pair. */
const betweenCharacters = (text: string, offset: number): number =>
  (text.codePointAt(offset - 1) ?? 0) > 0xffff ? offset + 1 : offset;

/** Where one version of a line differs from the other. A range is empty where only the other has words. */
function changesIn(words: Stretch[], side: "removed" | "added"): Range[] {
  let end = 0;
  return words.flatMap(({ kind, text }) => {
    const start = end;
    if (kind === "same" || kind === side) end += text.length;
    return kind === "same" ? [] : { start, end };
  });
}

/** A text, or the `shown` part of it, with marks and colours. */
export function marked(
  text: string,
  marks: Range[],
  spans: ColourSpan[] = [],
  shown: Range = { start: 0, end: text.length },
): Html {
  return html`${partition(shown, marks, 1).map(({ start, end, isWanted }) => {
    const code = coloured(text, spans, start, end);
    return isWanted ? html`<mark>${code}</mark>` : code;
  })}`;
}

function coloured(text: string, spans: ColourSpan[], from: number, to: number): HtmlPart {
  if (spans.length === 0) return text.slice(from, to);
  const parts: HtmlPart[] = [];
  let at = from;
  for (const { start, end, colour } of spans) {
    if (end <= at || start >= to || at === to) continue;
    const [first, last] = [Math.max(start, at), Math.min(end, to)];
    parts.push(text.slice(at, first), html`<i class="${colour}">${text.slice(first, last)}</i>`);
    at = last;
  }
  parts.push(text.slice(at, to));
  return parts;
}

/** Characters of one line, and the class that the stylesheet colours them by. */
interface ColourSpan extends Range {
  colour: "comment" | "string" | "keyword" | "constant" | "call";
}

const LARGEST_COLOURED = 2 ** 20;
const C_FILES = /\.(?:[ch]|[ch]pp|cc|cs|kt|swift|scala|dart)$/i;
const SETTINGS_FILES = /\.(?:toml|sh|bash|zsh)$/i;

/** One list serves every language, so it lacks the words that are keywords in one and common names in others. */
const KEYWORDS = `abstract and as async await begin break case catch class const continue def default defer do elif else
  elsif end enum except export extends final finally fn for foreach from func function if impl implements import in
  instanceof interface is lambda let mod mut namespace new not of or package pass private protected pub public raise
  readonly rescue return static struct switch throw throws trait try type typeof unless use var void while with yield`;
const CONSTANTS = "true false null nil undefined this self True False None";
const anyOf = (words: string): string => words.split(/\s+/).join("|");
const WORD = `(?<![\\w$.])(?:(${anyOf(KEYWORDS)})\\b(?![:=]| = )|(${anyOf(CONSTANTS)}|\\d[\\w.]*)\\b)|\\b[A-Za-z_]\\w*(?=\\()`;

/** Gives the spans of any line of a file, in order. */
type Colours = (line: number, text: string) => ColourSpan[];

/** The colours of a file. It has none if its language is unknown, or if it is large or not Unicode. */
export function coloursOf(name: string, lines: Lines): Colours | undefined {
  const isProgram = languageOf(name) !== undefined || C_FILES.test(name);
  const pattern = languageOf(name)?.literals ?? otherLiterals(name);
  if (!pattern || lines.isLegacy || lines.bytes.length > LARGEST_COLOURED) return undefined;
  const literals = literalsByLine(lines.bytes.toString(), pattern);
  const words = new RegExp(WORD, "g");
  const addWords = (spans: ColourSpan[], text: string, from: number, to?: number): void => {
    const code = text.slice(from, to);
    for (let word = words.exec(code); word; word = words.exec(code)) {
      const colour = word[2] ? "constant" : isProgram && (word[1] ? "keyword" : "call");
      if (colour) spans.push({ start: from + word.index, end: from + words.lastIndex, colour });
    }
  };
  return (line, text) => {
    const spans: ColourSpan[] = [];
    let at = 0;
    for (const literal of literals.get(line) ?? []) {
      addWords(spans, text, at, literal.start);
      spans.push(literal);
      at = literal.end;
    }
    addWords(spans, text, at);
    return spans;
  };
}

function otherLiterals(name: string): string | undefined {
  if (C_FILES.test(name) || JSON_FILES.test(name)) return LITERALS.java;
  return YAML_FILES.test(name) || SETTINGS_FILES.test(name) ? LITERALS.settings : undefined;
}

function literalsByLine(text: string, pattern: string): Map<number, ColourSpan[]> {
  const byLine = new Map<number, ColourSpan[]>();
  const endOfLineAt = (offset: number): number => text.indexOf("\n", offset) + 1 || Infinity;
  let [line, lineStart, lineEnd] = [0, 0, endOfLineAt(0)];
  for (const { 0: literal, 1: comment, index } of literalsIn(text, pattern)) {
    for (let at = index; at < index + literal.length; at = lineEnd) {
      for (; lineEnd <= at; line++) [lineStart, lineEnd] = [lineEnd, endOfLineAt(lineEnd)];
      const end = Math.min(index + literal.length, lineEnd) - lineStart;
      append(byLine, line, [{ start: at - lineStart, end, colour: comment ? "comment" : "string" }]);
    }
  }
  return byLine;
}
