/** Once a hunk's solid lines have their places, its blank and added lines go in the gaps between them. */

import { asAdded, emptiesAmongAdded, type HunkLine, isChange } from "../../patch/model.js";
import { isDecorator } from "../../structure/openers.js";
import { hasWord, indentOf, isBlank } from "../../text/lines.js";
import { firstAtLeast } from "../../text/lists.js";
import { isElision } from "./align.js";
import { type Fault, type FaultKind, type Step, stepsFrom } from "./fit.js";
import { BLANK } from "./line-index.js";
import type { Pattern, SolidLine, Target } from "./target.js";

const LIST_ITEM = /^(?:[-*+]|\d+\.) /;

/** A solid line in its place. */
export type Anchor = SolidLine & Step;

/** The hunk's lines between two anchors, and the file's. At the hunk's edge one anchor is missing. */
interface Gap {
  lines: HunkLine[];
  before: Anchor | undefined;
  after: Anchor | undefined;
  start: number;
  end: number;
  /** The empty lines that are added if the file lacks them. */
  maybeAdded: Set<HunkLine>;
}

/** The faults are the file's lines that the hunk leaves out. Undefined where a change has no position. */
export function layOut(pattern: Pattern, anchors: Anchor[]): { steps: Step[]; faults: Fault[] } | undefined {
  const { hunk, target } = pattern;
  const steps: Step[][] = [];
  const faults: Fault[] = [];
  for (let i = 0; i <= anchors.length; i++) {
    const [before, after] = [anchors[i - 1], anchors[i]];
    const lines = hunk.lines.slice(before ? before.position + 1 : 0, after?.position);
    // Counts that fit have settled what each line is, and at the hunk's edge an empty line may only set it apart.
    const isOpen = before && after && (hunk.miscounted || hunk.newStart === undefined);
    const maybeAdded = isOpen ? emptiesBesideAdded(lines) : emptiesAmongAdded(lines);
    const gap = {
      maybeAdded,
      lines,
      before,
      after,
      start: before ? before.at + 1 : 0,
      end: after?.at ?? target.lines.count,
    };
    const leftOut = before && after ? solidIn(target, gap) : [];
    const filled = fill(target, gap, leftOut.length > 0);
    if (!filled) return undefined;
    steps.push(filled, after ? [after] : []);

    if (splitsBlock(target, gap)) faults.push({ kind: "splits_block", at: before ? gap.start : gap.end, lines: 1 });
    const [at] = leftOut;
    if (at === undefined || lines.some(({ kind, text }) => kind === "context" && isElision(text))) continue;
    faults.push({ kind: kindOfGap(pattern, anchors, i, gap), at, lines: leftOut.length });
  }
  return { steps: steps.flat(), faults };
}

/** Models trim the lone `+` of an added blank line, as they do the space of a blank context line. */
function emptiesBesideAdded(lines: HunkLine[]): Set<HunkLine> {
  const isEmpty = ({ bare, text }: HunkLine): boolean => bare === true && text === "";
  const afterAdded = (run: HunkLine[]): HunkLine[] => {
    let follows = false;
    return run.filter((line) => {
      follows = line.kind === "add" || (follows && isEmpty(line));
      return follows && isEmpty(line);
    });
  };
  return new Set([...afterAdded(lines), ...afterAdded(lines.toReversed())]);
}

const solidIn = ({ index: { solid } }: Target, { start, end }: Gap): Int32Array =>
  solid.subarray(firstAtLeast(solid, start), firstAtLeast(solid, end));

function blanksFrom({ index }: Target, line: number, direction: number, most: number): number {
  let count = 0;
  while (count < most && index.ids[line + count * direction] === BLANK) count++;
  return count;
}

/** Where something stands between the anchors, the gap's first lines go with the one, and its last with the other. */
function fill(target: Target, gap: Gap, leavesOut: boolean): Step[] | undefined {
  const { lines, before, after, start, end } = gap;
  const isLacking = ({ kind, text }: HunkLine): boolean => kind === "context" && !isBlank(text);
  const [first, last] = [lines.findIndex(isLacking), lines.findLastIndex(isLacking)];
  if (before && after && first < 0 && !leavesOut) return amongBlanks(gap);

  const split = !before || (after && goesBelow(target, gap)) ? 0 : lines.length;
  const [head, tail] =
    first < 0 ? [lines.slice(0, split), lines.slice(split)] : [lines.slice(0, first), lines.slice(last + 1)];
  const homeless = [before ? [] : head, first < 0 ? [] : lines.slice(first, last), after ? [] : tail];
  if (homeless.some((run) => run.some(isChange))) return undefined;
  if (!leavesOut && head.some(isChange) && tail.some(isChange)) return undefined;

  const blanksAtStart = blanksFrom(target, start, 1, head.length);
  const blanksAtEnd = blanksFrom(target, end - 1, -1, tail.length);
  const above = before ? amongBlanks({ ...gap, lines: head, after: undefined, end: start + blanksAtStart }) : [];
  const below = after ? amongBlanks({ ...gap, lines: tail, before: undefined, start: end - blanksAtEnd }) : [];
  return above && below && [...above, ...below];
}

