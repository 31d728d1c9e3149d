/** What became of a section's hunks: where each one landed, or why it did not. */

import type { Warning } from "../errors.js";
import type { Guesses } from "../guesses.js";
import type { FilePatch, Hunk, Tally } from "../patch/model.js";
import type { StructureProblem } from "../structure/check.js";
import type { Decoded } from "../text/encoding.js";
import { readable } from "../text/legacy.js";
import type { Range } from "../text/lines.js";
import { quote } from "../text/phrases.js";
import type { Verdict } from "./decide/verdict.js";
import { mergeWarning } from "./explain/clauses.js";
import type { HunkReport, Miss } from "./explain/hunk-report.js";
import { keptWarnings } from "./explain/kept-words.js";
import {
  blamingRemark,
  type Explainer,
  explainFact,
  reportApplied,
  reportIdle,
  reportLanding,
  reportOverlap,
} from "./explain/report.js";
import type { Fit } from "./match/fit.js";
import type { Target } from "./match/target.js";

/** A hunk that landed. */
export interface Landing {
  /** Its number among all the hunks for its file, from 1. */
  number: number;
  /** As it was given, and as it was placed: in the file's encoding, or repaired. */
  hunk: Hunk;
  placed: Hunk;
  fit: Fit;
  /** For a hunk that was carried over, its warning, and the lines whose changes that tells of. */
  merge?: { place: Range; warning: Warning };
}

/** A hunk that failed, and its place in its section, from 0. */
export type FailedHunk = Miss & { index: number };

export interface Placement {
  /** The text with every hunk that landed. */
  result: Decoded;
  landings: Landing[];
  tally: Tally;
  /** The patch's text is not quite what was done. */
  tolerated: boolean;
  /** The hunks that landed, but not verbatim where they said, and those that had nothing to do. */
  notes: HunkReport[];
  failures: FailedHunk[];
  /** The hunks that were left out on the guess that the rest is still wanted. */
  alreadyApplied: FailedHunk[];
  warnings: Warning[];
  /** What generated hunks do to the file's blocks. A patch's hunks take a guess for such a problem instead. */
  problems: StructureProblem[];
}

/** A section on its way into one text. Its hunks are numbered from `firstNumber`. */
export interface Job {
  section: FilePatch;
  file: Decoded;
  target: Target;
  firstNumber: number;
  /** The file's legacy encoding, where one was given or found. */
  encoding: string | undefined;
  guesses: Guesses;
  explainer: Explainer;
}

/** The final verdicts on a section's hunks, and the text that results. */
export interface Settled extends Pick<Placement, "result" | "problems"> {
  verdicts: Verdict[];
  /** For each hunk that changes the same lines as an earlier one, that one. */
  overlaps: Map<number, number>;
  /** The fits that land, and what they make of the target, which may lack the file's BOM. */
  fits: Fit[];
  bytes: Buffer;
}

/** Files each hunk under what became of it. */
export function placementOf({ verdicts, overlaps, result, problems }: Settled, job: Job): Placement {
  const { section, target, firstNumber, encoding } = job;
  const tally = { added: 0, removed: 0, hunks: 0 };
  const placement: Placement = {
    result,
    problems,
    tally,
    tolerated: false,
    landings: [],
    notes: [],
    failures: [],
    alreadyApplied: [],
    warnings: [],
  };
  let next = 0;
  section.hunks.forEach((hunk, index) => {
    const verdict = verdicts[next]?.findings.index === index ? verdicts[next++] : undefined;
    const number = firstNumber + index;
    const earlier = overlaps.get(index);
    if (!verdict) {
      const idle = reportIdle(number, target.hunks[index] ?? hunk, target, encoding);
      if (idle.report.status === "skipped") placement.notes.push(idle.report);
      else placement.failures.push({ index, ...idle });
    } else if (verdict.status !== "lands") fail(placement, hunk, verdict, job);
    else if (earlier === undefined) land(placement, hunk, verdict, job);
    else placement.failures.push({ index, ...reportOverlap(number, verdict.fit, firstNumber + earlier) });
  });
  return placement;
}

function land(
  placement: Placement,
  hunk: Hunk,
  { findings, fit, fact }: Extract<Verdict, { status: "lands" }>,
  job: Job,
): void {
  const [{ tally }, { pattern }, number] = [placement, findings, job.firstNumber + findings.index];
  const landing: Landing = { number, hunk, placed: pattern.hunk, fit };
  placement.landings.push(landing);
  tally.hunks++;
  for (const { start, end, added } of fit.edits) {
    tally.added += added.length;
    tally.removed += end - start;
  }
  const lostAPrefix = pattern.old.some((line) => line.bare && line.text !== "");
  placement.tolerated ||= fit.tolerance !== "exact" || hunk.miscounted === true || lostAPrefix;
  if (hunk.skippedBelow !== undefined) {
    const skipped = quote(readable(hunk.skippedBelow, job.encoding));
    const message = `The text right below hunk ${number} of ${job.target.name} was skipped: ${skipped}. If it is the rest of a line that was wrapped, the hunk's last added line lacks it.`;
    placement.warnings.push({ kind: "dropped", message });
  }
  if (fit.words) placement.warnings.push(...keptWarnings(number, job.target.name, fit.words, job.encoding));
  const note = reportLanding(number, pattern, fit);
  if (fact?.kind === "merged") {
    placement.tolerated = true;
    placement.notes.push({ hunk: number, status: "merged", line: fit.start + 1 });
    const warning = { kind: "changed", message: mergeWarning(number, job.target.name, fact, job.encoding) };
    landing.merge = { place: fact.place, warning };
    placement.warnings.push(warning);
  } else if (note) placement.notes.push(note);
}

/** A hunk fails. One whose result is there already is left out instead, on the guess that the rest is still wanted. */
function fail(placement: Placement, hunk: Hunk, verdict: Exclude<Verdict, { status: "lands" }>, job: Job): void {
  const { target, firstNumber, encoding, guesses, explainer } = job;
  const { findings, fact, status } = verdict;
  const number = firstNumber + findings.index;
  const explain = (): Miss => {
    if (fact && fact.kind !== "merged") return explainFact(number, findings, fact, encoding);
    if (status === "already_applied") return reportApplied(number, findings, verdict.fit);
    return explainer.explain(number, verdict, encoding, firstNumber > 1);
  };
  const failure = { index: findings.index, ...blamingRemark(explain(), hunk, target.lines) };
  const { line } = failure.report;
  const guess = `Hunk ${number} of ${target.name} is left out, since line ${line} already has its result.`;
  if (
    status === "already_applied" &&
    guesses.take(guess, { path: target.name, hunk: number, line, doubts: [status] })
  ) {
    placement.alreadyApplied.push(failure);
    placement.notes.push({ ...failure.report, status: "skipped" });
  } else placement.failures.push(failure);
}
