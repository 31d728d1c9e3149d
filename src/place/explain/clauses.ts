/** What a doubt, or a fact from the file's past, says of a hunk: the words of a guess, a reason or a warning. */

import type { Guess } from "../../guesses.js";
import { countsAreRight } from "../../patch/model.js";
import { readable } from "../../text/legacy.js";
import { plural, quote } from "../../text/phrases.js";
import { masked } from "../../text/secrets.js";
import { excerpts } from "../../text/similarity.js";
import type { Findings } from "../clues/findings.js";
import type { Fact } from "../decide/verdict.js";
import { DOUBTS, type Doubt, type Wording } from "../doubts.js";
import { blocksAround, changedRange, type Fit } from "../match/fit.js";

/** A doubt as a clause that has the hunk as its subject, with what it is about and the next step. */
export function describeDoubt(
  findings: Findings,
  { kind, at = 0, lines = 1, line, repair }: Doubt,
  encoding: string | undefined,
): Omit<Wording, "says"> & { clause: string } {
  const { hunk, target, stated = 0 } = findings.pattern;
  const wording: Wording = DOUBTS[kind];
  const { says, about, hint } = (countsAreRight(hunk) && wording.withRightCounts) || wording;
  const show = (text = ""): string => readable(text, encoding).trim();
  const [expected = "", found = ""] = excerpts(show(line?.text), show(at < 0 ? "" : target.lines.at(at))).map(quote);
  const heading = quote(show(findings.heading?.missing?.text ?? findings.heading?.text));
  const numbers = { line: at + 1, lines: plural(lines, "line"), stated: stated + 1 };
  return {
    clause: says({ expected, found, heading, done: repair?.done ?? "", ...numbers }),
    about,
    hint: repair?.hint ?? hint,
  };
}

/** The function or section in which a fit's change falls. */
export function withinOf({ pattern }: Findings, fit: Fit): string {
  return pattern.target.blocks.label(blocksAround(pattern, fit)).toWellFormed() || "the top level";
}

/** One sentence to check, as a warning and as an offer. Each of the `clauses` says something against the fit. */
export function guessSentences(
  findings: Findings,
  fit: Fit,
  hunk: number,
  clauses: string[],
): Pick<Guess, "message" | "asOffered"> {
  const clause = clauses.join(", and ");
  const { stated } = findings.pattern;
  const distance = Math.abs(fit.origin - (stated ?? fit.origin));
  const away = distance > 0 ? ` (${plural(distance, "line")} from where its header says)` : "";
  const where = `line ${changedRange(fit).start + 1}${away}, in ${withinOf(findings, fit)}`;
  const subject = `Hunk ${hunk} of ${findings.pattern.target.name}`;
  return {
    message: `${subject} is placed at ${where}, but ${clause}.`,
    asOffered: `${subject} would land at ${where}, but ${clause}.`,
  };
}

const LINES_QUOTED = 3;

/** A fact that speaks against landing. */
export type Objection = Exclude<Fact, { kind: "merged" }>;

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

/** A few of a file's lines, as a `changed` warning quotes them. */
export function quoteLines(texts: string[], encoding: string | undefined): string {
  const quoted = texts.slice(0, LINES_QUOTED).map((text) => quote(masked(readable(text, encoding).trim())));
  const more = texts.length > LINES_QUOTED ? ` and ${plural(texts.length - LINES_QUOTED, "more line")}` : "";
  return quoted.join(", ") + more;
}

/** The message of the `changed` warning for a hunk that was carried over. */
export function mergeWarning(
  hunk: number,
  name: string,
  { gone, come, isReformatted }: Extract<Fact, { kind: "merged" }>,
  encoding: string | undefined,
): string {
  const merged = `Hunk ${hunk} of ${name} was written for an earlier version, and was merged.`;
  if (isReformatted)
    return `${merged} Its lines have changed since, but only in layout. The added lines have not been formatted.`;
  const list = (verb: string, texts: string[]): string[] =>
    texts.length === 0 ? [] : [`${verb} ${quoteLines(texts, encoding)}`];
  const changes = [...list("lost", gone), ...list("gained", come)].join(", and has ");
  return changes === ""
    ? `${merged} Its own lines are as they were.`
    : `${merged} Its context has ${changes}. Check that the edit is still right.`;
}
