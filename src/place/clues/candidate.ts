import type { Fit } from "../match/fit.js";
import type { Standing } from "./headings.js";

/** One place where a hunk's lines are, and what each clue says of it. */
export interface Candidate {
  fit: Fit;
  isStated: boolean;
  isAtOffset: boolean;
  standing: Standing | undefined;
  keepsOrder: boolean;
}

/** Whether the hunk's own number or heading points to a place. */
export const hasClue = ({ isStated, isAtOffset, standing }: Candidate): boolean =>
  isStated || isAtOffset || standing === "inside";
