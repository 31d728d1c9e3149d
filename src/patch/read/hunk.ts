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

const NUMBERED = /^@@ *-(\d+)(?:, ?(\d+))?(?: +\+(\d+)(?:, ?(\d+))?)? *(?:@@|@?$)/;
/** Models that will not count give a line alone: `@@ 4`, `@@ line 4 @@`. */
const ONE_NUMBER = /^@@ *(?:[Ll]ine )?(\d+)(?:,\d+)? *(?:@@|$)/;
const UNNUMBERED = /^@@(?: *(?:\.{3}|…|[-+][^@]*)? *@@)?/;
const KINDS = { " ": "context", "-": "remove", "+": "add" } as const;

/** Reads the hunk of `section` at the cursor, which may have several `@@` lines or none. */
export function readHunk(cursor: Cursor, section: FilePatch): ReadHunk {
  const headers: HunkHeader[] = [];
  while (HUNK_HEADER.test(cursor.line)) headers.push(readHunkHeader(cursor.lineAt(cursor.at++)));
  const { oldStart, newStart, counts }: Partial<HunkHeader> = headers.at(-1) ?? {};
  const headings = headers.map((header) => header.heading).filter((heading) => heading !== "");

  const isNew = section.operation === "create" || (oldStart === 0 && counts?.old === 0 && section.hunks.length === 0);
  const end = bodyEnd(cursor, counts, isNew ? (section.target ?? "") : undefined);
  const lines = withLostPluses(readBody(cursor, end), counts);
  const shortfall = shortfallOf(lines, counts);
  const hunk: Hunk = { oldStart, newStart, headings, lines };
  if (shortfall.old !== 0 || shortfall.new !== 0) hunk.miscounted = true;
  if (hunk.miscounted && shortfall.old >= 0 && shortfall.new >= 0) hunk.isShort = true;
  if (shortfall.old < 0 && shortfall.new > shortfall.old && !lines.some(isChange)) hunk.lacksPluses = true;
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

function readBody(cursor: Cursor, end: number): HunkLine[] {
  const lines: HunkLine[] = [];
  const unterminated: HunkLine[] = [];
  for (; cursor.at < end; cursor.at++) {
    const last = isNoNewline(cursor.line) ? lines.at(-1) : undefined;
    if (last) unterminated.push(last);
    else lines.push(readLine(cursor.line));
  }
  for (const line of unterminated.slice(-2)) markUnterminated(line, lines);
  if (cursor.done && !cursor.endsInNewline) restoreLastEnd(lines);
  // A copy has no spare room, which counts in a patch of half a million hunks.
  return lines.slice();
}

/** Trimming the patch of a CRLF file takes the CR of its last line too. */
function restoreLastEnd(lines: HunkLine[]): void {
  const [previous, last] = lines.slice(-2);
  if (previous?.end === "\r\n" && last?.end === "\n" && last.text !== previous.text) last.end = "\r\n";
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
  if (later.some(({ kind }) => kind === line.kind || kind === "context" || line.kind === "context")) return;
  if (line.end === "\r\n") line.text += "\r";
  line.end = "";
}

/** Empty lines among added ones are added too, where the counts say so or nothing else could be context. */
function withLostPluses(lines: HunkLine[], counts: Counts | undefined): HunkLine[] {
  if (!lines.some((line) => line.bare)) return lines;
  const empties = emptiesAmongAdded(lines);
  const settled = lines.map((line) => (empties.has(line) ? asAdded(line) : line));
  const fits = (body: HunkLine[]): boolean =>
    counts !== undefined && Object.values(shortfallOf(body, counts)).every((missing) => missing === 0);
  if (fits(settled) || (!fits(lines) && settled.every((line) => line.kind === "add"))) return settled;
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
    const end = fromEdge.findIndex(({ kind, bare, text }) => kind !== "add" && !(bare && text === ""));
    const edge = end < 0 ? fromEdge : fromEdge.slice(0, end);
    return edge.some(isChange) ? edge.filter(({ bare }) => bare) : [];
  };
  return [...emptiesOf(lines.toReversed()), ...emptiesOf(lines)];
}

function shortfallOf(lines: HunkLine[], counts: Counts | undefined): Counts {
  if (!counts) return { old: 0, new: 0 };
  const left = { old: counts.old, new: counts.new };
  for (const { kind } of lines) {
    if (kind !== "add") left.old--;
    if (kind !== "remove") left.new--;
  }
  return left;
}
