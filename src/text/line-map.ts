import type { Range } from "./lines.js";
import { firstAtLeast } from "./lists.js";

/** Lines `oldStart` up to `oldEnd` became lines `newStart` up to `newEnd`. Lines count from 0. */
export interface Difference {
  oldStart: number;
  oldEnd: number;
  newStart: number;
  newEnd: number;
}

/** Follows line numbers through the differences between two texts, which must be in order. */
export class LineMap<Each extends Difference = Difference> {
  private readonly oldEnds: number[];
  private readonly newEnds: number[];

  constructor(readonly differences: Each[]) {
    this.oldEnds = differences.map(({ oldEnd }) => oldEnd);
    this.newEnds = differences.map(({ newEnd }) => newEnd);
  }

  /** The map from the new text back to the old. */
  reversed(): LineMap {
    const swap = ({ oldStart, oldEnd, newStart, newEnd }: Difference): Difference => ({
      oldStart: newStart,
      oldEnd: newEnd,
      newStart: oldStart,
      newEnd: oldEnd,
    });
    return new LineMap(this.differences.map(swap));
  }

  /** The difference that changes or removes an old line, if one does. */
  changing(oldLine: number): Each | undefined {
    const next = this.differences[firstAtLeast(this.oldEnds, oldLine + 1)];
    return next && next.oldStart <= oldLine ? next : undefined;
  }

  /** The new number of an old line. A line that was changed counts as if it had stayed. */
  shifted(oldLine: number): number {
    const above = this.differences[firstAtLeast(this.oldEnds, oldLine + 1) - 1];
    return oldLine + (above ? above.newEnd - above.oldEnd : 0);
  }

  /** The new lines that stand where some old lines stood. They take in the whole of a difference at either end. */
  rangeOf({ start, end }: Range): Range {
    const first = this.changing(start)?.newStart ?? this.shifted(start);
    return { start: first, end: end > start ? (this.changing(end - 1)?.newEnd ?? this.shifted(end - 1) + 1) : first };
  }

  /** The old number of a new line. Undefined if a difference has brought it. */
  originOf(newLine: number): number | undefined {
    const index = firstAtLeast(this.newEnds, newLine + 1);
    const [above, next] = [this.differences[index - 1], this.differences[index]];
    return next && next.newStart <= newLine ? undefined : newLine - (above ? above.newEnd - above.oldEnd : 0);
  }
}
