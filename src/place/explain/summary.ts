/** Sums up the failed hunks of a patch in one refusal. The details stay in their reports, and are not repeated. */

import { SurepatchError } from "../../errors.js";
import { plural, quote } from "../../text/phrases.js";
import { joinHints } from "./hints.js";
import { FAILURES, type HunkReport, type Miss } from "./hunk-report.js";
import { excerpts } from "./line-difference.js";

type FailedStatus = (typeof FAILURES)[number];

/** Most pressing first: a patch is only called already applied when that is all that is wrong with it. */
const VERDICTS: Record<FailedStatus, string> = {
  not_found: "was not found",
  ambiguous: "is ambiguous",
  overlap: "overlaps another",
  already_applied: "is already applied",
};

export const isFailure = (status: string): status is FailedStatus => FAILURES.some((failure) => failure === status);

export function mismatch(misses: (Miss & { path: string })[]): SurepatchError | undefined {
  const order = Object.keys(VERDICTS);
  const urgency = ({ report }: Miss): number => order.indexOf(report.status);
  const sorted = misses.toSorted((a, b) => urgency(a) - urgency(b));
  const [first] = sorted;
  if (!first || !isFailure(first.report.status)) return undefined;
  const { hunk, status } = first.report;
  const others = misses.length > 1 ? `${plural(misses.length - 1, "other hunk")} failed too.` : "";
  return new SurepatchError(
    status,
    [`Hunk ${hunk} of ${first.path} ${VERDICTS[status]}${whenceOf(first.report)}.`, detailOf(first.report), others],
    joinHints(sorted.map(({ hint }) => hint)),
  );
}

const whenceOf = ({ change_id, within }: HunkReport): string =>
  change_id === undefined ? (within === undefined ? "" : `, in ${within}`) : `, by change ${change_id}`;

function detailOf({ status, difference, candidates, line }: HunkReport): string {
  if (status === "ambiguous" && candidates)
    return `See ${candidates.length > 1 ? "lines" : "line"} ${candidates.join(", ")}.`;
  if (difference?.expected === undefined || difference.found === undefined) return line ? `See line ${line}.` : "";
  const [expected, found] = excerpts(difference.expected, difference.found, 50).map(quote);
  return `Line ${difference.line} is ${found}, not ${expected}.`;
}
