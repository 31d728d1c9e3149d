/** Each doubt in words: what the patch says and what the file has, for an offer's guess or a refusal's reason. */

import type { Hint } from "../../hints.js";
import { readable } from "../../text/legacy.js";
import { plural, quote } from "../../text/phrases.js";
import type { Findings } from "../clues/findings.js";
import type { Doubt } from "../decide/doubts.js";
import { blocksAround, changedRange, type Fit } from "../match/fit.js";
import { HINTS } from "./hints.js";
import { excerpts } from "./line-difference.js";

/** What the sentence for a doubt is made of. */
interface Parts {
  /** The hunk's line and the file's, quoted. */
  expected: string;
  found: string;
  /** The file's line of the doubt, from 1, and how many lines are amiss from there. */
  line: number;
  lines: string;
  heading: string;
  stated: number;
  /** What a repair did to the hunk. */
  done: string;
}

interface Wording {
  says: (parts: Parts) => string;
  /** The hunk fails as `ambiguous`. Otherwise it is `not_found`, the cause of every other mismatch. */
  isAmbiguous?: true;
  hint?: Hint;
}

const differs: Wording = {
  says: ({ expected, found, line }) => `it has the context line ${expected} where line ${line} is ${found}`,
};
const leftOut: Wording = {
  says: ({ found, lines, line }) => `it leaves out ${lines} of the file from line ${line}, ${found}`,
};
const unplaced = (says: Wording["says"]): Wording => ({ says, isAmbiguous: true, hint: HINTS.addContext });

const WORDINGS: Record<Doubt["kind"], Wording> = {
  slip: differs,
  differs,
  left_out: leftOut,
  left_out_at_change: { says: (parts) => `${leftOut.says(parts)}, which would stay beside the change` },
  left_out_of_removal: { says: (parts) => `${leftOut.says(parts)}, in the midst of the lines that it removes` },
  left_out_opener: {
    says: ({ line }) => `its context is in one function, and its change in the next, after line ${line}`,
    hint: HINTS.checkPlace,
  },
  partly_applied: { says: ({ line }) => `the file already has some of the lines that it adds, from line ${line} on` },
  splits_block: {
    says: ({ line }) =>
      `the file has no blank line before line ${line}, so the added lines would part lines that belong together`,
  },
  file_goes_on: {
    says: ({ line }) => `it was written for the end of the file, and the file goes on at line ${line}`,
    hint: HINTS.showBelow,
  },
  orphaned: {
    says: ({ found, line }) => `it does not show line ${line}, ${found}, which would then belong to another block`,
    hint: HINTS.showWhole,
  },
  lacking: { says: ({ expected }) => `the file lacks its context line ${expected}, which would not be added` },
  many_faults: { says: () => "too little of its context is as the file has it to be sure of the place" },
  elided: { says: ({ expected }) => `its line ${expected} is taken for skipped context` },
  misquoted_removal: { says: ({ expected, found, line }) => `it removes ${expected} where line ${line} is ${found}` },
  another_name: {
    says: ({ expected }) => `it is for ${expected}, and the nearest lines are under another name`,
    hint: HINTS.checkPlace,
  },
  unmarked_edit: { says: (parts) => `${differs.says(parts)}, as if that line were to change too`, hint: HINTS.sign },
  forgotten_sign: {
    says: ({ expected }) => `its line ${expected} has no "+" or "-", and is not in the file there`,
    hint: HINTS.sign,
  },
  indentation: {
    says: () => "it is indented unlike the file, so the added lines' indentation is unsure",
    hint: HINTS.indent,
  },
  context_elsewhere: {
    says: ({ line }) => `all its context is at line ${line}, but the lines that it changes are different there`,
  },

  outside_heading: {
    says: ({ heading }) => `it fits only outside ${heading}, which its heading names`,
    hint: HINTS.heading,
  },
  missing_heading: {
    says: ({ heading }) =>
      `its heading ${heading} is not in the file, so that is either its new name or another function`,
    hint: HINTS.heading,
  },
  outside_heading_and_more: {
    says: ({ heading }) => `its lines are not under its heading ${heading}`,
    hint: HINTS.checkPlace,
  },
  missing_heading_and_more: {
    says: ({ heading }) => `the file has no ${heading} with these lines`,
    hint: HINTS.checkPlace,
  },
  twin_fits_better: {
    says: ({ line }) => `its header or its order points here, though its lines fit better at line ${line}`,
    isAmbiguous: true,
    hint: HINTS.changedPlace,
  },
  number_points_elsewhere: {
    says: ({ line }) => `its number points to line ${line}, where the file is much like it too`,
    isAmbiguous: true,
    hint: HINTS.changedPlace,
  },
  result_elsewhere: {
    says: ({ line }) => `its context fits better at line ${line}, where its removed lines may have gone already`,
    isAmbiguous: true,
    hint: HINTS.choose,
  },
  other_depth: {
    says: ({ line }) => `it has no context, and line ${line} is indented unlike the line that it removes`,
    isAmbiguous: true,
    hint: HINTS.choose,
  },
  defined_twice: {
    says: ({ found, line }) => `it adds what line ${line} already defines, ${found}, which would stay`,
    isAmbiguous: true,
    hint: HINTS.redefine,
  },
  added_twice: { says: ({ expected }) => `the patch adds ${expected} twice to one block`, hint: HINTS.defineOnce },
  wrong_number: {
    says: ({ stated }) => `it has no context and says line ${stated}, where its lines are not`,
    isAmbiguous: true,
    hint: HINTS.choose,
  },
  not_at_top: {
    says: () => "it is numbered for the top of the file, while its context is further down",
    isAmbiguous: true,
    hint: HINTS.choose,
  },

  no_position: unplaced(() => "it has neither a number nor context to show where its lines go"),
  after_block: unplaced(({ heading }) => `its lines cannot go right under ${heading}, so they would follow that block`),
  blank_context: unplaced(() => "only blank lines show where its lines go"),
  unsure_number: unplaced(() => "it has no context, and its numbers or counts do not add up"),
  against_heading: unplaced(({ heading }) => `it has no context, and its line is not under its heading ${heading}`),
  not_for_the_end: unplaced(
    () => "it has no anchor or context, and an import or a method is seldom meant to follow the last block",
  ),
  repeats_file: {
    says: () => "it adds lines that repeat the file, whose old lines would stay",
    isAmbiguous: true,
    hint: HINTS.wholeFile,
  },
  repaired: { says: ({ done }) => `it fits only if ${done}` },
  cut_off: { says: () => "the patch stops before the last lines of context that it counts, and is taken as whole" },
};

