/** Makes a fit: the edits that follow from where each of a hunk's lines goes, with the file's indentation and line ends. */

import { withoutBom } from "../../text/lines.js";
import { changedRange, type Edit, type Fault, type Fit, type Step, stepsFrom } from "./fit.js";
import { reindent, retab } from "./indentation.js";
import type { Pattern } from "./target.js";
import { isLooser, LINE_FOR_LINE, type Tolerance } from "./tolerance.js";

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
    // The hunk says "No newline at end of file" of a line that has one.
    const claimsFalseEnd =
      tolerance === "exact" && old.at(-1)?.end === "" && lines.endOf(start + old.length - 1) !== "";
    if (differs < 0 && !claimsFalseEnd) return fitFrom(pattern, tolerance, stepsFrom(hunk.lines, start), [], start);
  }
  return undefined;
}

/** Derives the edits from where each line went. Context is in no edit, and so keeps the file's bytes. */
export function fitFrom(pattern: Pattern, tolerance: Tolerance, steps: Step[], faults: Fault[], origin: number): Fit {
  const last = steps.at(-1);
  const start = steps[0]?.at ?? 0;
  const end = last ? last.at + Number(last.line.kind !== "add") : 0;
  const fit: Fit = { tolerance, faults, origin, start, end, edits: editsOf(steps) };
  dropStrayBom(pattern, fit);
  const isUnsure = isLooser(tolerance, "trailing_whitespace")
    ? !reindent(pattern, steps, fit.edits)
    : retab(pattern, fit.edits);
  if (isUnsure) faults.push({ kind: "indentation", at: changedRange(fit).start, lines: 0 });
  if (!spellsLineEnds(pattern, steps)) followLineEnds(pattern, fit.edits);

  // The final newline changes only if the hunk's two sides differ in it, and the fit is at the file's end.
  const oldLacksNewline = pattern.old.at(-1)?.end === "";
  const newLacksNewline = pattern.hunk.lines.findLast((line) => line.kind !== "remove")?.end === "";
  if (oldLacksNewline !== newLacksNewline && end === pattern.target.lines.count) fit.finalNewline = oldLacksNewline;
  return fit;
}

/** The runs of lines that some steps remove and add. */
export function editsOf(steps: Step[]): Edit[] {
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

/**
 * A BOM belongs to the start of a file, and not to the line that stood there. Say that a hunk turns `BOM import os` into
 * `BOM import sys`, and a licence has been put above that line since. Then `import sys` is written without the BOM.
 */
function dropStrayBom({ hunk, old, stated, target }: Pattern, { start, edits }: Fit): void {
  const hasBom = (text = ""): boolean => withoutBom(text) !== text;
  const first = hunk.lines.find(({ kind }) => kind !== "remove");
  if (first?.kind !== "add" || !hasBom(first.text) || hasBom(target.lines.at(start))) return;
  const hasLeftTheTop = hasBom(old[0]?.text) || (stated === 0 && start > 0);
  const added = edits.find((edit) => edit.added[0] === first)?.added;
  if (hasLeftTheTop && added) added[0] = { ...first, text: withoutBom(first.text) };
}

/**
 * A hunk that has the file's line ends right is trusted with those of its added lines, and so can turn CRLF into LF.
 * One that has LF where the file has CRLF knows nothing of them.
 */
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

/** Gives each added line the end of the line that it replaces, or else of its neighbour. */
function followLineEnds({ target }: Pattern, edits: Edit[]): void {
  for (const { start, end, added } of edits) {
    added.forEach((line, i) => {
      const nearEnd = target.lines.endNear(Math.min(start + i, end - 1));
      if (line.end !== nearEnd) added[i] = { ...line, end: nearEnd };
    });
  }
}
