import type { HunkLine } from "../../patch/model.js";
import { indentOf, isBlank, type Range } from "../../text/lines.js";
import { reindent, type Sample } from "./indentation.js";
import { EXACT, type Rung } from "./rungs.js";
import type { Pattern } from "./target.js";

/** Lines `start` up to `end` of the file, from 0, give way to `added`. */
export interface Edit {
  start: number;
  end: number;
  added: Readonly<HunkLine>[];
}

/** Why a place that looks right cannot be used. */
export type Doubt = "indentation" | "missing_line" | "removed_line";

/** One place for a hunk, and what the hunk would do there. */
export interface Fit {
  rung: Rung;
  faults: number;
  /** The file's lines that the old side covers. */
  start: number;
  end: number;
  edits: Edit[];
  /** Set where the hunk adds or removes the file's final newline. */
  finalNewline?: boolean;
  doubt?: Doubt;
}

/** A hunk line and its file line. For an added line, that is the file line it goes before. */
export interface Step {
  line: HunkLine;
  at: number;
  misremembered?: boolean;
}

/** The fit of the old side, line for line, at `start`. */
export function fitAt(pattern: Pattern, rung: Rung, start: number): Fit | undefined {
  const { old, hunk, target } = pattern;
  const { lines } = target;
  if (start < 0 || start + old.length > lines.count) return undefined;
  const differs = old.findIndex(
    ({ text }, i) => !lines.is(start + i, text) && (rung === EXACT || rung.key(text) !== rung.key(lines.at(start + i))),
  );
  target.effort.spend(10 * (differs < 0 ? hunk.lines.length : differs + 1));
  if (differs >= 0) return undefined;
  if (rung === EXACT && old.at(-1)?.end === "" && lines.endOf(start + old.length - 1) !== "") return undefined;
  return fitFrom(pattern, rung, walk(hunk.lines, start), 0);
}

/** Gives hunk lines the file's lines, one after another from `start`. */
export function walk(lines: HunkLine[], start: number): Step[] {
  let at = start;
  return lines.map((line) => ({ line, at: line.kind === "add" ? at : at++ }));
}

/** Derives the edits from where each line went. Context is in no edit, and so keeps the file's bytes. */
export function fitFrom(pattern: Pattern, rung: Rung, steps: Step[], faults: number): Fit {
  const last = steps.at(-1);
  const start = steps[0]?.at ?? 0;
  const end = last ? last.at + Number(last.line.kind !== "add") : 0;
  const fit: Fit = { rung, faults, start, end, edits: editsOf(steps) };
  if (rung.level >= 3 && !followIndentation(pattern, steps, fit.edits)) fit.doubt = "indentation";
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

function followIndentation({ target }: Pattern, steps: Step[], edits: Edit[]): boolean {
  const samples = steps
    .filter(({ line, misremembered }) => line.kind !== "add" && !misremembered && !isBlank(line.text))
    .map(
      ({ line, at }): Sample => ({
        hunk: indentOf(line.text),
        file: indentOf(target.lines.at(at)),
        isContext: line.kind === "context",
      }),
    );
  const shifted = reindent(
    edits.flatMap((edit) => edit.added.map((line) => line.text)),
    samples,
  );
  let next = 0;
  for (const edit of edits) edit.added = edit.added.map((line) => ({ ...line, text: shifted?.[next++] ?? line.text }));
  return shifted !== undefined;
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
