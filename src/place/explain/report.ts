import { tally } from "../../patch/model.js";
import { readable } from "../../text/legacy.js";
import { clip, quote } from "../../text/phrases.js";
import type { Doubt } from "../find/fit.js";
import { EXACT, type Rung } from "../find/rungs.js";
import { search } from "../find/search.js";
import type { Outcome } from "../place.js";
import { isBareNumbered, type Survey } from "../survey.js";
import { firstMismatch, type Mismatch, markDifference, nearestStart } from "./nearest.js";

export const FAILURES = ["not_found", "ambiguous", "already_applied", "overlap"] as const;
export const LANDINGS = ["found", "moved", "adjusted", "skipped"] as const;

/** What became of a hunk that did not land verbatim where it said. Hunks and lines count from 1. */
export interface HunkReport {
  hunk: number;
  status: (typeof FAILURES)[number] | (typeof LANDINGS)[number];
  line?: number;
  /** How far it was from its stated line. */
  offset?: number;
  /** What had to be overlooked. */
  tolerance?: Rung["name"];
  reason?: string;
  candidates?: number[];
  /** The file's real lines where the hunk comes closest. */
  nearest?: { line: number; text: string };
  difference?: { line: number; expected?: string; found?: string; marked: string };
}

const LINES_SHOWN = 16;
const LINE_LENGTH = 200;
const CANDIDATES_SHOWN = 20;

const DOUBTS: Partial<Record<Doubt, string>> = {
  indentation: "Its lines are in the file, but indented by no one shift, so the added lines' indentation is unknown.",
  missing_line: "The file has a line that the hunk lacks, just where the hunk changes it.",
};

/** Undefined for a hunk that landed as written. Hunks count from `firstNumber`. */
export function report(outcome: Outcome, hunk: number, firstNumber: number): HunkReport | undefined {
  switch (outcome.status) {
    case "placed": {
      const { fit, pattern } = outcome;
      const offset = pattern.stated === undefined ? undefined : fit.start - pattern.stated;
      const line = fit.start + 1;
      if (fit.rung !== EXACT) return { hunk, status: "adjusted", line, offset, tolerance: fit.rung.name };
      if (offset === 0 || pattern.target.lines.count === 0) return undefined;
      return { hunk, status: offset === undefined ? "found" : "moved", line, offset };
    }
    case "skipped":
      return { hunk, status: "skipped", reason: "It changes nothing." };
    case "already_applied":
      return { hunk, status: outcome.status, line: outcome.fit.start + 1, reason: "The file already has its result." };
    case "overlap": {
      const reason = `It changes the same place as hunk ${firstNumber + outcome.other}.`;
      return { hunk, status: outcome.status, line: outcome.fit.start + 1, reason };
    }
    case "ambiguous": {
      const candidates = [...new Set(outcome.survey.fits.map((fit) => fit.start + 1))].slice(0, CANDIDATES_SHOWN);
      return { hunk, status: outcome.status, candidates, reason: whyAmbiguous(outcome.survey) };
    }
    case "not_found":
      return { hunk, status: outcome.status };
  }
}

function whyAmbiguous({ pattern, contested, crowded, fits }: Survey): string {
  if (contested) return "It fits only loosely where its header says, and better elsewhere.";
  if (pattern.solid.length === 0) return "It has no context to show where its lines go.";
  if (isBareNumbered(pattern)) return "It has no context, and its line number is not borne out.";
  return `It fits in ${crowded ? "at least " : ""}${fits.length} places.`;
}

/** The file's side of a `not_found`. This is the costly part of a report. */
export function explainMiss(survey: Survey, encoding: string | undefined): Omit<HunkReport, "hunk" | "status"> {
  const { pattern, doubtful } = survey;
  const { lines } = pattern.target;
  const start = doubtful?.start ?? nearestStart(pattern);
  const mismatch = firstMismatch(pattern, start);
  const show = (text: string): string => readable(text, encoding);

  const at = mismatch?.at ?? start;
  const from = Math.max(Math.min(start, at), at - LINES_SHOWN / 2);
  const to = Math.min(from + LINES_SHOWN, Math.max(start + pattern.old.length, at + 1) + 1);
  const text = lines.range(from, to).map((line) => clip(show(line), LINE_LENGTH));
  const [expected, found] = [mismatch?.expected?.text, mismatch?.found].map((line) => line && show(line));
  return {
    reason: whyMissing(survey, mismatch, show),
    nearest: { line: from + 1, text: text.join("\n") },
    difference: mismatch && {
      line: at + 1,
      expected: expected && clip(expected, LINE_LENGTH),
      found: found && clip(found, LINE_LENGTH),
      marked: markDifference(expected ?? "", found ?? ""),
    },
  };
}

function whyMissing(survey: Survey, mismatch: Mismatch | undefined, show: (text: string) => string): string {
  const { pattern, doubtful } = survey;
  const { hunk, old } = pattern;
  const doubt = doubtful?.doubt && DOUBTS[doubtful.doubt];
  if (doubt) return doubt;
  if (old.length === 0) {
    if (hunk.miscounted) return `It has no context, and its counts are wrong: it adds ${tally([hunk]).added}.`;
    return hunk.oldStart === undefined ? "Its @@ anchor is not in the file." : "Its line is past the end of the file.";
  }
  if (hunk.enveloped && search(pattern).fits.length > 0) {
    return hunk.atEnd ? "It fits, but not at the end of the file." : "It fits only above its @@ anchor.";
  }
  const { expected, found } = mismatch ?? {};
  if (expected?.bare) return `The line ${quote(show(expected.text))} has no prefix, and is not in the file there.`;
  if (expected?.kind === "remove") return "A removed line is not in the file as written.";
  if (expected && found === undefined) return 'A context line is not in the file there. If it is new, it needs a "+".';
  if (expected) return "A context line differs from the file.";
  return found === undefined ? "Its lines are not in the file as written." : "The file has a line that the hunk lacks.";
}
