/** Each doubt in words: what the patch says and what the file has, for an offer's guess or a refusal's reason. */

import type { Hint } from "../../errors.js";
import { readable } from "../../text/legacy.js";
import { plural, quote } from "../../text/phrases.js";
import type { Findings } from "../clues/findings.js";
import type { Doubt } from "../decide/doubts.js";
import { blocksAround, changedRange, type Fit } from "../match/fit.js";
import { HINTS } from "./hints.js";
import { excerpts } from "./nearest-lines.js";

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
  /**
   * What is in doubt, if not just the hunk's lines at the right place. `sibling`: the place is likely other code.
   * `place`: which of several is meant. `position`: where the added lines go, or what they replace.
   */
  about?: "sibling" | "place" | "position";
  hint?: Hint;
}

const differs: Wording = {
  says: ({ expected, found, line }) => `it has the context line ${expected} where line ${line} is ${found}`,
};
const leftOut: Wording = {
  says: ({ found, lines, line }) => `it leaves out ${lines} of the file from line ${line}, ${found}`,
};
const sibling = (says: Wording["says"]): Wording => ({ says, about: "sibling", hint: HINTS.checkPlace });
const place = (says: Wording["says"], hint = HINTS.choose): Wording => ({ says, about: "place", hint });
const position = (says: Wording["says"], hint = HINTS.addContext): Wording => ({ says, about: "position", hint });

const WORDINGS: Record<Doubt["kind"], Wording> = {
  slip: differs,
  differs,
  left_out: leftOut,
  left_out_at_change: { says: (parts) => `${leftOut.says(parts)}, which would stay beside the change` },
  left_out_of_removal: { says: (parts) => `${leftOut.says(parts)}, in the midst of the lines that it removes` },
  left_out_opener: sibling(
    ({ line }) => `its context is in one function, and its change in the next, after line ${line}`,
  ),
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
  another_name: sibling(({ expected }) => `it is for ${expected}, and the nearest lines are under another name`),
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
  outside_heading_and_more: sibling(({ heading }) => `its lines are not under its heading ${heading}`),
  missing_heading_and_more: sibling(({ heading }) => `the file has no ${heading} with these lines`),
  twin_fits_better: place(
    ({ line }) => `its header or its order points here, though its lines fit better at line ${line}`,
    HINTS.changedPlace,
  ),
  number_points_elsewhere: place(
    ({ line }) => `its number points to line ${line}, where the file is much like it too`,
    HINTS.changedPlace,
  ),
  result_elsewhere: place(
    ({ line }) => `its context fits better at line ${line}, where its removed lines may have gone already`,
  ),
  other_depth: place(({ line }) => `it has no context, and line ${line} is indented unlike the line that it removes`),
  defined_twice: position(
    ({ found, line }) => `it adds what line ${line} already defines, ${found}, which would stay`,
    HINTS.redefine,
  ),
  added_twice: { says: ({ expected }) => `the patch adds ${expected} twice to one block`, hint: HINTS.defineOnce },
  wrong_number: place(({ stated }) => `it has no context and says line ${stated}, where its lines are not`),
  not_at_top: place(() => "it is numbered for the top of the file, while its context is further down"),

  no_position: position(() => "it has neither a number nor context to show where its lines go"),
  after_block: position(({ heading }) => `its lines cannot go right under ${heading}, so they would follow that block`),
  blank_context: position(() => "only blank lines show where its lines go"),
  unsure_number: position(() => "it has no context, and its numbers or counts do not add up"),
  against_heading: position(({ heading }) => `it has no context, and its line is not under its heading ${heading}`),
  not_for_the_end: position(
    () => "it has no anchor or context, and an import or a method is seldom meant to follow the last block",
  ),
  repeats_file: position(() => "it adds lines that repeat the file, whose old lines would stay", HINTS.wholeFile),
  repaired: { says: ({ done }) => `it fits only if ${done}` },
  cut_off: { says: () => "the patch stops before the last lines of context that it counts, and is taken as whole" },
};

/** A doubt as a clause that has the hunk as its subject, with what it is about and the next step. */
export function describe(
  findings: Findings,
  { kind, at = 0, lines = 1, line, repair }: Doubt,
  encoding: string | undefined,
): Omit<Wording, "says"> & { clause: string } {
  const { says, about, hint } = WORDINGS[kind];
  const { target, stated = 0 } = findings.pattern;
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

/** One sentence for a person or a model to check. Each of the `clauses` says something against the fit. */
export function guessSentence(findings: Findings, fit: Fit, hunk: number, clauses: string[]): string {
  const clause = clauses.join(", and ");
  const { stated } = findings.pattern;
  const distance = Math.abs(fit.origin - (stated ?? fit.origin));
  const away = distance > 0 ? ` (${plural(distance, "line")} from where its header says)` : "";
  const where = `line ${changedRange(fit).start + 1}${away}, in ${withinOf(findings, fit)}`;
  return `Hunk ${hunk} of ${findings.pattern.target.name} would land at ${where}, but ${clause}.`;
}
