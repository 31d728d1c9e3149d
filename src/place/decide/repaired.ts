/** Tries the repairs on the hunks that are not in the file as they are written. */

import { REPAIRS, type Repair } from "../../patch/read/repairs.js";
import { findAll } from "../clues/find-all.js";
import { type Fit, flawsOf, sameEdits } from "../match/fit.js";
import { Target } from "../match/target.js";
import { decideAll } from "./decide.js";
import type { Verdict } from "./verdict.js";

/** A repair may search the whole file for each hunk, so it is not tried where that would read more bytes than this. */
const MOST_BYTES = 1e9;

/** The verdicts, in which each hunk that fits once it is repaired has that for its guess. */
export function withRepairs(verdicts: Verdict[], target: Target): Verdict[] {
  const open = new Map(verdicts.filter(needsRepair).map((verdict) => [verdict.findings.index, verdict]));
  if (open.size === 0 || target.strict || open.size * target.lines.bytes.length > MOST_BYTES) return verdicts;
  const repaired = new Map<number, Verdict>();
  for (const repair of REPAIRS) {
    const hunks = target.hunks.map((hunk, i) => (open.has(i) && repair.rewrite(hunk, target.lines)) || hunk);
    if (hunks.every((hunk, i) => hunk === target.hunks[i])) continue;
    const rewritten = new Target(target.name, target.lines, hunks, target.budget, false, target.hasIndexLine);
    for (const verdict of decideAll(findAll(rewritten), false)) {
      const { index } = verdict.findings;
      const before = hunks[index] === target.hunks[index] ? undefined : open.get(index);
      const guess = before && asGuess(verdict, before, repair);
      if (!guess) continue;
      repaired.set(index, guess);
      open.delete(index);
    }
  }
  return verdicts.map((verdict) => repaired.get(verdict.findings.index) ?? verdict);
}

/** A hunk may land in spite of a habit in its context, and would then write that habit into the file. */
function needsRepair({ status, fact, findings: { fits, statedFit } }: Verdict): boolean {
  const isSettled = status === "already_applied" || fact !== undefined || statedFit !== undefined;
  return !isSettled && fits.every((fit) => flawsOf(fit) > 0);
}

/** A repair counts only if it leaves no other guess about the hunk's lines, and does more than the hunk did before. */
function asGuess(after: Verdict, before: Verdict, repair: Repair): Verdict | undefined {
  if (after.status !== "lands" && after.status !== "guess") return undefined;
  const { findings, fit } = after;
  if (after.status === "guess" && fit.faults.length > 0) return undefined;
  const improvesOn = (other: Fit): boolean => flawsOf(fit) < flawsOf(other) && !sameEdits(fit, other);
  if (before.status === "lands" && !improvesOn(before.fit)) return undefined;
  const others = after.status === "guess" ? after.doubts : [];
  return { status: "guess", findings, fit, doubts: [{ kind: "repaired", repair }, ...others] };
}
