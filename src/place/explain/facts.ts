/** What a file's past says of a hunk, in words. */

import { readable } from "../../text/legacy.js";
import { capitalise, plural, quote } from "../../text/phrases.js";
import type { Findings } from "../clues/findings.js";
import type { Fact } from "../decide/verdict.js";
import { HINTS } from "./hints.js";
import type { Miss } from "./hunk-report.js";
import { placesOf } from "./miss.js";
import { nearestLines } from "./nearest-lines.js";

const LINES_QUOTED = 3;

/** A fact that speaks against landing. */
type Objection = Exclude<Fact, { kind: "merged" }>;

/** The fact as a clause, for a guess or a reason. */
export function describeFact(fact: Objection): string {
  switch (fact.kind) {
    case "sent_before": {
      const edited = fact.isEdited ? ", where the lines have been edited since" : "";
      return `change ${fact.changeId} has already made it at line ${fact.place.start + 1}${edited}`;
    }
    case "added_since":
      return `what it adds has been added at line ${fact.line + 1} since it was written`;
    case "twin":
      return `the file has changed: the lines that it was written for seem to be at line ${fact.own.start + 1} now, but it fits elsewhere too`;
    case "collides":
      return fact.isDeleted
        ? "the lines that it was written for have been deleted since, or moved and changed"
        : `the lines that it was written for have been changed since, into those from line ${fact.place.start + 1} on`;
  }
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

/** The message of a `changed` warning. */
export function mergeWarning(
  hunk: number,
  name: string,
  { gone, come }: Extract<Fact, { kind: "merged" }>,
  encoding: string | undefined,
): string {
  const list = (verb: string, texts: string[]): string[] => {
    const quoted = texts.slice(0, LINES_QUOTED).map((text) => quote(readable(text, encoding).trim()));
    const more = texts.length > LINES_QUOTED ? ` and ${plural(texts.length - LINES_QUOTED, "more line")}` : "";
    return texts.length === 0 ? [] : [`${verb} ${quoted.join(", ")}${more}`];
  };
  const changes = [...list("lost", gone), ...list("gained", come)].join(", and has ");
  const merged = `Hunk ${hunk} of ${name} was written for an earlier version, and was merged.`;
  return changes === ""
    ? `${merged} Its own lines are as they were.`
    : `${merged} Its context has ${changes}. Check that the edit is still right.`;
}
