import type { Findings } from "../clues/findings.js";
import type { Rival } from "../clues/rivals.js";
import type { Fit } from "../match/fit.js";
import type { Doubt } from "./doubts.js";
import type { Fact } from "./facts.js";

/** What is decided for one hunk. `fact` is what the file's past says of it, where that has decided the matter. */
export type Verdict = { findings: Findings; fact?: Fact } & (
  | { status: "lands"; fit: Fit }
  /** It may be offered at `fit`. Without guessing, it fails for its fact, or else the first of the doubts. */
  | { status: "guess"; fit: Fit; doubts: Doubt[] }
  | { status: "already_applied"; fit: Fit }
  | ({ status: "refused" } & Refused)
);

/** `fit` is the hunk's likeliest place, if it has one, which the doubts or the rivals speak against. */
export interface Refused {
  findings: Findings;
  fit?: Fit;
  doubts: Doubt[];
  rivals?: Rival[];
}
