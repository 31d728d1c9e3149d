/** Once a hunk's non-blank lines have their places, its blank and added lines go in the gaps between them. */

import { asAdded, emptiesAmongAdded, type HunkLine } from "../../patch/model.js";
import { indentOf, isBlank } from "../../text/lines.js";
import { BLANK } from "./file-index.js";
import { type Step, walk } from "./fit.js";
import type { Pattern } from "./target.js";

/** A non-blank line in its place, and its position in the hunk. */
export interface Anchor extends Step {
  position: number;
}

export interface Layout {
  steps: Step[];
  /** The file has a line that the hunk lacks, just where it matters. */
  doubtful: boolean;
}

/** The hunk's lines between two anchors, and the file's. At the hunk's edge one anchor is missing. */
interface Gap {
  lines: HunkLine[];
  before: Anchor | undefined;
  after: Anchor | undefined;
  start: number;
  end: number;
}

export function layOut({ hunk, target }: Pattern, anchors: Anchor[]): Layout | undefined {
  const isBlankAt = (line: number): boolean => target.index.ids[line] === BLANK;
  const blanksFrom = (line: number, direction: number, most: number): number => {
    let count = 0;
    while (count < most && isBlankAt(line + count * direction)) count++;
    return count;
  };
  const steps: Step[][] = [];
  let doubtful = false;
  for (let i = 0; i <= anchors.length; i++) {
    const [before, after] = [anchors[i - 1], anchors[i]];
    const lines = hunk.lines.slice(before ? before.position + 1 : 0, after?.position);
    const next = after?.at ?? 0;
    const start = before ? before.at + 1 : next - blanksFrom(next - 1, -1, lines.length);
    const end = after ? next : start + blanksFrom(start, 1, lines.length);
    const gap = { lines, before, after, start, end };

    const blanksAtStart = blanksFrom(start, 1, end - start);
    const allBlank = blanksAtStart === end - start;
    const filled = allBlank
      ? amongBlanks(gap)
      : aroundMissingLine(gap, blanksAtStart, blanksFrom(end - 1, -1, end - start));
    if (!filled && allBlank) return undefined;
    doubtful ||= !filled;
    steps.push(filled ?? [], after ? [after] : []);
  }
  return { steps: steps.flat(), doubtful };
}

/** Removed blanks must be there. Blank context takes what is left, and is forgotten where the file has none. */
function amongBlanks(gap: Gap): Step[] | undefined {
  const { lines, before, start, end } = gap;
  const spare = end - start - lines.filter((line) => line.kind === "remove").length;
  if (spare < 0) return undefined;
  const maybeAdded = emptiesAmongAdded(lines);
  const context = lines.filter((line) => line.kind === "context");
  const nearestFirst = before ? context : context.toReversed();
  const kept = new Set(nearestFirst.toSorted((a, b) => +maybeAdded.has(a) - +maybeAdded.has(b)).slice(0, spare));
  const present = lines.flatMap((line) => {
    if (line.kind !== "context" || kept.has(line)) return line;
    return maybeAdded.has(line) ? asAdded(line) : [];
  });
  return walk(present, leansForward(gap) ? start + spare - kept.size : start);
}

/** Whether added lines belong with the line below, so that blanks which the hunk lacks go above them. */
function leansForward({ lines, before, after }: Gap): boolean {
  if (!before || !after) return !before;
  if (before.line.kind === "remove" || after.line.kind === "remove") return before.line.kind !== "remove";
  const [first, last] = [lines[0], lines.at(-1)];
  if (first?.kind !== "add" || isBlank(first.text)) return last?.kind === "add" && !isBlank(last.text);
  if (last?.kind !== "add") return false;
  const indent = indentOf(first.text);
  return isBlank(last.text) || (indent !== indentOf(before.line.text) && indent === indentOf(after.line.text));
}

/** The file has a non-blank line in this gap. Added lines may stay only if they are tied to one side of it. */
function aroundMissingLine(gap: Gap, blanksAtStart: number, blanksAtEnd: number): Step[] | undefined {
  const { lines, before, after, start, end } = gap;
  const [replacesAbove, replacesBelow] = [before?.line.kind === "remove", after?.line.kind === "remove"];
  if ((replacesAbove && replacesBelow) || lines.some((line) => line.kind === "remove")) return undefined;
  if (lines.every((line) => line.kind === "context")) return [];
  if (emptiesAmongAdded(lines).size > 0) return undefined;

  const above = tiedRun(lines, blanksAtStart, replacesAbove);
  const below = tiedRun(lines.toReversed(), blanksAtEnd, replacesBelow)?.reverse();
  if (above) return below ? undefined : walk(above, start);
  return below && walk(below, end - below.filter((line) => line.kind === "context").length);
}

/** The lines up to the last added one, if they replace the anchor or a blank that the file has closes them in. */
function tiedRun(lines: HunkLine[], blanks: number, replaces: boolean): HunkLine[] | undefined {
  const run = lines.slice(0, lines.findLastIndex((line) => line.kind === "add") + 1);
  const needed = run.filter((line) => line.kind === "context").length;
  const closedIn = run.length < lines.length && blanks > needed;
  return closedIn || (replaces && needed === 0) ? run : undefined;
}
