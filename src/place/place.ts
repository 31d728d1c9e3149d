import { changesNothing } from "../patch/model.js";
import { cutOff } from "../patch/parse.js";
import { isBlank } from "../text/lines.js";
import { findApplied } from "./applied.js";
import { choose } from "./choose.js";
import type { Edit, Fit } from "./find/fit.js";
import { Pattern, type Target } from "./find/target.js";
import { inFileOrder } from "./splice.js";
import { type Survey, survey } from "./survey.js";

export type Outcome =
  | { status: "placed"; fit: Fit; pattern: Pattern }
  | { status: "skipped" }
  | { status: "not_found" | "ambiguous"; survey: Survey }
  | { status: "already_applied"; fit: Fit }
  | { status: "overlap"; fit: Fit; other: number };

/** Finds each hunk's place in the file as it is, or the reason that it has none. */
export function place(target: Target): Outcome[] {
  const surveys = target.hunks.map((hunk) => (changesNothing(hunk) ? undefined : survey(new Pattern(hunk, target))));
  choose(surveys.filter((each) => each !== undefined));
  let afterApplied = false;
  const outcomes = surveys.map((each): Outcome => {
    const outcome: Outcome = each ? outcomeOf(each, afterApplied) : { status: "skipped" };
    afterApplied ||= outcome.status === "already_applied";
    return outcome;
  });
  markOverlaps(outcomes);
  return outcomes;
}

function outcomeOf(each: Survey, afterApplied: boolean): Outcome {
  const { pattern, chosen } = each;
  const applied = findApplied(each, afterApplied);
  if (applied) return { status: "already_applied", fit: applied };
  if (!chosen) return { status: each.fits.length > 0 ? "ambiguous" : "not_found", survey: each };
  const { missingContext } = pattern.hunk;
  if (missingContext && !pattern.target.lines.range(chosen.end, chosen.end + missingContext).every(isBlank)) {
    throw cutOff();
  }
  return { status: "placed", fit: chosen, pattern };
}

interface Claim {
  edit: Edit;
  hunk: number;
  fit: Fit;
}

/** Of two hunks that change the same lines, the later one fails. */
function markOverlaps(outcomes: Outcome[]): void {
  const claims: Claim[] = [];
  outcomes.forEach((outcome, hunk) => {
    if (outcome.status === "placed") {
      for (const edit of outcome.fit.edits) claims.push({ edit, hunk, fit: outcome.fit });
    }
  });
  claims.sort((a, b) => inFileOrder(a.edit, b.edit));
  const stands = (claim: Claim): boolean => outcomes[claim.hunk]?.status === "placed";
  let last: Claim | undefined;
  for (const claim of claims) {
    if (!stands(claim)) continue;
    if (last && stands(last) && clash(last, claim)) {
      const [earlier, later]: [Claim, Claim] = last.hunk < claim.hunk ? [last, claim] : [claim, last];
      outcomes[later.hunk] = { status: "overlap", fit: later.fit, other: earlier.hunk };
      last = earlier;
    } else last = claim;
  }
}

/** Two insertions at one point have no order, unless neither has context: then it is the patch's. */
function clash(first: Claim, second: Claim): boolean {
  if (second.edit.start < first.edit.end) return true;
  if (first.edit.start !== second.edit.end) return false;
  const hasContext = [first, second].some(({ fit }) => fit.end > fit.start);
  return hasContext || JSON.stringify(first.edit.added) === JSON.stringify(second.edit.added);
}
