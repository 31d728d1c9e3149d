/** Every doubt that the text can raise against a hunk's place: what it means for the hunk, and its words. */

import type { Hint } from "../errors.js";
import type { Repair } from "../patch/read/repairs.js";
import { HINTS } from "./hints.js";
import type { Fault, FaultKind } from "./match/fit.js";

/** What the sentence for a doubt is made of. */
interface Parts {
  /** The hunk's line and the file's, quoted. */
  expected: string;
  found: string;
  /** The doubt's `at`, counted from 1, and how many lines are amiss from there. */
  line: number;
  lines: string;
  heading: string;
  stated: number;
  /** What a repair did to the hunk. */
  done: string;
}

/** One row of the tables below. A row with only `says` is refused as `not_found`, with the file's nearest lines. */
export interface Wording {
  /** A clause with the hunk as its subject. It follows "…would land at line 7, but", and also stands alone as a reason. */
  says: (parts: Parts) => string;
  /** What is in doubt, which decides the form of the refusal. The three functions below set it. */
  about?: "other_code" | "which_place" | "added_lines";
  hint?: Hint;
  /** A row that blames a lost sign has other words for a hunk whose counts show that none was lost. */
  withRightCounts?: Wording;
}

const differs: Wording = {
  says: ({ expected, found, line }) => `it has the context line ${expected} where line ${line} is ${found}`,
};
const leftOut: Wording = {
  says: ({ found, lines, line }) => `it leaves out ${lines} of the file from line ${line}, ${found}`,
};

/** The place is likely a sibling of the one that was meant. The hunk is `not_found`, and is told to check the place. */
const inOtherCode = (says: Wording["says"]): Wording => ({ says, about: "other_code", hint: HINTS.checkPlace });
/** It is `ambiguous` between places. With only one it is `not_found`, and the hint is how to confirm that one. */
const amongPlaces = (says: Wording["says"], hint = HINTS.choose): Wording => ({ says, about: "which_place", hint });
/** It is `ambiguous` where the added lines go, or what they replace. */
const aboutAddedLines = (says: Wording["says"], hint = HINTS.addContext): Wording => ({
  says,
  about: "added_lines",
  hint,
});

/** The hunk lands in spite of these. */
const HARMLESS = {
  slip: differs,
  left_out: leftOut,
};

/** With any of these, the hunk is only offered. */
const GUESSES = {
  differs,
  lacking: { says: ({ expected }) => `the file lacks its context line ${expected}, which would not be added` },
  left_out_at_change: { says: (parts) => `${leftOut.says(parts)}, which would stay beside the change` },
  many_faults: { says: () => "too little of its context is as the file has it to be sure of the place" },
  elided: { says: ({ expected }) => `its line ${expected} is taken for skipped context` },
  misquoted_removal: { says: ({ expected, found, line }) => `it removes ${expected} where line ${line} is ${found}` },
  indentation: {
    says: () => "it is indented unlike the file, so the added lines' indentation is unsure",
    hint: HINTS.indent,
  },
  twin_fits_better: amongPlaces(
    ({ line }) => `its header or its order points here, though its lines fit better at line ${line}`,
    HINTS.changedPlace,
  ),
  number_points_elsewhere: amongPlaces(
    ({ line }) => `its number points to line ${line}, where the file is much like it too`,
    HINTS.changedPlace,
  ),
  result_elsewhere: amongPlaces(
    ({ line }) => `its context fits better at line ${line}, where its removed lines may have gone already`,
  ),
  outside_heading: {
    says: ({ heading }) => `it fits only outside ${heading}, which its heading names`,
    hint: HINTS.heading,
  },
  missing_heading: {
    says: ({ heading }) =>
      `its heading ${heading} is not in the file, so that is either its new name or another function`,
    hint: HINTS.heading,
  },
  not_at_top: amongPlaces(() => "it is numbered for the top of the file, while its context is further down"),

  wrong_number: amongPlaces(({ stated }) => `it has no context and says line ${stated}, where its lines are not`),
  no_position: aboutAddedLines(() => "it has neither a number nor context to show where its lines go"),
  not_for_the_end: aboutAddedLines(
    () => "it has no anchor or context, and an import or a method is seldom meant to follow the last block",
  ),
  after_block: aboutAddedLines(
    ({ heading }) => `its lines cannot go right under ${heading}, so they would follow that block`,
  ),
  splits_block: {
    says: ({ line }) =>
      `the file has no blank line before line ${line}, so the added lines would part lines that belong together`,
  },
  orphaned: {
    says: ({ found, line }) => `it does not show line ${line}, ${found}, which would then belong to another block`,
    hint: HINTS.showWhole,
  },
  file_goes_on: {
    says: ({ line }) => `it was written for the end of the file, and the file goes on at line ${line}`,
    hint: HINTS.showBelow,
  },
  other_depth: amongPlaces(
    ({ line }) => `it has no context, and line ${line} is indented unlike the line that it removes`,
  ),
  defined_twice: aboutAddedLines(
    ({ found, line }) => `it adds what line ${line} already defines, ${found}, which would stay`,
    HINTS.redefine,
  ),
  added_twice: { says: ({ expected }) => `the patch adds ${expected} twice to one block`, hint: HINTS.defineOnce },
  cut_off: { says: () => "the patch stops before the last lines of context that it counts, and is taken as whole" },
  reformatted: { says: ({ line }) => `the file has its lines in another layout, from line ${line} on` },
  repaired: { says: ({ done }) => `it fits only if ${done}` },
} satisfies Record<string, Wording>;

