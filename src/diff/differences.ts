/** Finds the lines in which two texts differ. */

import { diffArrays } from "diff";
import type { Difference } from "../text/line-map.js";
import type { Lines } from "../text/lines.js";
import { numberLines } from "./numbering.js";

/** The general algorithm is quadratic. Past these bounds a region is replaced whole: longer, but still right. */
const TIME_BUDGET_MS = 2000;
const LONGEST_EDIT = 3000;
/** Below this many lines the general algorithm is quick, and its diff the shortest. */
const SMALL_REGION = 40;
const RUN = 256;

/** When a diff that starts now must stop looking for a shorter answer. Many files can share one. */
export const diffDeadline = (): number => performance.now() + TIME_BUDGET_MS;

/** The changes that turn one text into another, in order. */
export function findDifferences(before: Lines, after: Lines, deadline = diffDeadline()): Difference[] {
  const region = changedRegion(before, after);
  const [oldSize, newSize] = [region.oldEnd - region.oldStart, region.newEnd - region.newStart];
  if (oldSize === 0 || newSize === 0) return oldSize + newSize > 0 ? [region] : [];
  const { a, b, distinct } = numberLines(before, { start: region.oldStart, end: region.oldEnd }, after, {
    start: region.newStart,
    end: region.newEnd,
  });
  return new Differ(a, b, distinct, deadline).run(region);
}

/** What lies between the lines that two texts share at their start, and those at their end. */
export const changedRegion = (before: Lines, after: Lines): Difference =>
  trim(withoutEqualRuns(before, after), (i, j) => before.matches(i, after, j));

/** Most of a large file is the same at both ends, and Node compares many lines at once far faster than we do each. */
function withoutEqualRuns(before: Lines, after: Lines): Difference {
  const isEqual = (oldLine: number, newLine: number): boolean =>
    before.slice(oldLine, oldLine + RUN).equals(after.slice(newLine, newLine + RUN));
  let [start, oldEnd, newEnd] = [0, before.count, after.count];
  const hasRoom = (): boolean => start + RUN <= Math.min(oldEnd, newEnd);
  while (hasRoom() && isEqual(start, start)) start += RUN;
  // The head is trimmed first, so that a repeated line counts as added after its twins.
  while (start < Math.min(oldEnd, newEnd) && before.matches(start, after, start)) start++;
  for (; hasRoom() && isEqual(oldEnd - RUN, newEnd - RUN); oldEnd -= RUN) newEnd -= RUN;
  return { oldStart: start, oldEnd, newStart: start, newEnd };
}

function trim(region: Difference, same: (oldLine: number, newLine: number) => boolean): Difference {
  let { oldStart, oldEnd, newStart, newEnd } = region;
  for (; oldStart < oldEnd && newStart < newEnd && same(oldStart, newStart); oldStart++) newStart++;
  for (; oldStart < oldEnd && newStart < newEnd && same(oldEnd - 1, newEnd - 1); oldEnd--) newEnd--;
  return { oldStart, oldEnd, newStart, newEnd };
}

/** Lines that are the same on both sides, as parallel rising lists. */
interface Matches {
  old: ArrayLike<number>;
  new: ArrayLike<number>;
}

const NOWHERE = -1;
const REPEATED = -2;

class Differ {
  /** For each distinct line, where it is in the region at hand. */
  private readonly inOld: Int32Array;
  private readonly inNew: Int32Array;

  constructor(
    private readonly a: Int32Array,
    private readonly b: Int32Array,
    distinctLines: number,
    private readonly deadline: number,
  ) {
    this.inOld = new Int32Array(distinctLines).fill(NOWHERE);
    this.inNew = new Int32Array(distinctLines).fill(NOWHERE);
  }

