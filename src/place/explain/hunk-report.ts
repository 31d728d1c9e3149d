import type { Hint } from "../../hints.js";
import type { Tolerance } from "../match/tolerance.js";

export const FAILURES = ["not_found", "ambiguous", "already_applied", "overlap"] as const;
export const LANDINGS = ["found", "moved", "adjusted", "merged", "skipped"] as const;

/** What became of a hunk that did not land verbatim where it said. Hunks and lines count from 1. */
export interface HunkReport {
  hunk: number;
  status: (typeof FAILURES)[number] | (typeof LANDINGS)[number];
  line?: number;
  /** How far it was from its stated line. */
  offset?: number;
  /** What had to be overlooked. */
  tolerance?: Tolerance;
  /** Of a hunk that is already applied: the change that made it, or else the function that holds its result. */
  change_id?: string;
  within?: string;
  reason?: string;
  candidates?: number[];
  /** The candidates again, each with the function or section that it is in. */
  places?: { line: number; within: string }[];
  /** The file's real lines where the hunk comes closest. */
  nearest?: { line: number; within?: string; text: string };
  difference?: { line: number; expected?: string; found?: string; marked: string };
}

/** A hunk that failed, and the next step for it. */
export interface Miss {
  report: HunkReport;
  hint: Hint;
}
