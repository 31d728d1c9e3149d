/** Turns the verdicts on a section's hunks into reports. */

import { countsAreRight, type Hunk, type HunkLine } from "../../patch/model.js";
import { remarkAtEnd } from "../../patch/read/prose.js";
import { readable } from "../../text/legacy.js";
import { hasWord, type Lines } from "../../text/lines.js";
import { capitalise, quote } from "../../text/phrases.js";
import type { Findings } from "../clues/findings.js";
import type { RefusedHunk } from "../decide/verdict.js";
import { HINTS } from "../hints.js";
import type { Fit } from "../match/fit.js";
import { ABSENT } from "../match/line-index.js";
import type { Pattern, Target } from "../match/target.js";
import { describeFact, type Objection, withinOf } from "./clauses.js";
import type { HunkReport, Miss } from "./hunk-report.js";
import { explainMiss, placesOf } from "./miss.js";
import { nearestLines } from "./nearest-lines.js";
import { explainNotebookMiss } from "./notebook.js";

/** More explanations than this would not fit in a result. */
const EXPLAINED = 80;

/** Undefined for a hunk that landed as written. */
export function reportLanding(hunk: number, { stated, target }: Pattern, fit: Fit): HunkReport | undefined {
  const [line, offset] = [fit.start + 1, stated === undefined ? undefined : fit.start - stated];
  if (fit.tolerance !== "exact") return { hunk, status: "adjusted", line, offset, tolerance: fit.tolerance };
  if (offset === 0 || target.lines.count === 0) return undefined;
  return { hunk, status: offset === undefined ? "found" : "moved", line, offset };
}

/** A hunk that changes nothing is skipped. But a line of it that the file lacks may be a new one that lost its `+`. */
export function reportIdle(hunk: number, idle: Hunk, target: Target, encoding?: string): Miss {
  const { lines, lacksPluses } = idle;
  const isAbsent = ({ kind, text }: HunkLine): boolean =>
    kind === "context" && hasWord(text) && target.index.idOf(text) === ABSENT;
  const absent = countsAreRight(idle) ? undefined : lines.find(isAbsent);
  const line = absent && quote(readable(absent.text, encoding).trim());
  const reason = line
    ? `It changes nothing: its line ${line} has no "+", and is no line of the file.`
    : "It changes nothing.";
  return { report: { hunk, status: line && lacksPluses ? "not_found" : "skipped", reason }, hint: HINTS.sign };
}

/** Where only the text says so, the result may be a sibling's, and so its function is named. */
export function reportApplied(hunk: number, findings: Findings, fit: Fit): Miss {
  const within = withinOf(findings, fit);
  const reason = `The file already has its result, in ${within}.`;
  return { report: { hunk, status: "already_applied", line: fit.start + 1, within, reason }, hint: HINTS.leaveOut };
}

export const reportOverlap = (hunk: number, { start }: Fit, other: number): Miss => ({
  report: { hunk, status: "overlap", line: start + 1, reason: `It changes the same place as hunk ${other}.` },
  hint: HINTS.join,
});

/** Explains the refused hunks of one patch, as many as a result can hold. */
export class Explainer {
  private left = EXPLAINED;

  /** `isEdited` says that earlier sections of the patch have changed the text in which the hunk was sought. */
  explain(hunk: number, refused: RefusedHunk, encoding: string | undefined, isEdited: boolean): Miss {
    if (this.left-- <= 0) {
      const fitsSomewhere = refused.findings.fits.some(({ tolerance }) => tolerance !== "guess");
      return {
        report: { hunk, status: fitsSomewhere ? "ambiguous" : "not_found" },
        hint: fitsSomewhere ? HINTS.choose : HINTS.find,
      };
    }
    const { hint, ...report } = explainNotebookMiss(refused.findings.pattern) ?? explainMiss(refused, encoding);
    if (isEdited && (report.nearest || report.places)) {
      report.reason += " The lines shown are as the patch's earlier sections leave them, not as on disk.";
    }
    return { report: { hunk, ...report }, hint };
  }
}

/** A summary below a hunk that has no right counts is read as part of it, and is then the likely reason why it fails. */
export function blamingRemark(failure: Miss, hunk: Hunk, file: Lines): Miss {
  const mayRunOn = !hunk.enveloped && failure.report.status === "not_found";
  const [first] = (mayRunOn && remarkAtEnd(hunk.lines)) || [];
  if (first === undefined || file.bytes.includes(first.replace(/^[-+]/, "").trim())) return failure;
  const opening = quote(first.toWellFormed());
  return {
    report: {
      ...failure.report,
      reason: `Its lines from ${opening} on look like a remark, but were read as part of it.`,
    },
    hint: [`If ${opening} starts a remark, leave that out, with its list. If not:`, failure.hint],
  };
}

/** The report on a hunk that a fact keeps from landing. It shows only lines that the file has now. */
export function explainFact(hunk: number, findings: Findings, fact: Objection, encoding: string | undefined): Miss {
  const reason = `${capitalise(describeFact(fact))}.`;
  switch (fact.kind) {
    case "sent_before": {
      const made = { line: fact.place.start + 1, change_id: fact.changeId };
      return { report: { hunk, status: "already_applied", ...made, reason }, hint: HINTS.leaveOut };
    }
    case "added_since":
      return { report: { hunk, status: "already_applied", line: fact.line + 1, reason }, hint: HINTS.leaveOut };
    case "twin": {
      const places = placesOf(findings, [fact.own, ...fact.others]);
      return { report: { hunk, status: "ambiguous", reason, ...places }, hint: HINTS.choose };
    }
    case "collides": {
      const shown = fact.isDeleted ? {} : nearestLines(findings.pattern, fact.place.start, encoding);
      return {
        report: { hunk, status: "not_found", reason, ...shown },
        hint: fact.isDeleted ? HINTS.find : HINTS.copy,
      };
    }
  }
}
