/** What a result says of a hunk, and the one refusal that sums up all that failed. That repeats no details. */

import * as z from "zod/mini";
import { type Hint, SurepatchError } from "../../errors.js";
import { plural, quote } from "../../text/phrases.js";
import { excerpts } from "../../text/similarity.js";
import { joinHints } from "../hints.js";
import { TOLERANCES } from "../match/tolerance.js";

const FAILURES = ["not_found", "ambiguous", "already_applied", "overlap"] as const;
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
    /** What had to be overlooked. */
    tolerance: z.optional(z.enum(TOLERANCES)),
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

type FailedStatus = (typeof FAILURES)[number];

/** Most pressing first: a patch is only called already applied when that is all that is wrong with it. */
const VERDICTS: Record<FailedStatus, string> = {
  not_found: "was not found",
  ambiguous: "is ambiguous",
  overlap: "overlaps another",
  already_applied: "is already applied",
};

export const isFailure = (status: string): status is FailedStatus => FAILURES.some((failure) => failure === status);

/** One refusal for all the hunks that failed, which leads with the most pressing. Undefined if none did. */
export function refusalOfMisses(misses: (Miss & { path: string })[]): SurepatchError | undefined {
  const order = Object.keys(VERDICTS);
  const urgency = ({ report }: Miss): number => order.indexOf(report.status);
  const sorted = misses.toSorted((a, b) => urgency(a) - urgency(b));
  const [first] = sorted;
  if (!first || !isFailure(first.report.status)) return undefined;
  const { hunk, status } = first.report;
  const others = misses.length > 1 ? `${plural(misses.length - 1, "other hunk")} failed too.` : "";
  return new SurepatchError(
    status,
    [
      `Hunk ${hunk} of ${first.path} ${VERDICTS[status]}${whereOrByWhom(first.report)}.`,
      detailOf(first.report),
      others,
    ],
    joinHints(sorted.map(({ hint }) => hint)),
  );
}

const whereOrByWhom = ({ change_id, within }: HunkReport): string =>
  change_id === undefined ? (within === undefined ? "" : `, in ${within}`) : `, by change ${change_id}`;

function detailOf({ status, difference, candidates, line }: HunkReport): string {
  if (status === "ambiguous" && candidates)
    return `See ${candidates.length > 1 ? "lines" : "line"} ${candidates.join(", ")}.`;
  if (difference?.expected === undefined || difference.found === undefined) return line ? `See line ${line}.` : "";
  const [expected, found] = excerpts(difference.expected, difference.found, 50).map(quote);
  return `Line ${difference.line} is ${found}, not ${expected}.`;
}
