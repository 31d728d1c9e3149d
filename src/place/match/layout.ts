/**
 * Once a hunk's solid lines have their places, its blank and added lines go in the gaps between them.
 *
 * A solid line is an old line that is not blank, and in its place it is an **anchor**. Between two anchors the hunk and
 * the file need not agree. The file may have more blank lines or fewer, or solid lines that the hunk leaves out. So for
 * each gap this decides on which side of such lines the changes go, and whether that is a fault.
 *
 *     file            hunk             result
 *     import os        import os       import os
 *                     +@cache
 *     def f():         def f():        @cache
 *                                      def f():
 *
 * Here the gap has one line of the file and one of the hunk. A decorator belongs to the line below, so it follows the
 * blank line.
 */

import { asAdded, countsAreRight, emptiesAmongAdded, type HunkLine, isChange } from "../../patch/model.js";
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

/** The hunk's `lines` between two anchors, and the file's from `start` to `end`. At the hunk's edge one anchor is missing. */
interface Gap {
  lines: HunkLine[];
  before: Anchor | undefined;
  after: Anchor | undefined;
  start: number;
  end: number;
  /** The empty lines that are added if the file lacks them. */
  maybeAdded: Set<HunkLine>;
}

/**
 * Gives every line of the hunk its line of the file. The faults are mostly the file's lines that the hunk leaves out.
 * Undefined where a change has no position.
 */
export function layOut(pattern: Pattern, anchors: Anchor[]): { steps: Step[]; faults: Fault[] } | undefined {
  const { hunk, target } = pattern;
  const steps: Step[][] = [];
  const faults: Fault[] = [];
  for (let i = 0; i <= anchors.length; i++) {
    const [before, after] = [anchors[i - 1], anchors[i]];
    const lines = hunk.lines.slice(before ? before.position + 1 : 0, after?.position);
    // An empty line beside an added one may be an added line that lost its `+`. Not so if the counts are right, or at the
    // hunk's edge, where it may only set the hunk apart. Then only one between two added lines may be.
    const isOpen = before && after && !countsAreRight(hunk);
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
    // A `...` in the hunk owns up to what it leaves out, and is a fault of its own.
    if (at === undefined || lines.some(({ kind, text }) => kind === "context" && isElision(text))) continue;
    faults.push({ kind: kindOfGap(pattern, anchors, i, gap), at, lines: leftOut.length });
  }
  return { steps: steps.flat(), faults };
}

/**
 * The empty lines that touch an added line, above it or below. Models trim the lone `+` of an added blank line, as they
 * do the space of a blank context line, so these may be either.
 */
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

/** The file's lines in a gap that are not blank. */
const solidIn = ({ index: { solid } }: Target, { start, end }: Gap): Int32Array =>
  solid.subarray(firstAtLeast(solid, start), firstAtLeast(solid, end));

/** How many blank lines in a row the file has, from `line` up (`direction` -1) or down (1). */
function blanksFrom({ index }: Target, line: number, direction: number, most: number): number {
  let count = 0;
  while (count < most && index.ids[line + count * direction] === BLANK) count++;
  return count;
}

/**
 * Places the hunk's lines of one gap. Where only blank lines lie between the anchors, that is one run.
 *
 * Otherwise something stands between them: lines of the file that the hunk leaves out, or context that the file lacks.
 * The gap's lines are then split into a head, which stays with the anchor above, and a tail, which stays with the one
 * below. Context that the file lacks is where they are split. Without any, they all go to one side.
 *
 * A change has no position if it is in neither part, or if its part has no anchor. Nor have two changes that only
 * lacking context keeps apart, since that line more likely lost its `+`:
 *
 *      a
 *     +x
 *      y      not in the file
 *     +z
 *      b
 */
function fill(target: Target, gap: Gap, leavesOut: boolean): Step[] | undefined {
  const { lines, before, after, start, end } = gap;
  const isLacking = ({ kind, text }: HunkLine): boolean => kind === "context" && !isBlank(text);
  const [first, last] = [lines.findIndex(isLacking), lines.findLastIndex(isLacking)];
  const lacksContext = first >= 0;
  const hasOnlyBlanks = !lacksContext && !leavesOut;
  if (before && after && hasOnlyBlanks) return amongBlanks(gap);

  const isAllTail = !before || (after && goesBelow(target, gap));
  const split = isAllTail ? 0 : lines.length;
  const head = lines.slice(0, lacksContext ? first : split);
  const tail = lines.slice(lacksContext ? last + 1 : split);
  const homeless = [before ? [] : head, lacksContext ? lines.slice(first, last) : [], after ? [] : tail];
  if (homeless.some((run) => run.some(isChange))) return undefined;
  if (!leavesOut && head.some(isChange) && tail.some(isChange)) return undefined;

  const blanksAtStart = blanksFrom(target, start, 1, head.length);
  const blanksAtEnd = blanksFrom(target, end - 1, -1, tail.length);
  const above = before ? amongBlanks({ ...gap, lines: head, after: undefined, end: start + blanksAtStart }) : [];
  const below = after ? amongBlanks({ ...gap, lines: tail, before: undefined, start: end - blanksAtEnd }) : [];
  return above && below && [...above, ...below];
}

