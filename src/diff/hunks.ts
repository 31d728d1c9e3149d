/** Turns the differences between two texts into hunks, within a budget of time and memory. */

import { SurepatchError } from "../errors.js";
import { BATCH } from "../patch/format.js";
import { type Hunk, type HunkLine, type StreamedLines, type Tally, tally } from "../patch/model.js";
import { mayBeGitHeading } from "../structure/openers.js";
import { type Decoded, linesOf } from "../text/encoding.js";
import type { Difference } from "../text/line-map.js";
import type { LineEnd, Lines, Range } from "../text/lines.js";
import { formatSize } from "../text/phrases.js";
import { diffDeadline, findDifferences } from "./differences.js";

const HEADING_LENGTH = 80;

const MANY_LINES = 500_000;
const SHORT_LINE = 4;

/** How many unchanged lines stand on each side of a change, as in git. */
export const DEFAULT_CONTEXT = 3;

/** The hunks that turn one text into another. */
export function diffHunks(
  oldText: Decoded,
  newText: Decoded,
  context = DEFAULT_CONTEXT,
  budget = new DiffBudget(),
  find = findDifferences,
): Hunk[] {
  if (oldText.bytes.equals(newText.bytes)) return [];
  const [before, after] = [linesOf(oldText, 0), linesOf(newText, 0)];
  let searched = 0;
  let headings: string[] = [];
  return groupNearby(find(before, after, budget.deadline), context).map((group) => {
    const start = Math.max(0, group.oldStart - context);
    const end = Math.min(before.count, group.oldEnd + context);
    const runs = runsOf(group, { start, end }, before, after);
    for (const run of runs) budget.spend(run.end - run.start, run.text.offset(run.end) - run.text.offset(run.start));

    headings = headingAbove(before, start, searched) ?? headings;
    searched = start;
    const hasNewLines = runs.some((run) => run.kind !== "remove" && run.end > run.start);
    const newStart = group.newStart - (group.oldStart - start) + Number(hasNewLines);
    const oldStart = start + Number(end > start);
    return budget.isFull
      ? budget.onDemand({ oldStart, newStart, headings, streamed: streamOf(runs) }, () => linesIn(runs))
      : { oldStart, newStart, headings, lines: linesIn(runs) };
  });
}

/** The differences in each hunk that `diffHunks` would make. An undo names hunks by their places in this list, from 1. */
export const differencesByHunk = (before: Lines, after: Lines): Difference[][] =>
  groupNearby(findDifferences(before, after), DEFAULT_CONTEXT).map(({ changes }) => changes);

/** What `diffHunks` would count, without making any line. */
export function countChanges(oldText: Decoded, newText: Decoded, deadline?: number): Tally {
  if (oldText.bytes.equals(newText.bytes)) return tally([]);
  const [before, after] = [linesOf(oldText, 0), linesOf(newText, 0)];
  if (before.count === 0 || after.count === 0) {
    return { added: after.count, removed: before.count, hunks: Math.sign(before.count + after.count) };
  }
  const differences = findDifferences(before, after, deadline);
  return {
    added: differences.reduce((sum, each) => sum + each.newEnd - each.newStart, 0),
    removed: differences.reduce((sum, each) => sum + each.oldEnd - each.oldStart, 0),
    hunks: groupNearby(differences, DEFAULT_CONTEXT).length,
  };
}

/** Lines of one kind that follow each other in a hunk. */
interface Run extends Range {
  kind: HunkLine["kind"];
  text: Lines;
}

/** Context is taken from the new text, where it may be indented otherwise if whitespace is ignored. */
function runsOf({ changes }: Group, shown: Range, before: Lines, after: Lines): Run[] {
  const runs: Run[] = [];
  let [at, shift] = [shown.start, 0];
  for (const { oldStart, oldEnd, newStart, newEnd } of changes) {
    runs.push(
      { kind: "context", text: after, start: newStart - (oldStart - at), end: newStart },
      { kind: "remove", text: before, start: oldStart, end: oldEnd },
      { kind: "add", text: after, start: newStart, end: newEnd },
    );
    [at, shift] = [oldEnd, newEnd - oldEnd];
  }
  runs.push({ kind: "context", text: after, start: at + shift, end: shown.end + shift });
  return runs;
}

function streamOf(runs: Run[]): StreamedLines {
  const counts = { context: 0, remove: 0, add: 0 };
  for (const { kind, start, end } of runs) counts[kind] += end - start;
  return {
    counts,
    *batches() {
      for (const run of runs) {
        for (let start = run.start; start < run.end; start += BATCH)
          yield linesIn([{ ...run, start, end: Math.min(start + BATCH, run.end) }]);
      }
    },
  };
}

function linesIn(runs: Run[]): HunkLine[] {
  const makeLine = runs.some(({ text }) => text.count > MANY_LINES) ? sharingShortLines() : newLine;
  const lines: HunkLine[] = [];
  for (const { kind, text, start, end } of runs) {
    for (let i = start; i < end; i++) lines.push(makeLine(kind, text.at(i), text.endOf(i)));
  }
  return lines;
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

interface Group extends Omit<Difference, "newEnd"> {
  changes: Difference[];
}

function groupNearby(changes: Difference[], context: number): Group[] {
  const groups: Group[] = [];
  for (const change of changes) {
    const { oldStart, oldEnd, newStart } = change;
    const last = groups.at(-1);
    if (last && oldStart - last.oldEnd <= context * 2) {
      last.changes.push(change);
      last.oldEnd = oldEnd;
    } else groups.push({ oldStart, oldEnd, newStart, changes: [change] });
  }
  return groups;
}

function headingAbove(text: Lines, line: number, floor: number): string[] | undefined {
  for (let i = line - 1; i >= floor; i--) {
    if (!mayBeGitHeading(text, i)) continue;
    // A heading is only a label, so it ends at the first character that a reader could trip on.
    const [printable = ""] = text
      .at(i)
      .slice(0, HEADING_LENGTH)
      .split(/[^\t\P{Cc}]|[\p{Cs}\p{Zl}\p{Zp}]/u);
    return [printable.trimEnd()];
  }
  return undefined;
}

/** A line of a hunk takes about 70 bytes of the heap, however short it is. */
const LINES_HELD = 500_000;
/** A diff becomes one string, and Node has none much longer than this. */
const MOST_BYTES = 384 * 2 ** 20;

/** The time and the memory that the files of one diff share. */
export class DiffBudget {
  private lines = 0;
  private bytes = 0;
  private latest: { build: unknown; lines: HunkLine[] } | undefined;

  constructor(readonly deadline = diffDeadline()) {}

  /** Whether the hunks made so far hold all the lines that should be in memory at once. */
  get isFull(): boolean {
    return this.lines > LINES_HELD;
  }

  spend(lines: number, bytes: number): void {
    this.lines += lines;
    this.bytes += bytes + lines;
    if (this.bytes <= MOST_BYTES) return;
    throw new SurepatchError(
      "too_large",
      `The diff would be larger than ${formatSize(MOST_BYTES)}.`,
      "Ask for the diff of fewer files at a time.",
    );
  }

  /** A hunk whose lines are built when they are read, and kept only until another such hunk's are. */
  onDemand(header: Omit<Hunk, "lines">, build: () => HunkLine[]): Hunk {
    const linesOf = (): HunkLine[] => {
      if (this.latest?.build !== build) this.latest = { build, lines: build() };
      return this.latest.lines;
    };
    return {
      ...header,
      get lines() {
        return linesOf();
      },
    };
  }
}
