/**
 * Reads one hunk: its `@@` lines, and then its body, as far as `hunk-end.ts` says that it goes. A line with no prefix
 * is taken as context and marked `bare`. Wrong counts are noted, and are no error.
 */

import { asAdded, emptiesAmongAdded, type FilePatch, type Hunk, type HunkLine, isChange } from "../model.js";
import type { Cursor } from "./cursor.js";
import { bodyEnd, type Counts, ELISION } from "./hunk-end.js";
import { HUNK_HEADER, isNoNewline } from "./markers.js";

/** A hunk, with what tells whether it was cut off. */
export interface ReadHunk {
  hunk: Hunk;
  /** How many lines the body lacks of those its header counts. */
  shortfall: Counts;
}

interface HunkHeader {
  oldStart?: number;
  newStart?: number;
  counts?: Counts;
  heading: string;
}

/** `@@ -7,3 +7,4 @@`, also with loose spaces, or without its counts, its new side or its closing `@@`. */
const NUMBERED = /^@@ *-(\d+)(?:, ?(\d+))?(?: +\+(\d+)(?:, ?(\d+))?)? *(?:@@|@?$)/;
/** Models that will not count give a line alone: `@@ 4`, `@@ line 4 @@`. */
const ONE_NUMBER = /^@@ *(?:[Ll]ine )?(\d+)(?:,\d+)? *(?:@@|$)/;
/** A bare `@@`, or one with a stand-in for numbers: `@@ ... @@`, `@@ -X,Y +X,Y @@`. */
const UNNUMBERED = /^@@(?: *(?:\.{3}|…|[-+][^@]*)? *@@)?/;
const KINDS = { " ": "context", "-": "remove", "+": "add" } as const;

/** Reads the hunk of `section` at the cursor, which may have several `@@` lines or none. */
export function readHunk(cursor: Cursor, section: FilePatch): ReadHunk {
  const headers: HunkHeader[] = [];
  while (HUNK_HEADER.test(cursor.line)) headers.push(readHunkHeader(cursor.lineAt(cursor.at++)));
  const { oldStart, newStart, counts }: Partial<HunkHeader> = headers.at(-1) ?? {};
  const headings = headers.map((header) => header.heading).filter((heading) => heading !== "");

  const startsFromNothing = oldStart === 0 && counts?.old === 0 && section.hunks.length === 0;
  const isNew = section.operation === "create" || startsFromNothing;
  const end = bodyEnd(cursor, counts, isNew ? (section.target ?? "") : undefined);
  const lines = withLostPluses(readBody(cursor, end), counts);
  const shortfall = shortfallOf(lines, counts);
  const hunk: Hunk = { oldStart, newStart, headings, lines };
  if (shortfall.old !== 0 || shortfall.new !== 0) hunk.miscounted = true;
  if (hunk.miscounted && shortfall.old >= 0 && shortfall.new >= 0) hunk.isShort = true;
  // `@@ -1 +1,2 @@` above two lines of context: one of them was to be added.
  const hasUncountedOldLines = shortfall.old < 0 && shortfall.new > shortfall.old;
  if (hasUncountedOldLines && !lines.some(isChange)) hunk.lacksPluses = true;
  if (cursor.inEnvelope) hunk.enveloped = true;
  return { hunk, shortfall };
}

function readHunkHeader(line: string): HunkHeader {
  const numbers = NUMBERED.exec(line) ?? ONE_NUMBER.exec(line);
  if (!numbers) {
    const heading = line.replace(UNNUMBERED, "").replace(/@@$/, "").trim();
    return { heading: ELISION.test(heading) ? "" : heading };
  }
  const hasNewSide = numbers[3] !== undefined;
  return {
    oldStart: Number(numbers[1]),
    newStart: hasNewSide ? Number(numbers[3]) : undefined,
    counts: hasNewSide ? { old: Number(numbers[2] ?? 1), new: Number(numbers[4] ?? 1) } : undefined,
    heading: line.slice(numbers[0].length).trim(),
  };
}