/** Removed blanks must be there. Blank context takes what is left, and is forgotten where the file has none. */
function amongBlanks(gap: Gap): Step[] | undefined {
  const { lines, before, start, end, maybeAdded } = gap;
  const spare = end - start - lines.filter((line) => line.kind === "remove").length;
  if (spare < 0) return undefined;
  const context = lines.filter((line) => line.kind === "context");
  const nearestFirst = before ? context : context.toReversed();
  const kept = new Set(nearestFirst.toSorted((a, b) => +maybeAdded.has(a) - +maybeAdded.has(b)).slice(0, spare));
  const present = lines.flatMap((line) => {
    if (line.kind !== "context" || kept.has(line)) return line;
    return maybeAdded.has(line) ? asAdded(line) : [];
  });
  return stepsFrom(present, leansForward(gap) ? start + spare - kept.size : start);
}

/** Whether added lines belong with the line below, so that lines which the hunk lacks go above them. */
function leansForward({ lines, before, after }: Gap): boolean {
  if (!before || !after) return !before;
  if (before.line.kind === "remove" || after.line.kind === "remove") return before.line.kind !== "remove";
  const [first, last] = [lines[0], lines.at(-1)];
  if (first?.kind !== "add" || isBlank(first.text)) return last?.kind === "add" && !isBlank(last.text);
  if (last?.kind !== "add") return false;
  const startsList = LIST_ITEM.test(last.text) && LIST_ITEM.test(after.line.text) && !LIST_ITEM.test(before.line.text);
  if (startsList || isDecorator(last.text)) return true;
  const indent = indentOf(first.text);
  return isBlank(last.text) || (indent !== indentOf(before.line.text) && indent === indentOf(after.line.text));
}

/** Whether a blank line that both have shuts the changes at the gap's top, or its bottom, off from what is left out. */
function shutOff(target: Target, { lines, start, end }: Gap): { above: boolean; below: boolean } {
  const isShut = (run: HunkLine[], line: number, direction: number): boolean => {
    const changed = run.slice(0, run.findLastIndex(isChange) + 1);
    const needed = changed.filter(({ kind }) => kind !== "add").length;
    return changed.length < run.length && blanksFrom(target, line, direction, needed + 1) > needed;
  };
  return { above: isShut(lines, start, 1), below: isShut(lines.toReversed(), end - 1, -1) };
}

function goesBelow(target: Target, gap: Gap): boolean {
  const { above, below } = shutOff(target, gap);
  return above === below ? leansForward(gap) : below;
}

/** At a hunk's edge, blank context may be all that shows where a block ends or starts, and the file may not have it there. */
function splitsBlock({ blocks, index, lines: file }: Target, { lines, before, after, start, end }: Gap): boolean {
  const added = lines.find(({ kind, text }) => kind === "add" && !isBlank(text));
  if ((before && after) || !added || lines[0]?.kind !== "context") return false;
  if (!before) return end > 0 && isDecorator(file.at(end - 1));
  const kept = blocks.aroundNew(start, added.text);
  return (
    start < file.count && index.ids[start] !== BLANK && blocks.around(start).some((opener) => !kept.includes(opener))
  );
}

function kindOfGap(pattern: Pattern, anchors: Anchor[], i: number, gap: Gap): FaultKind {
  const { hunk, target } = pattern;
  const { lines, before, after } = gap;
  const [removesAbove, removesBelow] = [before?.line.kind === "remove", after?.line.kind === "remove"];
  if (removesAbove && removesBelow && lines.every(isChange)) return "left_out_of_removal";

  const nextChange = hunk.lines.findIndex((line, position) => position >= (after?.position ?? 0) && isChange(line));
  const holder =
    nextChange < 0 ? undefined : (anchors.find(({ position }) => position >= nextChange) ?? anchors.at(-1));
  const isNamed = (line: number): boolean => target.blocks.nameAt(line) !== undefined;
  const around = holder ? target.blocks.around(holder.at).filter(isNamed) : [];
  if (around.some((opener) => opener >= gap.start && opener < gap.end)) {
    // Skipping from a class's first line into one of its methods is another matter than from one method into the next.
    const left = [...target.blocks.around(gap.start - 1), gap.start - 1].filter(isNamed);
    return left.every((opener) => around.includes(opener)) ? "left_out_at_change" : "left_out_opener";
  }

  const added = new Set(
    hunk.lines.flatMap(({ kind, text }) => (kind === "add" && hasWord(text) ? target.index.idOf(text) : [])),
  );
  if (solidIn(target, gap).some((line) => added.has(target.index.ids[line] ?? BLANK)) && lines.some(isChange))
    return "partly_applied";

  const { above, below } = shutOff(target, gap);
  const touches = lines.some(isChange)
    ? above === below || (above ? removesBelow : removesAbove) || emptiesAmongAdded(lines).size > 0
    : (removesAbove && !above) || (removesBelow && !below);
  return touches || slidesToAChange(pattern, anchors, i) ? "left_out_at_change" : "left_out";
}

/** Among repeated lines, those that were left out could as well be the ones next to a change. */
function slidesToAChange({ hunk, target }: Pattern, anchors: Anchor[], i: number): boolean {
  const { solid, ids } = target.index;
  const rankOf = (anchor: Anchor | undefined): number => firstAtLeast(solid, anchor?.at ?? 0);
  const length = rankOf(anchors[i]) - rankOf(anchors[i - 1]) - 1;
  return [-1, 1].some((step) => {
    for (let next = step < 0 ? i - 1 : i, anchor = anchors[next]; anchor; next += step, anchor = anchors[next]) {
      if (ids[solid[rankOf(anchor) - step * length] ?? -1] !== anchor.id) return false;
      const [from, to] = [anchor.position, anchors[next + step]?.position ?? (step < 0 ? 0 : hunk.lines.length)];
      if (hunk.lines.slice(Math.min(from, to), Math.max(from, to) + 1).some(isChange)) return true;
    }
    return false;
  });
}
