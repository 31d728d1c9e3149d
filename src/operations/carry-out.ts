/** The last stretch of the road: a proposal is kept as a preview, or committed. */

import { SurepatchError } from "../errors.js";
import type { FileReport, Proposal, Sketch, Warning } from "../plan/plan.js";
import { revive } from "../plan/preview.js";
import { review } from "../plan/review.js";
import { plural } from "../text/phrases.js";
import type { Draft } from "../workspace/tree/draft.js";
import type { Context } from "./operation.js";
import { type Failure, failure } from "./results.js";

export interface Request {
  tool: string;
  baseDir?: string;
  dryRun?: boolean;
}

export interface Done {
  proposal: Proposal;
  outcome: { change_id?: string; dry_run?: true; preview_id?: string };
}

/** Plans with `sketch`, reviews the plan, and commits it unless this is a dry run. */
export function carryOut(context: Context, request: Request, sketch: (draft: Draft) => Sketch): Promise<Done> {
  const { workspace, parsers, settings } = context.session;
  return conclude(context, request.dryRun, () => {
    const draft = workspace.draft(request.baseDir);
    return review(sketch(draft), request.tool, { tree: draft.tree, parsers, settings });
  });
}

/** Commits exactly what a dry run showed, if no file that it read has changed. */
export function carryOutPreview(context: Context, id: string, dryRun: boolean | undefined): Promise<Done> {
  const { workspace, previews } = context.session;
  const preview = previews.get(id);
  if (!preview) {
    throw new SurepatchError(
      "unknown_id",
      `No preview ${id} is kept. Previews live in memory, and old ones go.`,
      "Send the patch itself.",
    );
  }
  return conclude(context, dryRun, async () => revive(preview, workspace.tree(preview.proposal.base)));
}

async function conclude(
  context: Context,
  dryRun: boolean | undefined,
  propose: () => Promise<Proposal>,
): Promise<Done> {
  const { session } = context;
  const { workspace } = session;
  if (!dryRun) {
    return workspace.write(context, async (commit) => {
      const proposal = await propose();
      const { plan, base, tool, reverts } = proposal;
      if (plan.changes.length === 0) return { proposal, outcome: {} };
      return { proposal, outcome: { change_id: await commit(plan, workspace.tree(base), { tool, reverts }) } };
    });
  }
  const proposal = await propose();
  const preview_id = lands(proposal) ? session.keepPreview(proposal) : undefined;
  return { proposal, outcome: { dry_run: true, preview_id } };
}

/** Whether all of a proposal lands, or for a partial one, any of it. */
export const lands = ({ rejection, plan }: Proposal): boolean => !rejection || plan.changes.length > 0;

interface Summary {
  files: FileReport[];
  skipped_files?: string[];
  diff?: string;
  warnings: Warning[];
}

/** What every tool that edits files says of its work. `verb` is its word for it, such as "Applied". */
export function summarise(
  { proposal, outcome }: Done,
  verb: string,
): (Failure | { success: true; message: string }) & Summary & Done["outcome"] {
  const { tally, files, rejection, skippedFiles, diff, warnings } = proposal;
  const where = files.length === 1 ? files[0]?.path : plural(files.length, "file");
  const work = `${outcome.dry_run ? `Dry run: would have ${verb.toLowerCase()}` : verb} ${plural(tally.hunks, "hunk")} in ${where}`;
  const caveat = warnings.length > 0 ? `, with ${plural(warnings.length, "warning")}` : "";
  const message =
    files.length === 0 ? "There is nothing to change." : `${work} (+${tally.added} -${tally.removed})${caveat}.`;
  const rest = { ...outcome, skipped_files: skippedFiles, diff, warnings };
  if (!rejection) return { success: true, message, files, ...rest };

  const refusal = failure(rejection.error);
  const landed = new Map(files.map((file) => [file.path, file]));
  const failed = rejection.files.map((file) => ({ ...landed.get(file.path), ...file }));
  for (const { path } of failed) landed.delete(path);
  const summary = lands(proposal) ? `${message} The rest was rejected.` : `${refusal.message} Nothing was changed.`;
  return { ...refusal, message: summary, files: [...failed, ...landed.values()], ...rest };
}