/** Reads the lines up to `end`. `\ No newline at end of file` is no line, but a mark on the one above it. */
function readBody(cursor: Cursor, end: number): HunkLine[] {
  const lines: HunkLine[] = [];
  const unterminated: HunkLine[] = [];
  for (; cursor.at < end; cursor.at++) {
    const last = isNoNewline(cursor.line) ? lines.at(-1) : undefined;
    if (last) unterminated.push(last);
    else lines.push(readLine(cursor.line));
  }
  // Each side has one last line, so at most two marks can be true.
  for (const line of unterminated.slice(-2)) markUnterminated(line, lines);
  if (cursor.done && !cursor.endsInNewline) restoreLastEnd(lines);
  // A copy has no spare room, which counts in a patch of half a million hunks.
  return lines.slice();
}

/**
 * Trimming the patch of a CRLF file takes the CR of its last line too, so that line gets the end of the one above. But
 * if the two have the same text, to change the line's end is the very point of the hunk.
 */
function restoreLastEnd(lines: HunkLine[]): void {
  const [previous, last] = lines.slice(-2);
  const lacksCr = previous?.end === "\r\n" && last?.end === "\n";
  if (lacksCr && last.text !== previous.text) last.end = "\r\n";
}

function readLine(written: string): HunkLine {
  const end = written.endsWith("\r") ? "\r\n" : "\n";
  const text = end === "\n" ? written : written.slice(0, -1);
  const prefix = text[0];
  if (prefix === " " || prefix === "-" || prefix === "+") return { kind: KINDS[prefix], text: text.slice(1), end };
  return { kind: "context", text, end, bare: true };
}

/** Only the last line of a side can lack its newline. A marker anywhere else is noise. */
function markUnterminated(line: HunkLine, lines: HunkLine[]): void {
  const later = lines.slice(lines.lastIndexOf(line) + 1);
  // Context is on both sides.
  const isOnItsSide = ({ kind }: HunkLine): boolean => kind === line.kind || [kind, line.kind].includes("context");
  if (later.some(isOnItsSide)) return;
  // With no LF after it, a CR ends nothing, and is part of the text.
  if (line.end === "\r\n") line.text += "\r";
  line.end = "";
}

/**
 * Editors and models trim the lone `+` of an added blank line. So empty lines among added ones are added too, where the
 * counts say so, or where the hunk has nothing but added lines. Here the counts allow for one old line, which is `a`:
 *
 *     @@ -1 +1,4 @@
 *      a
 *     +x
 *
 *     +y
 *
 * If the counts still have no room for them, empty lines at the hunk's edge are tried too. What stays open here is
 * settled by the file, in `place/match/layout.ts`.
 */
function withLostPluses(lines: HunkLine[], counts: Counts | undefined): HunkLine[] {
  if (!lines.some((line) => line.bare)) return lines;
  const empties = emptiesAmongAdded(lines);
  const settled = lines.map((line) => (empties.has(line) ? asAdded(line) : line));
  const fits = (body: HunkLine[]): boolean =>
    counts !== undefined && Object.values(shortfallOf(body, counts)).every((missing) => missing === 0);
  const onlyAdds = settled.every((line) => line.kind === "add");
  if (fits(settled) || (onlyAdds && !fits(lines))) return settled;
  const surplus = -shortfallOf(settled, counts).old;
  const atEdge = new Set(surplus > 0 ? emptiesAtEdge(settled).slice(0, surplus) : []);
  const counted = settled.map((line) => (atEdge.has(line) ? asAdded(line) : line));
  return fits(counted) ? counted : lines;
}

/**
 * The empty lines beside added lines that close or open a hunk, outermost first.
 * Between two lines of context the file shows whether an empty line is its own, but here only the counts can.
 */
function emptiesAtEdge(lines: HunkLine[]): HunkLine[] {
  const emptiesOf = (fromEdge: HunkLine[]): HunkLine[] => {
    const isEmptyLine = ({ bare, text }: HunkLine): boolean => bare === true && text === "";
    const end = fromEdge.findIndex((line) => line.kind !== "add" && !isEmptyLine(line));
    const edge = end < 0 ? fromEdge : fromEdge.slice(0, end);
    return edge.some(isChange) ? edge.filter(({ bare }) => bare) : [];
  };
  return [...emptiesOf(lines.toReversed()), ...emptiesOf(lines)];
}

/** How many lines each side lacks of its count. That is negative where it has too many. */
function shortfallOf(lines: HunkLine[], counts: Counts | undefined): Counts {
  if (!counts) return { old: 0, new: 0 };
  const left = { old: counts.old, new: counts.new };
  for (const { kind } of lines) {
    if (kind !== "add") left.old--;
    if (kind !== "remove") left.new--;
  }
  return left;
}
