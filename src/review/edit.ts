import { findDifferences } from "../diff/differences.js";
import type { Difference } from "../text/line-map.js";
import type { Lines } from "../text/lines.js";

/** Two versions of a text. */
export class Edit {
  private found?: Difference[];

  constructor(
    readonly before: Lines,
    readonly after: Lines,
    private readonly deadline?: number,
  ) {}

  /** The lines in which they differ, sought on first use. */
  get differences(): Difference[] {
    this.found ??= findDifferences(this.before, this.after, this.deadline);
    return this.found;
  }
}
