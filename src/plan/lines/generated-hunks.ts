/** A line edit, a move and a replaced text are all hunks made from a file's own lines, and are planned as any patch is. */

import { SurepatchError } from "../../errors.js";
import { Guesses } from "../../guesses.js";
import type { Hunk, HunkLine } from "../../patch/model.js";
import type { LineEnd } from "../../text/lines.js";
import type { Settings } from "../../workspace/settings.js";
import type { Draft } from "../../workspace/tree/draft.js";
import { PatchPlanner } from "../patch/planner.js";
import type { Plan, Warning } from "../plan.js";

/** The hunks for one file of the draft, numbered for the file as it is now. */
export interface GeneratedHunks {
  name: string;
  hunks: Hunk[];
}

/** The hunk that puts `added` in the place of `removed`, which starts at line `start`, counted from 0. */
export function hunkReplacing(start: number, removed: string[], added: string[], end: LineEnd = "\n"): Hunk {
  const lines = (kind: HunkLine["kind"], texts: string[]): HunkLine[] => texts.map((text) => ({ kind, text, end }));
  return {
    oldStart: start + Math.sign(removed.length),
    headings: [],
    lines: [...lines("remove", removed), ...lines("add", added)],
  };
}

/** Plans generated hunks as one change. `warnings` are given only if it lands. */
export function planGenerated(
  draft: Draft,
  settings: Settings,
  files: GeneratedHunks[],
  warnings: Warning[] = [],
): Plan {
  // The hunks are the file's own lines, so strict placing puts each just where it says.
  const plan = new PatchPlanner(draft, settings, { strict: true }, new Guesses())
    .addSections(files.map(({ name, hunks }) => ({ operation: "modify", source: name, target: name, hunks })))
    .finish();
  if (plan.rejection) return plan;
  if (plan.changes.length > 0) return { ...plan, showsDiff: true, warnings: [...(plan.warnings ?? []), ...warnings] };
  throw new SurepatchError(
    "no_changes",
    `The edits change nothing in ${files[0]?.name}.`,
    "Check the line numbers and the content.",
  );
}
