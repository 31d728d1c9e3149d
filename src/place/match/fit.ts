/** A fit maps a hunk's lines to the file's. What the hunk would do there derives from that. */

import type { WordChange } from "../../diff/word-merge.js";
import type { HunkLine } from "../../patch/model.js";
import { isBlank, type Range } from "../../text/lines.js";
import type { Pattern } from "./target.js";
import { loosenessOf, type Tolerance } from "./tolerance.js";

export type FaultKind =
  // A line of the hunk differs from the file's line in its place.
  | "slip"
  | "differs"
  | "misquoted_removal"
  | "another_name"
  | "unmarked_edit"
  // The file lacks a line of the hunk.
  | "lacking"
  | "forgotten_sign"
  // The hunk lacks lines of the file.
  | "left_out"
  | "left_out_at_change"
  | "left_out_of_removal"
  | "left_out_opener"
  | "partly_applied"
  | "elided"
  | "splits_block"
  // The hunk as a whole.
  | "many_faults"
  | "indentation"
  | "after_block";

/** A line in which a fit is amiss. */
export interface Fault {
  kind: FaultKind;
  /** The file's line, and how many lines are amiss from there. */
  at: number;
  lines: number;
  /** The hunk's line. */
  line?: HunkLine;
}

/** Lines `start` up to `end` of the file, from 0, give way to `added`. */
export interface Edit extends Range {
  added: Readonly<HunkLine>[];
}

/** One place for a hunk. Its range is the file's lines that the old side covers. */
export interface Fit extends Range {
  tolerance: Tolerance;
  faults: Fault[];
  /** The line at which the old side would start, had the file all its first lines. The header's number means this one. */
  origin: number;
  edits: Edit[];
  /** Set where the hunk adds or removes the file's final newline. */
  finalNewline?: boolean;
  /** Set once the added lines have been given the file's own words. */
  words?: DifferingWords[];
}

/** Some words of a removed line, which are `was` in the hunk and `text` in the file. */
export interface DifferingWords extends WordChange {
  /** The line's place among those that the hunk removes, and the file's line. */
  removed: number;
  fileLine: string;
  /** The file's words stay. Otherwise the hunk removes them, or writes others in their place. */
  isKept: boolean;
  /** The hunk's words are written after all, in an added line that is not the pair of theirs. */
  isRepeated: boolean;
}

/** A hunk line and its file line. For an added line, that is the file line it goes before. */
export interface Step {
  line: HunkLine;
  at: number;
  /** The two are not the same text. */
  differs?: boolean;
}

/** Gives hunk lines the file's lines, one after another from `start`. */
export function stepsFrom(lines: HunkLine[], start: number): Step[] {
  let at = start;
  return lines.map((line) => ({ line, at: line.kind === "add" ? at : at++ }));
}

/** The first and last lines that a fit changes, as a range. */
export function changedRange({ edits, start, end }: Fit): Range {
  return { start: edits[0]?.start ?? start, end: edits.at(-1)?.end ?? end };
}

/** The lines that open the blocks in which a fit's first change falls, outermost first. */
export function blocksAround({ target: { blocks } }: Pattern, { edits: [edit], start }: Fit): number[] {
  if (!edit || edit.end > edit.start) return blocks.around(edit?.start ?? start);
  return blocks.aroundNew(edit.start, edit.added.find(({ text }) => !isBlank(text))?.text ?? "");
}

/** How many lines of a fit are amiss. A long run counts as a short one does. */
export const flawsOf = ({ faults }: Fit): number => faults.reduce((sum, { lines }) => sum + Math.min(lines, 3), 0);

/** Whether `a` has fewer lines amiss than `b`, or as many and needs less tolerance. */
export const isBetter = (a: Fit, b: Fit): boolean =>
  (flawsOf(a) - flawsOf(b) || loosenessOf(a.tolerance) - loosenessOf(b.tolerance)) < 0;

export const sameEdits = (a: Fit, b: Fit): boolean => JSON.stringify(a.edits) === JSON.stringify(b.edits);

/** The same edits at another place, whether or not the hunk fits there. */
export function movedTo(fit: Fit, start: number): Fit {
  const by = start - fit.start;
  return { ...fit, start, edits: fit.edits.map((edit) => ({ ...edit, start: edit.start + by, end: edit.end + by })) };
}
