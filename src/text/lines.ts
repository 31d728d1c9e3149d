import { toRaw } from "./legacy.js";
import { firstAtLeast } from "./lists.js";

/** Only the last line of a text can have no end. */
export type LineEnd = "\n" | "\r\n" | "";

/** Lines `start` up to `end`, counted from 0. */
export interface Range {
  start: number;
  end: number;
}

export const EVERYWHERE: Range = { start: 0, end: Infinity };

export const overlap = (a: Range, b: Range): boolean => a.start < b.end && b.start < a.end;
export const overlapOrTouch = (a: Range, b: Range): boolean => a.start <= b.end && b.start <= a.end;
/** A range with `margin` more lines at each end. */
export const widened = ({ start, end }: Range, margin: number): Range => ({ start: start - margin, end: end + margin });
/** The smallest range that holds both. */
export const spanOf = (a: Range, b: Range): Range => ({
  start: Math.min(a.start, b.start),
  end: Math.max(a.end, b.end),
});

export const BOM = "\ufeff";

const LF = 10;
const CR = 13;
const LINES_AT_ONCE = 1024;
const BYTES_AT_ONCE = 65_536;

export const withoutBom = (text: string): string => (text.startsWith(BOM) ? text.slice(1) : text);
/** The same text with LF for each CRLF. */
export const withoutCr = (bytes: Buffer): Buffer =>
  bytes.includes("\r\n") ? Buffer.from(bytes.toString("latin1").replaceAll("\r\n", "\n"), "latin1") : bytes;
export const isBlank = (text: string): boolean => text.trim() === "";
/** Whether a line has a letter or a digit, and so is more than brackets and punctuation. */
export const hasWord = (text: string): boolean => /[\p{L}\p{N}]/u.test(text);

/** The pattern of one Chinese, Japanese or Korean character, for an expression with the `u` flag. */
export const CJK = String.raw`[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{scx=Hangul}]`;

export function indentOf(text: string): string {
  let length = 0;
  while (text[length] === " " || text[length] === "\t") length++;
  return text.slice(0, length);
}

/** How far an indentation reaches, with a tab stop every `tabWidth` columns. */
export function columns(indent: string, tabWidth: number): number {
  let column = 0;
  for (const character of indent) column += character === "\t" ? tabWidth - (column % tabWidth) : 1;
  return column;
}

/**
 * The bytes of a text, and where its lines start. Lines count from 0.
 * They become strings only when asked for: most of a file is copied, and never looked at.
 */
export class Lines {
  readonly count: number;
  private readonly starts: Uint32Array;

  /** `bytes` are UTF-8, or with `isLegacy` any encoding in which ASCII stands for itself. */
  constructor(
    readonly bytes: Buffer,
    readonly isLegacy = false,
  ) {
    const { starts, count } = findStarts(bytes);
    this.starts = starts;
    this.count = count;
  }

  /** The line without its end. */
  at(line: number): string {
    const start = this.offset(line);
    const end = this.offset(line + 1) - this.endOf(line).length;
    return this.isLegacy ? toRaw(this.bytes.subarray(start, end)) : this.bytes.toString("utf8", start, end);
  }

  /** The same as `at(line) === text`, without making a string of an ASCII line. */
  is(line: number, text: string): boolean {
    const start = this.offset(line);
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 127) return this.at(line) === text;
      if (this.bytes[start + i] !== code) return false;
    }
    return start + text.length + this.endOf(line).length === this.offset(line + 1);
  }

  /** Whether a line has the same bytes, its end included, as a line of `other`. */
  matches(line: number, other: Lines, otherLine: number): boolean {
    const start = this.offset(line);
    const otherStart = other.offset(otherLine);
    const length = this.offset(line + 1) - start;
    if (length !== other.offset(otherLine + 1) - otherStart) return false;
    for (let i = 0; i < length; i++) {
      if (this.bytes[start + i] !== other.bytes[otherStart + i]) return false;
    }
    return true;
  }

  endOf(line: number): LineEnd {
    if (line < 0 || line >= this.count) return "";
    const next = this.offset(line + 1);
    if (this.bytes[next - 1] !== LF) return "";
    return next > 1 && this.bytes[next - 2] === CR ? "\r\n" : "\n";
  }

  /** The lines from `start` up to `end`, with their ends. */
  slice(start: number, end: number): Buffer {
    return this.bytes.subarray(this.offset(start), this.offset(end));
  }

  /** The lines from `start` up to `end`, without their ends. */
  range(start: number, end: number): string[] {
    const texts: string[] = [];
    for (let line = start; line < Math.min(end, this.count); line++) texts.push(this.at(line));
    return texts;
  }

  /** Visits every line, without its end. Decoding many lines at once costs far less than `at` does for each. */
  forEach(visit: (text: string, line: number) => void): void {
    for (let start = 0; start < this.count; start += LINES_AT_ONCE) {
      const end = Math.min(start + LINES_AT_ONCE, this.count);
      const bytes = this.slice(start, end);
      const texts = (this.isLegacy ? toRaw(bytes) : bytes.toString()).replaceAll("\r\n", "\n").split("\n");
      for (let line = start; line < end; line++) visit(texts[line - start] ?? "", line);
    }
  }

  /** The end that new text beside this line should take. */
  endNear(line: number): LineEnd {
    return this.endOf(line) || this.endOf(line - 1) || this.endOf(line + 1) || "\n";
  }

  /** The line that holds the byte at this offset. */
  lineAt(offset: number): number {
    return firstAtLeast(this.starts.subarray(0, this.count), offset + 1) - 1;
  }

  /** The byte at which a line starts. */
  offset(line: number): number {
    return line >= this.count ? this.bytes.length : (this.starts[line] ?? 0);
  }
}

/** It searches a string of the bytes, since a search in a Buffer costs a call into Node for each line. */
function findStarts(bytes: Buffer): { starts: Uint32Array; count: number } {
  let starts = new Uint32Array((bytes.length >> 3) + 2);
  let count = Math.min(bytes.length, 1);
  // No line starts after the last byte.
  const last = bytes.length - 1;
  for (let from = 0; from < last; from += BYTES_AT_ONCE) {
    const piece = bytes.toString("latin1", from, Math.min(from + BYTES_AT_ONCE, last));
    for (let at = piece.indexOf("\n"); at >= 0; at = piece.indexOf("\n", at + 1)) {
      if (count === starts.length) starts = doubled(starts);
      starts[count++] = from + at + 1;
    }
  }
  return { starts, count };
}

function doubled(list: Uint32Array): Uint32Array<ArrayBuffer> {
  const longer = new Uint32Array(list.length * 2);
  longer.set(list);
  return longer;
}
