import { SurepatchError } from "../../errors.js";

/** A few seconds of work. Counting steps, not time, gives the same answer on every machine. */
const STEPS = 100_000_000;

/** Bounds the search for one patch, since many hunks in a very repetitive file defeat any index. */
export class SearchBudget {
  private left = STEPS;

  spend(steps: number): void {
    this.left -= steps;
    if (this.left >= 0) return;
    throw new SurepatchError(
      "too_costly",
      "The hunks resemble too many places in the file to search them all.",
      "Give each hunk its right line numbers, or send fewer hunks at a time.",
    );
  }
}