export interface Described extends Omit<Wording, "says"> {
  /** A clause that starts with the hunk as its subject. */
  clause: string;
}

export function describe(
  findings: Findings,
  { kind, at = 0, lines = 1, line, repair }: Doubt,
  encoding: string | undefined,
): Described {
  const { says, ...rest } = WORDINGS[kind];
  const { target, stated = 0 } = findings.pattern;
  const texts = [line?.text ?? "", at < 0 ? "" : target.lines.at(at)].map((text) => readable(text, encoding).trim());
  const [expected, found] = excerpts(texts[0] ?? "", texts[1] ?? "").map(quote);
  const heading = quote(readable(findings.heading?.missing?.text ?? findings.heading?.text ?? "", encoding));
  return {
    ...rest,
    hint: repair?.hint ?? rest.hint,
    clause: says({
      expected: expected ?? "",
      found: found ?? "",
      line: at + 1,
      lines: plural(lines, "line"),
      heading,
      stated: stated + 1,
      done: repair?.done ?? "",
    }),
  };
}

/** The function or section in which a fit's change falls. */
export function withinOf({ pattern }: Findings, fit: Fit): string {
  return pattern.target.blocks.label(blocksAround(pattern, fit)).toWellFormed() || "the top level";
}

/** One sentence for a person or a model to check. Each of the `clauses` says something against the fit. */
export function guessSentence(findings: Findings, fit: Fit, hunk: number, clauses: string[]): string {
  const clause = clauses.join(", and ");
  const { stated } = findings.pattern;
  const distance = Math.abs(fit.origin - (stated ?? fit.origin));
  const away = distance > 0 ? ` (${plural(distance, "line")} from where its header says)` : "";
  const where = `line ${changedRange(fit).start + 1}${away}, in ${withinOf(findings, fit)}`;
  return `Hunk ${hunk} of ${findings.pattern.target.name} would land at ${where}, but ${clause}.`;
}
