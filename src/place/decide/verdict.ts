import type { Range } from "../../text/lines.js";
import type { Findings } from "../clues/findings.js";
import type { Rival } from "../clues/rivals.js";
import type { Doubt } from "../doubts.js";
import type { Fit } from "../match/fit.js";

/** What is decided for one hunk. `fact` is what the file's past says of it, where that has decided the matter. */
export type Verdict = { findings: Findings; fact?: Fact } & (
  | { status: "lands"; fit: Fit }
  /** It may be offered at `fit`. Without guessing, it fails for its fact, or else the first of the doubts. */
  | { status: "guess"; fit: Fit; doubts: Doubt[] }
  | { status: "already_applied"; fit: Fit }
  | ({ status: "refused" } & RefusedHunk)
);

/** `fit` is the hunk's likeliest place, if it has one, which the doubts or the rivals speak against. */
export interface RefusedHunk {
  findings: Findings;
  fit?: Fit;
  doubts: Doubt[];
  rivals?: Rival[];
}

/** What a file's past says of a hunk. The placer reads no history, and is told these by whoever does. */
export type Fact =
  /** It was carried over to `place`, where these lines have gone and come since, or else only the layout has changed. */
  | { kind: "merged"; place: Range; gone: string[]; come: string[]; isReformatted?: boolean }
  /** A change of the history made it at `place`, and still shows there. */
  | { kind: "sent_before"; changeId: string; place: Range; isEdited: boolean }
  /** The lines that it adds have been added close by since the version that it was written for, from `line` on. */
  | { kind: "added_since"; line: number }
  /** The lines that it was written for are now at `own`, and it also fits `others`. */
  | { kind: "twin"; own: Fit; others: Fit[] }
  /** The lines that it was written for have been deleted, or changed into those at `place`. */
  | { kind: "collides"; place: Range; isDeleted: boolean };

export const refusedFor = (findings: Findings, fact: Fact): Verdict => ({
  status: "refused",
  findings,
  doubts: [],
  fact,
});