  run(whole: Difference): Difference[] {
    const changes: Difference[] = [];
    const pending = [whole];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const region = trim(next, (i, j) => this.a[i] === this.b[j]);
      const oldSize = region.oldEnd - region.oldStart;
      const newSize = region.newEnd - region.newStart;
      const matches =
        oldSize * newSize > 1 && (next === whole || performance.now() < this.deadline) ? this.match(region) : undefined;
      if (matches?.old.length) splitAt(region, matches, pending);
      else if (oldSize + newSize > 0) changes.push(region);
    }
    return changes;
  }

  private match(region: Difference): Matches {
    const oldLines = this.a.subarray(region.oldStart, region.oldEnd);
    const newLines = this.b.subarray(region.newStart, region.newEnd);
    locate(oldLines, region.oldStart, this.inOld);
    locate(newLines, region.newStart, this.inNew);
    const unique = oldLines.length + newLines.length > SMALL_REGION ? this.matchUnique(region) : undefined;
    const matches = unique?.old.length ? unique : this.matchAll(region);
    for (const id of oldLines) this.inOld[id] = NOWHERE;
    for (const id of newLines) this.inNew[id] = NOWHERE;
    return matches;
  }

  /** Patience diff: the lines that occur once on each side, as far as they keep their order. */
  private matchUnique({ oldStart, oldEnd }: Difference): Matches {
    const [old, fresh] = [new Int32Array(oldEnd - oldStart), new Int32Array(oldEnd - oldStart)];
    let count = 0;
    for (let i = oldStart; i < oldEnd; i++) {
      const id = this.a[i] ?? 0;
      const j = this.inNew[id] ?? NOWHERE;
      if (j < 0 || this.inOld[id] !== i) continue;
      old[count] = i;
      fresh[count++] = j;
    }
    const kept = longestRise(fresh.subarray(0, count));
    return { old: kept.map((k) => old[k] ?? 0), new: kept.map((k) => fresh[k] ?? 0) };
  }

  private matchAll(region: Difference): Matches {
    const oldShared = sharedLines(this.a, region.oldStart, region.oldEnd, this.inNew);
    const newShared = sharedLines(this.b, region.newStart, region.newEnd, this.inOld);
    const matches: Record<keyof Matches, number[]> = { old: [], new: [] };
    if (oldShared.length === 0 || performance.now() >= this.deadline) return matches;
    const parts = diffArrays(oldShared, newShared, {
      comparator: (i, j) => this.a[i] === this.b[j],
      maxEditLength: LONGEST_EDIT,
      timeout: this.deadline - performance.now(),
    });
    let [i, j] = [0, 0];
    for (const { added, removed, count } of parts ?? []) {
      for (let k = 0; k < count && !added && !removed; k++) {
        matches.old.push(oldShared[i + k] ?? 0);
        matches.new.push(newShared[j + k] ?? 0);
      }
      if (!added) i += count;
      if (!removed) j += count;
    }
    return matches;
  }
}

function locate(ids: Int32Array, start: number, places: Int32Array): void {
  ids.forEach((id, i) => {
    places[id] = places[id] === NOWHERE ? start + i : REPEATED;
  });
}

function sharedLines(ids: Int32Array, start: number, end: number, placesInOther: Int32Array): number[] {
  const lines: number[] = [];
  for (let i = start; i < end; i++) {
    if (placesInOther[ids[i] ?? 0] !== NOWHERE) lines.push(i);
  }
  return lines;
}

/** Pushes the gaps between matches, last first, so that they are popped in order. */
function splitAt(region: Difference, matches: Matches, pending: Difference[]): void {
  let { oldEnd, newEnd } = region;
  for (let k = matches.old.length - 1; k >= -1; k--) {
    const i = matches.old[k] ?? region.oldStart - 1;
    const j = matches.new[k] ?? region.newStart - 1;
    if (i + 1 < oldEnd || j + 1 < newEnd) pending.push({ oldStart: i + 1, oldEnd, newStart: j + 1, newEnd });
    oldEnd = i;
    newEnd = j;
  }
}

/** The indexes of a longest rising subsequence of `values`. */
function longestRise(values: Int32Array): Int32Array {
  const [tails, previous] = [new Int32Array(values.length), new Int32Array(values.length)];
  const tailOf = (length: number): number => values[tails[length] ?? 0] ?? 0;
  let longest = 0;
  for (let k = 0; k < values.length; k++) {
    const value = values[k] ?? 0;
    let low = longest > 0 && tailOf(longest - 1) < value ? longest : 0;
    for (let high = longest; low < high; ) {
      const middle = (low + high) >> 1;
      if (tailOf(middle) < value) low = middle + 1;
      else high = middle;
    }
    previous[k] = low > 0 ? (tails[low - 1] ?? 0) : 0;
    tails[low] = k;
    if (low === longest) longest++;
  }
  for (let length = longest - 1; length > 0; length--) tails[length - 1] = previous[tails[length] ?? 0] ?? 0;
  return tails.subarray(0, longest);
}

/** Two versions of a text, whose differences are sought only when they are asked for. */
export class TextPair {
  private found?: Difference[];

  constructor(
    readonly before: Lines,
    readonly after: Lines,
    private readonly deadline?: number,
  ) {}

  get differences(): Difference[] {
    this.found ??= findDifferences(this.before, this.after, this.deadline);
    return this.found;
  }
}
