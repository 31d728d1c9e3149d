/** How a text has changed since it was read, and where its lines have gone. No line is taken for another that only looks the same. */

import { once } from "../once.js";
import { Blocks } from "../structure/blocks.js";
import { stepOf } from "../structure/indent-style.js";
import { type Difference, LineMap } from "../text/line-map.js";
import { hasWord, isBlank, type Lines, overlap, type Range } from "../text/lines.js";
import { firstAtLeast } from "../text/lists.js";
import { findDifferences } from "./differences.js";

const BRANCH = /^\s*(?:else|elif|except|catch|finally)\b/;

/** A difference, with every line of the old text that it might equally well have touched. */
export interface DifferenceWithReach extends Difference {
  reach: Range;
}

/**
 * What an edit needs of the lines right above and below it.
 *
 * They must be `unchanged` where the edit's place is known only from them. If `b` is to go between `a` and `c`, and
 * someone has put `x` there, nothing says whether `b` goes before `x` or after it, or whether `x` has taken its job.
 * They may be `any` where the edit names its own lines, as a line edit or a mere removal does.
 */
export type Neighbours = "unchanged" | "any";

/** A `LineMap` that also knows the blocks of both texts, and so when a line cannot safely be followed. */
export class Drift extends LineMap<DifferenceWithReach> {
  private readonly reachEnds: number[];
  private readonly newStarts: number[];
  private readonly blocks: { before?: Blocks; after?: Blocks } = {};
  private pairs: { before: Map<string, number>; after: Map<string, number> } | undefined;
  private readonly isIndentedAnew = once(
    () => stepOf(this.before.range(0, Infinity)) !== stepOf(this.after.range(0, Infinity)),
  );

  constructor(
    readonly before: Lines,
    readonly after: Lines,
    private readonly fileName: string,
  ) {
    super(differencesBetween(before, after));
    this.reachEnds = this.differences.map(({ reach }) => reach.end);
    this.newStarts = this.differences.map(({ newStart }) => newStart);
  }

  /** The differences that reach into a range of old lines, or up to its edge. */
  touching({ start, end }: Range): DifferenceWithReach[] {
    const first = firstAtLeast(this.reachEnds, start);
    let last = first;
    while ((this.differences[last]?.reach.start ?? Infinity) <= end) last++;
    return this.differences.slice(first, last);
  }

  /**
   * As `touching`, but a whole function that has come or gone nearby reaches no further than it is. If it ends as its
   * neighbour does, it could slide into that. But the neighbour's lines would then have changed their function.
   */
  likelyTouching(range: Range): DifferenceWithReach[] {
    return this.touching(range).flatMap((difference) => {
      const { oldStart, oldEnd, newStart, newEnd, reach } = difference;
      if (reach.start === oldStart && reach.end === oldEnd) return difference;
      const blocks = this.blocksOf("before");
      const own = blocks.around(range.start).flatMap((line) => blocks.nameAt(line) ?? []);
      const texts = [...this.before.range(oldStart, oldEnd), ...this.after.range(newStart, newEnd)];
      const names = texts.flatMap((text) => blocks.nameOf(text) ?? []);
      if (own.length === 0 || names.length === 0 || names.some((name) => own.includes(name))) return difference;
      const touches = oldStart <= range.end && range.start <= oldEnd;
      return touches ? { ...difference, reach: { start: oldStart, end: oldEnd } } : [];
    });
  }

  /**
   * Carries an edit over: it answers where the old lines that the edit replaces are now, or the point where it inserts.
   * Undefined if the edit collides with a difference. Patches, line edits and undos all ask here.
   */
  carry(edit: Range, neighbours: Neighbours): Range | undefined {
    if (neighbours === "unchanged" && this.likelyTouching(edit).length > 0) return undefined;
    // An insertion has no lines of its own, so it always goes with the line above it.
    const above = neighbours === "unchanged" || edit.start === edit.end ? 1 : 0;
    const below = neighbours === "unchanged" ? 1 : 0;
    const needed = { start: Math.max(0, edit.start - above), end: Math.min(this.before.count, edit.end + below) };
    if (needed.end === 0) return edit;
    const followed = this.follow(needed);
    if (!followed) return undefined;
    const shift = followed.start - needed.start;
    return { start: edit.start + shift, end: edit.end + shift };
  }

  /** The function or section that a line is in. */
  within(text: "before" | "after", line: number): string {
    return this.blocksOf(text).within(line);
  }

  /**
   * Whether two equal lines are so only by chance, in a file that has been indented anew. Once four spaces have become
   * two, a line in a loop looks just as its twin above the loop did.
   */
  isAtOtherLevel(oldLine: number, newLine: number): boolean {
    const [was, is] = [this.blocksOf("before").around(oldLine), this.blocksOf("after").around(newLine)];
    return was.length !== is.length && this.isIndentedAnew();
  }

