/** Finds literal text in lines, and shows what it finds as numbered lines. */

import { once } from "../once.js";
import { isAscii } from "./legacy.js";
import type { Lines, Range } from "./lines.js";
import { clip } from "./phrases.js";

interface SearchOptions {
  ignoreCase?: boolean;
  wholeWord?: boolean;
  /** No match ends between a letter and its combining accent. */
  wholeCharacters?: boolean;
}

const WORD = String.raw`[\p{L}\p{M}\p{N}_]`;
/** `user$` and `$user` are names of their own. But a dollar sign may also open code in a template, or end a pattern. */
const WORD_WITH_DOLLAR = String.raw`(?:${WORD}|\$(?![{/]))`;
/** Not so in shell, PHP, Kotlin or Svelte, where `$user` is a use of `user`. */
const DOLLAR_IS_LETTER = /\.(?:[cm]?[jt]sx?|vue|java)$/i;

/** The source of a regular expression that matches just this text. */
export const literalPattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");

/** What a regular expression or a glob would have: `\w`, `\(`, `a|b`, `[a-z]`, a `*` or an anchor. */
const LIKE_A_PATTERN = /\\.|\*|\.\+|\S\|\S|\[\^|\[\w-\w|\(\?|^\^|\$$/;

/** A search for one text, in which a line break matches either LF or CRLF. */
export class LiteralSearch {
  /** How many lines a match takes up. */
  readonly span: number;
  /** Only such a text has the same bytes in every legacy encoding. */
  readonly isAscii: boolean;
  private readonly pattern: RegExp;
  /** Bytes that every match has, where that can be said. */
  private readonly needed: Buffer | undefined;

  private readonly withDollar = once(() => new LiteralSearch(this.text, this.options, WORD_WITH_DOLLAR));

  /** `letter` is the pattern of one character of a word. */
  constructor(
    private readonly text: string,
    private readonly options: SearchOptions = {},
    letter = WORD,
  ) {
    const { ignoreCase, wholeWord, wholeCharacters } = options;
    const parts = text.split(/\r?\n/);
    const literal = parts.map(literalPattern).join("\\r?\\n");
    const [before, after] = [`^${letter}`, `${letter}$`].map((edge) => wholeWord && new RegExp(edge, "u").test(text));
    this.pattern = new RegExp(
      `${before ? `(?<!${letter})` : ""}${literal}${after ? `(?!${letter})` : ""}${wholeCharacters ? "(?!\\p{M})" : ""}`,
      ignoreCase ? "giu" : "gu",
    );
    this.span = parts.length;
    this.isAscii = isAscii(text);
    this.needed = ignoreCase ? undefined : Buffer.from(parts[0] ?? "");
  }

  /** The search as it goes in one file, whose language says what a whole word is. */
  inFile(name: string): LiteralSearch {
    return this.options.wholeWord && DOLLAR_IS_LETTER.test(name) ? this.withDollar() : this;
  }

  /** What to tell a caller for whom nothing was found, if they seem to have written a pattern. */
  get noteOnMiss(): string | undefined {
    return LIKE_A_PATTERN.test(this.text) ? "A search is literal text, not a regular expression or a glob." : undefined;
  }

  /** A quick test on UTF-8 bytes, which spares most files all other work. */
  mayBeIn(bytes: Buffer): boolean {
    return this.needed ? bytes.includes(this.needed) : bytes.toString().search(this.pattern) >= 0;
  }

  /** The lines, from 0, on which a match starts. */
  linesIn(text: string): number[] {
    const found: number[] = [];
    let [line, lineEnd] = [0, text.indexOf("\n")];
    this.pattern.lastIndex = 0;
    for (let match = this.pattern.exec(text); match; match = this.pattern.exec(text)) {
      for (; lineEnd >= 0 && lineEnd < match.index; lineEnd = text.indexOf("\n", lineEnd + 1)) line++;
      found.push(line);
      if (lineEnd < 0) break;
      this.pattern.lastIndex = lineEnd + 1;
    }
    return found;
  }

  /** Where in the text each match starts and ends. */
  matchesIn(text: string): Range[] {
    this.pattern.lastIndex = 0;
    return Array.from(text.matchAll(this.pattern), ({ 0: match, index }) => ({
      start: index,
      end: index + match.length,
    }));
  }

  /** A line as `N<TAB>text`. Of a longer one, `length` characters around the match. */
  show(lines: Lines, line: number, length: number): string {
    const text = lines.at(line);
    const from = text.length > length ? Math.max(0, text.search(this.pattern) - length / 4) : 0;
    return numberedPart(line, text, from, length);
  }
}

/** `length` characters of a line from the index `from` on, as `N<TAB>text`, with an ellipsis at each end that is cut. */
export const numberedPart = (line: number, text: string, from: number, length: number): string =>
  `${line + 1}\t${from > 0 ? "…" : ""}${clip(text.slice(from), length).toWellFormed()}\n`;
