import { SurepatchError } from "../errors.js";
import type { Hunk, HunkLine } from "../patch/model.js";
import { formatSize } from "../text/phrases.js";
import { diffDeadline } from "./differences.js";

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