  /** A new line that stands in a block which one of the lines in `range` opens. Both count in the new text. */
  addedUnder({ start, end }: Range): number | undefined {
    const blocks = this.blocksOf("after");
    let blockEnd = end;
    for (let line = start; line < end; line++) blockEnd = Math.max(blockEnd, blocks.rangeAt(line).end);
    for (let i = firstAtLeast(this.newStarts, end); (this.newStarts[i] ?? Infinity) < blockEnd; i++) {
      const { newStart = 0, newEnd = 0 } = this.differences[i] ?? {};
      const solid = this.after.range(newStart, Math.min(newEnd, blockEnd)).findIndex(hasWord);
      if (solid >= 0) return newStart + solid;
    }
    return undefined;
  }

  /**
   * A new line that belongs to a block which a range of old lines holds whole: a further line of it, or a further
   * branch. The range must have been carried over. With `isRemoved`, a line that opened no block then counts as one.
   */
  grownBelow(range: Range, isRemoved: boolean): number | undefined {
    const [blocks, shift] = [this.blocksOf("before"), this.shifted(range.start) - range.start];
    const run = this.touching({ start: range.end, end: range.end }).find(({ oldStart }) => oldStart === range.end);
    const next = run && run.newStart + this.after.range(run.newStart, run.newEnd).findIndex(hasWord);
    const branch = next !== undefined && BRANCH.test(this.after.at(next)) ? next : undefined;
    for (let line = range.start; line < range.end; line++) {
      const { end } = blocks.rangeAt(line);
      if (!(isRemoved || blocks.opens(line)) || !this.before.range(range.end, end).every(isBlank)) continue;
      const added = this.addedUnder({ start: line + shift, end: line + shift + 1 });
      if (added !== undefined) return added;
      const continues = branch !== undefined && this.blocksOf("after").depthAt(branch) === blocks.depthAt(line);
      if (continues && end >= range.end) return branch;
    }
    return undefined;
  }

  blocksOf(text: "before" | "after"): Blocks {
    this.blocks[text] ??= new Blocks(this[text], this.fileName);
    return this.blocks[text];
  }

  /** Where a range of old lines now is. Undefined if it was touched, is in another function, or may be a look-alike's. */
  private follow(range: Range): Range | undefined {
    if (this.likelyTouching(range).some(({ reach }) => overlap(reach, range))) return undefined;
    const shift = this.shifted(range.start) - range.start;
    const followed = { start: range.start + shift, end: range.end + shift };
    if (this.differences.length === 0) return followed;

    const [first, last] = [range.start, range.end - 1];
    const isElsewhere = (line: number): boolean =>
      this.within("before", line) !== this.within("after", line + shift) || this.isAtOtherLevel(line, line + shift);
    if (isElsewhere(first) || isElsewhere(last)) return undefined;
    return this.hasMoved(first, -1, shift) || this.hasMoved(last, 1, shift) ? undefined : followed;
  }

  /** The line has another neighbour now, while it and its old neighbour stand together somewhere else. */
  private hasMoved(line: number, step: number, shift: number): boolean {
    const pair = pairAt(this.before, line, step);
    if (pair === undefined || pair === pairAt(this.after, line + shift, step)) return false;
    this.pairs ??= { before: countPairs(this.before), after: countPairs(this.after) };
    return (this.pairs.after.get(pair) ?? 0) >= (this.pairs.before.get(pair) ?? 0);
  }
}

/** A line with its neighbour above (`step` -1) or below (1), in their order. Undefined if either is blank. */
function pairAt(lines: Lines, line: number, step: number): string | undefined {
  const first = Math.min(line, line + step);
  const pair = first < 0 ? [] : lines.range(first, first + 2);
  return pair.length < 2 || pair.some(isBlank) ? undefined : pair.join("\n");
}

function countPairs(lines: Lines): Map<string, number> {
  const counts = new Map<string, number>();
  for (let line = 0; line < lines.count; line++) {
    const pair = pairAt(lines, line, 1);
    if (pair !== undefined) counts.set(pair, (counts.get(pair) ?? 0) + 1);
  }
  return counts;
}

/** As `findDifferences`, each with its reach. */
export function differencesBetween(before: Lines, after: Lines): DifferenceWithReach[] {
  return findDifferences(before, after).map((difference, i, all) => {
    const free = { start: all[i - 1]?.oldEnd ?? 0, end: all[i + 1]?.oldStart ?? before.count };
    return { ...difference, reach: reachOf(difference, before, after, free) };
  });
}

/** Among repeated lines, a diff cannot tell where an insertion or deletion really was: it can slide. */
function reachOf({ oldStart, oldEnd, newStart, newEnd }: Difference, before: Lines, after: Lines, free: Range): Range {
  if (oldStart < oldEnd && newStart < newEnd) return { start: oldStart, end: oldEnd };
  const [text, start, end] = oldStart < oldEnd ? [before, oldStart, oldEnd] : [after, newStart, newEnd];
  const same = (i: number, j: number): boolean => text.matches(i, text, j);
  let [up, down] = [0, 0];
  while (oldStart - up > free.start && same(start - up - 1, end - up - 1)) up++;
  while (oldEnd + down < free.end && same(start + down, end + down)) down++;
  return { start: oldStart - up, end: oldEnd + down };
}
