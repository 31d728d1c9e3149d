import type { Hunk, HunkLine } from "../patch/model.js";
import { type Decoded, linesOf } from "../text/encoding.js";
import type { LineEnd, Lines } from "../text/lines.js";
import { type Difference, findDifferences } from "./differences.js";

/** git's default rule for a heading: the last line above the hunk that starts with a letter, `_` or `$`. */
const HEADING_START = /^[A-Za-z_$]/;
const HEADING_LENGTH = 80;

const MANY_LINES = 1_000_000;
const SHORT_LINE = 4;

export const DEFAULT_CONTEXT = 3;

/** The hunks that turn one text into another. */
export function diffHunks(oldText: Decoded, newText: Decoded, context = DEFAULT_CONTEXT, deadline?: number): Hunk[] {
  if (oldText.bytes.equals(newText.bytes)) return [];
  const [before, after] = [linesOf(oldText, 0), linesOf(newText, 0)];
  const makeLine = before.count + after.count > MANY_LINES ? sharingShortLines() : newLine;
  const hunks: Hunk[] = [];
  let searched = 0;
  let headings: string[] = [];
  for (const group of groupNearby(findDifferences(before, after, deadline), context)) {
    const start = Math.max(0, group.oldStart - context);
    const end = Math.min(before.count, group.oldEnd + context);
    const lines: HunkLine[] = [];
    const copy = (kind: HunkLine["kind"], text: Lines, from: number, to: number): void => {
      for (let i = from; i < to; i++) lines.push(makeLine(kind, text.at(i), text.endOf(i)));
    };
    let at = start;
    for (const change of group.changes) {
      copy("context", before, at, change.oldStart);
      copy("remove", before, change.oldStart, change.oldEnd);
      copy("add", after, change.newStart, change.newEnd);
      at = change.oldEnd;
    }
    copy("context", before, at, end);

    headings = headingAbove(before, start, searched) ?? headings;
    searched = start;
    const newStart = group.newStart - (group.oldStart - start);
    const hasNewLines = lines.some((line) => line.kind !== "remove");
    hunks.push({ oldStart: start + Number(end > start), newStart: newStart + Number(hasNewLines), headings, lines });
  }
  return hunks;
}

const newLine = (kind: HunkLine["kind"], text: string, end: LineEnd): HunkLine => ({ kind, text, end });

/** A file has millions of lines only if they are short, and so mostly alike. An object for each would take a gigabyte. */
function sharingShortLines(): typeof newLine {
  const made: Record<HunkLine["kind"], Map<string, HunkLine>> = {
    context: new Map(),
    remove: new Map(),
    add: new Map(),
  };
  return (kind, text, end) => {
    if (text.length > SHORT_LINE) return newLine(kind, text, end);
    const known = made[kind].get(text);
    if (known?.end === end) return known;
    const line = newLine(kind, text, end);
    made[kind].set(text, line);
    return line;
  };
}

interface Group extends Difference {
  changes: Difference[];
}

function groupNearby(changes: Difference[], context: number): Group[] {
  const groups: Group[] = [];
  for (const change of changes) {
    const last = groups.at(-1);
    if (last && change.oldStart - last.oldEnd <= context * 2) {
      last.changes.push(change);
      last.oldEnd = change.oldEnd;
      last.newEnd = change.newEnd;
    } else groups.push({ ...change, changes: [change] });
  }
  return groups;
}

function headingAbove(text: Lines, line: number, floor: number): string[] | undefined {
  for (let i = line - 1; i >= floor; i--) {
    if (!HEADING_START.test(String.fromCharCode(text.bytes[text.offset(i)] ?? 0))) continue;
    // A heading is only a label, so it ends at the first character that a reader could trip on.
    const [printable = ""] = text
      .at(i)
      .slice(0, HEADING_LENGTH)
      .split(/[^\t\P{Cc}]|[\p{Cs}\p{Zl}\p{Zp}]/u);
    return [printable.trimEnd()];
  }
  return undefined;
}
