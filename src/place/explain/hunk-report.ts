import * as z from "zod/mini";
import type { Hint } from "../../hints.js";

export const FAILURES = ["not_found", "ambiguous", "already_applied", "overlap"] as const;
const LANDINGS = ["found", "moved", "adjusted", "merged", "skipped"] as const;

/** What became of a hunk that did not land verbatim where it said. Hunks and lines count from 1. */
export type HunkReport = z.output<ReturnType<typeof hunkReportSchema>>;

/** Only a list of tools needs the schema itself, so a command never builds it. */
export function hunkReportSchema() {
  const [count, text] = [z.number(), z.string()];
  return z.object({
    hunk: count,
    status: z.enum([...LANDINGS, ...FAILURES]),
    line: z.optional(count),
    /** How far it was from its stated line. */
    offset: z.optional(count),
    /** The `Tolerance` that it took. */
    tolerance: z.optional(text),
    /** Of a hunk that is already applied: the change that made it, or else the function that holds its result. */
    change_id: z.optional(text),
    within: z.optional(text),
    reason: z.optional(text),
    candidates: z.optional(z.array(count)),
    /** The candidates again, each with the function or section that it is in. */
    places: z.optional(z.array(z.object({ line: count, within: text }))),
    /** The file's real lines where the hunk comes closest. */
    nearest: z.optional(z.object({ line: count, within: z.optional(text), text })),
    difference: z.optional(
      z.object({ line: count, expected: z.optional(text), found: z.optional(text), marked: text }),
    ),
  });
}

/** A hunk that failed, and the next step for it. */
export interface Miss {
  report: HunkReport;
  hint: Hint;
}
