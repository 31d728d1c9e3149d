/** A line edit, a move and a replaced text are all hunks made from a file's own lines, and are planned as any patch is. */

import { Drift } from "../../diff/drift.js";
import { SurepatchError, type Warning } from "../../errors.js";
import { Guesses } from "../../guesses.js";
import type { Hunk } from "../../patch/model.js";
import type { StructureProblem } from "../../structure/check.js";
import { readable } from "../../text/legacy.js";
import { quote } from "../../text/phrases.js";
import type { Settings } from "../../workspace/settings.js";
import type { Draft } from "../../workspace/tree/draft.js";
import { PatchPlanner } from "../patch/planner.js";
import type { Plan } from "../plan.js";
import { cutsOffNewLine, type LineSource } from "./line-edits.js";

/** The hunks for one file of the draft, numbered for the file as it is now. */
export interface GeneratedHunks {
  name: string;
  hunks: Hunk[];
  /** What the caller's line numbers referred to, if it gave any. */
  source?: LineSource;
}

/** Plans generated hunks as one change. `warnings` are given only if it lands. `call` is the fingerprint of the call. */
export function planGenerated(
  draft: Draft,
  settings: Settings,
  files: GeneratedHunks[],
  warnings: Warning[] = [],
  call?: string,
): Plan {
  const planner = new PatchPlanner(draft, settings, { isGenerated: true }, new Guesses());
  const plan = planner
    .addSections(files.map(({ name, hunks }) => ({ operation: "modify", source: name, target: name, hunks })))
    .finish();
  if (plan.rejection) return plan;
  const { tree } = draft;
  const structure = files.flatMap((file) =>
    structureWarnings(file, planner.problems.get(tree.nameOf(tree.resolve(file.name))) ?? []),
  );
  if (call !== undefined) for (const fingerprints of plan.fingerprints?.values() ?? []) fingerprints.push(call);
  const all = [...(plan.warnings ?? []), ...structure, ...warnings];
  if (plan.changes.length > 0) return { ...plan, showsDiff: true, warnings: all };
  throw new SurepatchError(
    "no_changes",
    `The edits change nothing in ${files[0]?.name}.`,
    "Check the line numbers and the content.",
  );
}

/** Warns of harm to blocks. It throws if that is to a line which the caller has not seen, and so cannot have meant. */
function structureWarnings({ name, source }: GeneratedHunks, problems: StructureProblem[]): Warning[] {
  const isStale = problems.length > 0 && source !== undefined && source.numbered !== source.present;
  const drift = isStale ? new Drift(source.numbered, source.present, name) : undefined;
  return problems.flatMap(({ kind, line, text }) => {
    const shown = quote(readable(text, source?.encoding).trim());
    if (kind === "defined_twice") {
      const other = line === undefined ? "" : ` The other was at line ${line + 1}.`;
      return { kind: "structure", message: `${name}: ${shown} defines what its block has already.${other}` };
    }
    if (line === undefined) return [];
    if (drift && drift.originOf(line) === undefined) throw cutsOffNewLine(`The edit to ${name}`, line);
    const message = `${name}: ${shown}, which was line ${line + 1}, now belongs to another definition than it did.`;
    return kind === "orphaned" ? { kind: "structure", message } : [];
  });
}
