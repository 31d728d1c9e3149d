import { decodeAs } from "../text/legacy.js";
import { columns, indentOf, type Lines, type Range } from "../text/lines.js";
import type { ColourSpan, Colours } from "./colours.js";
import { counted, type Html, type HtmlPart, html } from "./html.js";

/** Of a longer line, only this many characters are shown, around its first change. */
export const LONGEST_LINE = 2000;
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

  show(line: number, marks: Range[] = []): Html {
    const text = this.textOf(line);
    const isWhole = text.length <= LONGEST_LINE;
    const spans = (isWhole && this.colours?.(line, text)) || [];
    if (isWhole && marks.length === 0) return html`${coloured(text, spans, 0, text.length)}`;
    const start = isWhole ? 0 : Math.max(0, (marks[0]?.start ?? 0) - LONGEST_LINE / 4);
    const end = Math.min(text.length, start + LONGEST_LINE);
    const parts: HtmlPart[] = [];
    let at = start;
    for (const mark of marks) {
      const upTo = Math.min(mark.end, end);
      parts.push(coloured(text, spans, at, mark.start));
      if (upTo > mark.start) parts.push(html`<mark>${coloured(text, spans, mark.start, upTo)}</mark>`);
      at = upTo;
    }
    return html`${leftOut(start)}${parts}${coloured(text, spans, at, end)}${leftOut(text.length - end)}`;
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

const leftOut = (count: number): HtmlPart =>
  count > 0 && html`<samp class="end">… ${counted(count, "character")} …</samp>`;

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
