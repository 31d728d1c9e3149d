/** Turns the matches of a text into hunks that replace them, and shows the lines as they would become. */

import type { Hunk, HunkLine } from "../../patch/model.js";
import type { Range } from "../../text/lines.js";
import { numberedPart } from "../../text/literal-search.js";

/** Of a long line, this many characters are shown on each side of a replacement. */
const AROUND = 60;

/** Whole lines that hold matches, before and after, with their ends. Lines count from 0. */
interface Rewrite {
  oldLine: number;
  newLine: number;
  before: string;
  after: string;
  /** Where in `after` the replacements are. */
  replaced: Range[];
}

/** `matches` are ranges of `text`, in order. A line break in `replacement` becomes that of the line it is put into. */
export function rewritesFor(text: string, matches: Range[], replacement: string): Rewrite[] {
  const rewrites: Rewrite[] = [];
  const parts = replacement.split(/\r?\n/);
  let [done, oldLine, growth, i] = [0, 0, 0, 0];
  for (let match = matches[0]; match; match = matches[i]) {
    const start = match.start === 0 ? 0 : text.lastIndexOf("\n", match.start - 1) + 1;
    let [at, end, after] = [start, endOfLine(text, start), ""];
    const inserted = parts.join(text.startsWith("\r\n", (text[end - 1] === "\n" ? end : start) - 2) ? "\r\n" : "\n");
    const replaced: Range[] = [];
    let isMidLine = false;
    for (; match && match.start < end; match = matches[++i]) {
      const piece = text.slice(at, match.start) + inserted;
      if (piece !== "") isMidLine = !piece.endsWith("\n");
      after += piece;
      replaced.push({ start: after.length - inserted.length, end: after.length });
      at = match.end;
      if (at < end) continue;
      // A match that takes a line's end joins the next line to what is left.
      end = isMidLine || text[at - 1] !== "\n" ? endOfLine(text, at) : at;
    }
    after += text.slice(at, end);
    const before = text.slice(start, end);
    oldLine += breaksIn(text.slice(done, start));
    done = start;
    rewrites.push({ oldLine, newLine: oldLine + growth, before, after, replaced });
    growth += breaksIn(after) - breaksIn(before);
  }
  return rewrites;
}

/** Rewrites of neighbouring lines share a hunk. Those that change nothing have none. */
export function hunksOfRewrites(rewrites: Rewrite[]): Hunk[] {
  const runs: (Range & { before: string; after: string })[] = [];
  for (const { oldLine, before, after } of rewrites) {
    if (before === after) continue;
    const [last, end] = [runs.at(-1), oldLine + breaksIn(before)];
    if (last?.end === oldLine) Object.assign(last, { end, before: last.before + before, after: last.after + after });
    else runs.push({ start: oldLine, end, before, after });
  }
  return runs.map(({ start, before, after }) => ({
    oldStart: start + 1,
    headings: [],
    lines: [...hunkLines("remove", before), ...hunkLines("add", after)],
  }));
}

/** The new lines as `N<TAB>text`. A line that is longer than `longest` comes in parts, around its replacements. */
export function* rewrittenLines(rewrites: Rewrite[], longest: number): Generator<string> {
  for (const { newLine, after, replaced } of rewrites) {
    let offset = 0;
    for (const [i, { text, end }] of hunkLines("add", after).entries()) {
      const isShort = text.length <= longest;
      if (isShort) yield numberedPart(newLine + i, text, 0, longest);
      let shown = 0;
      for (const range of isShort ? [] : replaced) {
        const [from, to] = [range.start - offset, range.end - offset];
        if (to < shown || from > text.length) continue;
        const start = Math.max(0, from - AROUND);
        shown = Math.min(start + longest, to + AROUND);
        yield numberedPart(newLine + i, text, start, shown - start);
      }
      offset += text.length + end.length;
    }
  }
}

const endOfLine = (text: string, offset: number): number => text.indexOf("\n", offset) + 1 || text.length;

function breaksIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

function hunkLines(kind: HunkLine["kind"], text: string): HunkLine[] {
  const texts = text.split("\n");
  const unended = texts.pop();
  const lines = texts.map(
    (line): HunkLine =>
      line.endsWith("\r") ? { kind, text: line.slice(0, -1), end: "\r\n" } : { kind, text: line, end: "\n" },
  );
  return unended ? [...lines, { kind, text: unended, end: "" }] : lines;
}
