/** A fit maps a hunk's lines to the file's. What the hunk would do there derives from that. */

import type { HunkLine } from "../../patch/model.js";
import { isBlank, type Range } from "../../text/lines.js";
import type { Fault } from "./faults.js";
import { reindent, retab } from "./indentation.js";
import type { Pattern } from "./pattern.js";
import { isLooser, LINE_FOR_LINE, loosenessOf, type Tolerance } from "./tolerance.js";

/** Lines `start` up to `end` of the file, from 0, give way to `added`. */
export interface Edit extends Range {
  added: Readonly<HunkLine>[];
}

/** One place for a hunk. Its range is the file's lines that the old side covers. */
export interface Fit extends Range {
  tolerance: Tolerance;
  faults: Fault[];
  /** The line at which the old side would start, had the file all its first lines. */
  origin: number;
  edits: Edit[];
  /** Set where the hunk adds or removes the file's final newline. */
  finalNewline?: boolean;
}

/** A hunk line and its file line. For an added line, that is the file line it goes before. */
export interface Step {
  line: HunkLine;
  at: number;
  /** The two are not the same text. */
  differs?: boolean;
}

/** The fit of the old side, line for line, at `start`, on the first tolerance up to `highest` that has one. */
export function fitAt(pattern: Pattern, start: number, highest: Tolerance = "whitespace"): Fit | undefined {
  const { old, hunk, target } = pattern;
  const { lines } = target;
  if (start < 0 || start + old.length > lines.count) return undefined;
  for (const { tolerance, key } of LINE_FOR_LINE) {
    if (isLooser(tolerance, target.strict ? "exact" : highest)) break;
    const differs = old.findIndex(
      ({ text }, i) => !lines.is(start + i, text) && (tolerance === "exact" || key(text) !== key(lines.at(start + i))),
    );
    target.budget.spend(10 * (differs < 0 ? hunk.lines.length : differs + 1));
    const claimsFalseEnd =
      tolerance === "exact" && old.at(-1)?.end === "" && lines.endOf(start + old.length - 1) !== "";
    if (differs < 0 && !claimsFalseEnd) return fitFrom(pattern, tolerance, walk(hunk.lines, start), [], start);
  }
  return undefined;
}

/** Gives hunk lines the file's lines, one after another from `start`. */
export function walk(lines: HunkLine[], start: number): Step[] {
  let at = start;
  return lines.map((line) => ({ line, at: line.kind === "add" ? at : at++ }));
}

/** Derives the edits from where each line went. Context is in no edit, and so keeps the file's bytes. */
export function fitFrom(pattern: Pattern, tolerance: Tolerance, steps: Step[], faults: Fault[], origin: number): Fit {
  const last = steps.at(-1);
  const start = steps[0]?.at ?? 0;
  const end = last ? last.at + Number(last.line.kind !== "add") : 0;
  const fit: Fit = { tolerance, faults, origin, start, end, edits: editsOf(steps) };
  const isUnsure = isLooser(tolerance, "trailing_whitespace")
    ? !reindent(pattern, steps, fit.edits)
    : retab(pattern, fit.edits);
  if (isUnsure) faults.push({ kind: "indentation", at: changedRange(fit).start, lines: 0 });
  if (!spellsLineEnds(pattern, steps)) followLineEnds(pattern, fit.edits);

  const oldLacksNewline = pattern.old.at(-1)?.end === "";
  const newLacksNewline = pattern.hunk.lines.findLast((line) => line.kind !== "remove")?.end === "";
  if (oldLacksNewline !== newLacksNewline && end === pattern.target.lines.count) fit.finalNewline = oldLacksNewline;
  return fit;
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

export const isBetter = (a: Fit, b: Fit): boolean =>
  (flawsOf(a) - flawsOf(b) || loosenessOf(a.tolerance) - loosenessOf(b.tolerance)) < 0;

export const sameEdits = (a: Fit, b: Fit): boolean => JSON.stringify(a.edits) === JSON.stringify(b.edits);

function editsOf(steps: Step[]): Edit[] {
  const edits: Edit[] = [];
  let edit: Edit | undefined;
  for (const { line, at } of steps) {
    if (line.kind === "context") continue;
    if (edit?.end !== at) {
      edit = { start: at, end: at, added: [] };
      edits.push(edit);
    }
    if (line.kind === "remove") edit.end++;
    else edit.added.push(line);
  }
  return edits;
}

/** A hunk that has the file's line ends right is trusted with those of its added lines. */
function spellsLineEnds({ target }: Pattern, steps: Step[]): boolean {
  let shown = target.patchHasCr;
  for (const { line, at } of steps) {
    if (line.kind === "add" || line.end === "") continue;
    const actual = target.lines.endOf(at);
    if (actual !== "" && actual !== line.end) return false;
    shown ||= actual !== "";
  }
  return shown;
}

function followLineEnds({ target }: Pattern, edits: Edit[]): void {
  for (const { start, end, added } of edits) {
    added.forEach((line, i) => {
      const nearEnd = target.lines.endNear(Math.min(start + i, end - 1));
      if (line.end !== nearEnd) added[i] = { ...line, end: nearEnd };
    });
  }
}