/**
 * Lays a gap's lines on a run of blank lines of the file. Those that the hunk removes must be there. Its blank context
 * takes what is left, and is forgotten where the file has no more. But an empty line that may be an added one comes
 * last in that queue, and is added if none is left for it. So this hunk gives the same result whether or not the file
 * has a blank line between `a` and `b`:
 *
 *      a
 *     +x
 *
 *     +y
 *      b
 */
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
  const unshown = spare - kept.size;
  return stepsFrom(present, leansForward(gap) ? start + unshown : start);
}

/**
 * Whether added lines belong with the anchor below, so that lines which the hunk leaves out go above them. The first of
 * these that applies decides:
 *
 * 1. At the hunk's edge they stay with the one anchor that they have.
 * 2. Beside a removed line they stay with that, since they replace it. The one above comes first.
 * 3. After a blank line, they belong below if they touch that anchor. Before blank context, they belong above.
 * 4. A decorator belongs with what it decorates, and a list's new first item with its list: `+- a` between `## Title`
 *    and `- b`.
 * 5. Lines that start with text and end in a blank line of their own, as a new function does, go right above the anchor
 *    below. The file's blank lines then set them apart from the one above.
 * 6. They belong below if they are indented as that anchor is, and unlike the one above.
 *
 * Otherwise they follow the anchor above.
 */
function leansForward({ lines, before, after }: Gap): boolean {
  if (!before || !after) return !before;
  if (before.line.kind === "remove" || after.line.kind === "remove") return before.line.kind !== "remove";
  const [first, last] = [lines[0], lines.at(-1)];
  const endsInAddedText = last?.kind === "add" && !isBlank(last.text);
  if (first?.kind !== "add" || isBlank(first.text)) return endsInAddedText;
  if (last?.kind !== "add") return false;
  const startsList = LIST_ITEM.test(last.text) && LIST_ITEM.test(after.line.text) && !LIST_ITEM.test(before.line.text);
  if (isDecorator(last.text) || startsList || isBlank(last.text)) return true;
  const indent = indentOf(first.text);
  return indent !== indentOf(before.line.text) && indent === indentOf(after.line.text);
}

/**
 * Whether a blank line that both have shuts the changes at the gap's top, or its bottom, off from what is left out.
 * Here `x` is shut off above: it belongs to the paragraph of `a`, whatever comes after the blank line.
 *
 *     file        hunk
 *     a            a
 *                 +x
 *     (blank)      (blank)
 *     other
 *     b            b
 */
function shutOff(target: Target, { lines, start, end }: Gap): { above: boolean; below: boolean } {
  const isShut = (run: HunkLine[], line: number, direction: number): boolean => {
    const changed = run.slice(0, run.findLastIndex(isChange) + 1);
    const needed = changed.filter(({ kind }) => kind !== "add").length;
    return changed.length < run.length && blanksFrom(target, line, direction, needed + 1) > needed;
  };
  return { above: isShut(lines, start, 1), below: isShut(lines.toReversed(), end - 1, -1) };
}

/**
 * Whether a gap's lines go below the file's lines that the hunk leaves out. A blank line that both have is the surest
 * sign.
 */
function goesBelow(target: Target, gap: Gap): boolean {
  const { above, below } = shutOff(target, gap);
  return above === below ? leansForward(gap) : below;
}

/**
 * At a hunk's edge, blank context may be all that shows where a block ends or starts, and the file may not have it
 * there. Say that a hunk adds the section `[b]` after `x` and a blank line, but in the file `y` now follows `x` at
 * once. Then `[b]` would take `y` away from `[a]`. At a hunk's top, the same goes for a decorator and its function.
 *
 *     file        hunk
 *     [a]
 *     x            x
 *                  (blank)
 *                 +[b]
 *     y
 */
function splitsBlock({ blocks, index, lines: file }: Target, { lines, before, after, start, end }: Gap): boolean {
  const added = lines.find(({ kind, text }) => kind === "add" && !isBlank(text));
  const isAtEdge = !before || !after;
  const startsWithContext = lines[0]?.kind === "context";
  if (!isAtEdge || !added || !startsWithContext) return false;
  if (!before) return end > 0 && isDecorator(file.at(end - 1));
  const kept = blocks.aroundNew(start, added.text);
  const goesOnAtOnce = start < file.count && index.ids[start] !== BLANK;
  return goesOnAtOnce && blocks.around(start).some((opener) => !kept.includes(opener));
}

/**
 * What it means that a hunk leaves out the file's lines in the gap above anchor `i`. The gravest comes first:
 *
 * - They stand between two removed lines, so nobody knows whether they were to go too.
 * - One of them opens the function that the next change is in.
 * - One of them is a line that the hunk adds, so it is partly applied.
 * - They touch a change, which could go on either side of them.
 *
 * Otherwise they stand among context, where a model often skips a line, and do no harm.
 */
