import type { Edit, Fit } from "../match/fit.js";
import { inFileOrder } from "../splice.js";
import type { Verdict } from "./verdict.js";

interface Claim {
  edit: Edit;
  hunk: number;
  fit: Fit;
}

/** Of two hunks that change the same lines, the later one fails. Answers with the earlier one for each such hunk. */
export function overlapsAmong(verdicts: Verdict[]): Map<number, number> {
  const claims: Claim[] = [];
  for (const verdict of verdicts) {
    if (verdict.status !== "lands") continue;
    const { findings, fit } = verdict;
    for (const edit of fit.edits) claims.push({ edit, hunk: findings.index, fit });
  }
  claims.sort((a, b) => inFileOrder(a.edit, b.edit));
  const overlaps = new Map<number, number>();
  let last: Claim | undefined;
  for (const claim of claims) {
    if (overlaps.has(claim.hunk)) continue;
    if (last && !overlaps.has(last.hunk) && clash(last, claim)) {
      const [earlier, later]: [Claim, Claim] = last.hunk < claim.hunk ? [last, claim] : [claim, last];
      overlaps.set(later.hunk, earlier.hunk);
      last = earlier;
    } else last = claim;
  }
  return overlaps;
}

/** Two insertions at one point have no order, unless neither has context: then it is the patch's. */
function clash(first: Claim, second: Claim): boolean {
  if (second.edit.start < first.edit.end) return true;
  if (first.edit.start !== second.edit.end) return false;
  const hasContext = [first, second].some(({ fit }) => fit.end > fit.start);
  return hasContext || JSON.stringify(first.edit.added) === JSON.stringify(second.edit.added);
}
