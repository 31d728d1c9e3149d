/** Colours for comments, strings, keywords and numbers. They are a help to the eye, and may be wrong. */

import { JSON_FILES, YAML_FILES } from "../review/data.js";
import { languageOf } from "../review/languages.js";
import { LITERALS, literalsIn } from "../structure/literals.js";
import type { Lines, Range } from "../text/lines.js";
import { append } from "../text/lists.js";

/** Characters of one line, and the class that the stylesheet colours them by. */
export interface ColourSpan extends Range {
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
export type Colours = (line: number, text: string) => ColourSpan[];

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