function kindOfGap(pattern: Pattern, anchors: Anchor[], i: number, gap: Gap): FaultKind {
  const isAmidRemoval = isRemoved(gap.before) && isRemoved(gap.after) && gap.lines.every(isChange);
  if (isAmidRemoval) return "left_out_of_removal";
  const withOpener = kindOfLeftOutOpener(pattern, anchors, gap);
  if (withOpener) return withOpener;
  if (holdsAnAddedLine(pattern, gap) && gap.lines.some(isChange)) return "partly_applied";
  const isAtChange = touchesAChange(pattern.target, gap) || slidesToAChange(pattern, anchors, i);
  return isAtChange ? "left_out_at_change" : "left_out";
}

const isRemoved = (anchor: Anchor | undefined): boolean => anchor?.line.kind === "remove";

/**
 * The fault of a gap that holds the first line of a function in which the hunk's next change is. Undefined for any other.
 * To skip from a class's first line into one of its methods is a guess. To skip from one function into the next shows
 * that the hunk was stitched together from two:
 *
 *     file        hunk
 *     def f():
 *       a            a
 *     def g():
 *       b            b
 *       c         -  c
 */
function kindOfLeftOutOpener(
  { hunk, target: { blocks } }: Pattern,
  anchors: Anchor[],
  gap: Gap,
): FaultKind | undefined {
  const gapEnd = gap.after?.position ?? 0;
  const nextChange = hunk.lines.findIndex((line, position) => position >= gapEnd && isChange(line));
  if (nextChange < 0) return undefined;
  const atChange = anchors.find(({ position }) => position >= nextChange) ?? anchors.at(-1);
  const isNamed = (line: number): boolean => blocks.nameAt(line) !== undefined;
  const aroundChange = atChange ? blocks.around(atChange.at).filter(isNamed) : [];
  if (!aroundChange.some((opener) => opener >= gap.start && opener < gap.end)) return undefined;
  const aboveGap = [...blocks.around(gap.start - 1), gap.start - 1].filter(isNamed);
  return aboveGap.every((opener) => aroundChange.includes(opener)) ? "left_out_at_change" : "left_out_opener";
}

/** Whether the file's lines in a gap include one that the hunk adds. Brackets do not count. */
function holdsAnAddedLine({ hunk, target }: Pattern, gap: Gap): boolean {
  const { index } = target;
  const added = new Set(
    hunk.lines.flatMap(({ kind, text }) => (kind === "add" && hasWord(text) ? index.idOf(text) : [])),
  );
  return solidIn(target, gap).some((line) => added.has(index.ids[line] ?? BLANK));
}

/** Whether a change stands beside the lines that are left out, with no blank line to show on which side it belongs. */
function touchesAChange(target: Target, gap: Gap): boolean {
  const { lines, before, after } = gap;
  const { above, below } = shutOff(target, gap);
  const touchesRemovalAbove = isRemoved(before) && !above;
  const touchesRemovalBelow = isRemoved(after) && !below;
  if (!lines.some(isChange)) return touchesRemovalAbove || touchesRemovalBelow;
  const hasNoOneSide = above === below;
  // An empty line among added ones may be one of them, and then it shuts off nothing.
  const hasUnsureBlank = emptiesAmongAdded(lines).size > 0;
  return hasNoOneSide || touchesRemovalAbove || touchesRemovalBelow || hasUnsureBlank;
}

/**
 * Among repeated lines, those that were left out could as well be the ones next to a change. Say that a hunk has
 * `first()`, `+new()`, `tick()`, `stop()`, and the file has `tick()` twice. The second seems to be left out, away from
 * the change. But it may be the first, and then `new()` has two places.
 *
 * So this slides the gap up, and then down, past each anchor that repeats its lines, and tells whether it meets a
 * change.
 */
function slidesToAChange({ hunk, target }: Pattern, anchors: Anchor[], i: number): boolean {
  const { solid, ids } = target.index;
  const rankOf = (anchor: Anchor | undefined): number => firstAtLeast(solid, anchor?.at ?? 0);
  const length = rankOf(anchors[i]) - rankOf(anchors[i - 1]) - 1;
  return [-1, 1].some((step) => {
    for (let next = step < 0 ? i - 1 : i, anchor = anchors[next]; anchor; next += step, anchor = anchors[next]) {
      const acrossGap = solid[rankOf(anchor) - step * length] ?? -1;
      if (ids[acrossGap] !== anchor.id) return false;
      const edge = step < 0 ? 0 : hunk.lines.length;
      const [from, to] = [anchor.position, anchors[next + step]?.position ?? edge];
      if (hunk.lines.slice(Math.min(from, to), Math.max(from, to) + 1).some(isChange)) return true;
    }
    return false;
  });
}