/** With any of these, it is not even offered. */
const BARRING = {
  // Most likely another function or test.
  another_name: inOtherCode(({ expected }) => `it is for ${expected}, and the nearest lines are under another name`),
  left_out_opener: inOtherCode(
    ({ line }) => `its context is in one function, and its change in the next, after line ${line}`,
  ),
  missing_heading_and_more: inOtherCode(({ heading }) => `the file has no ${heading} with these lines`),
  outside_heading_and_more: inOtherCode(({ heading }) => `its lines are not under its heading ${heading}`),
  context_elsewhere: {
    says: ({ line }) => `all its context is at line ${line}, but the lines that it changes are different there`,
  },

  // Most likely the right place, but the hunk does not say all that its author meant.
  unmarked_edit: {
    says: (parts) => `${differs.says(parts)}, as if that line were to change too`,
    hint: HINTS.sign,
    withRightCounts: { ...differs, hint: HINTS.copyOrChange },
  },
  forgotten_sign: {
    says: ({ expected }) => `its line ${expected} has no "+" or "-", and is not in the file there`,
    hint: HINTS.sign,
    withRightCounts: { says: ({ expected }) => `its context line ${expected} is not in the file there` },
  },
  left_out_of_removal: { says: (parts) => `${leftOut.says(parts)}, in the midst of the lines that it removes` },
  partly_applied: { says: ({ line }) => `the file already has some of the lines that it adds, from line ${line} on` },
  // Nothing but a number or a blank line shows where the added lines go.
  blank_context: aboutAddedLines(() => "only blank lines show where its lines go"),
  unsure_number: aboutAddedLines(() => "it has no context, and its numbers or counts do not add up"),
  against_heading: aboutAddedLines(
    ({ heading }) => `it has no context, and its line is not under its heading ${heading}`,
  ),
  repeats_file: aboutAddedLines(
    () => "it adds lines that repeat the file, whose old lines would stay",
    HINTS.wholeFile,
  ),
} satisfies Record<string, Wording>;

/** Each fault of a fit needs a row. A doubt that is no fault needs nothing but its row. */
export const DOUBTS = { ...HARMLESS, ...GUESSES, ...BARRING } satisfies Record<FaultKind, Wording>;

/** Anything in the text that speaks against the chosen fit: a fault, or a clue that disagrees. */
export interface Doubt extends Partial<Omit<Fault, "kind">> {
  kind: keyof typeof DOUBTS;
  /** What was done to a hunk that is `repaired`. */
  repair?: Repair;
}

export const isHarmless = ({ kind }: Doubt): boolean => kind in HARMLESS;
export const isBarring = ({ kind }: Doubt): boolean => kind in BARRING;
