/** Commits a plan or keeps it as a preview, and sums up the outcome for a result. */

import type { SyntaxOf } from "../diff/layout/reformatting.js";
import { type Face, SurepatchError, type Warning } from "../errors.js";
import { sayingChanged, tellingOfUnseen } from "../plan/past/unseen.js";
import type { FileReport, Plan, ReviewedPlan } from "../plan/plan.js";
import { fromPreview } from "../plan/preview.js";
import { review } from "../plan/review.js";
import { withSyntax } from "../review/layout.js";
import { plural } from "../text/phrases.js";
import type { ChangeLabel } from "../workspace/history/record.js";
import type { Draft } from "../workspace/tree/draft.js";
import type { Context } from "./operation.js";
import { type Failure, failure } from "./results.js";
import { validatePlan } from "./validate.js";

const GUESSES_KEPT = 10;

/** The arguments that say where a plan is made, and whether it is committed. */
interface PlanArguments {
  base_dir?: string;
  dry_run?: boolean;
  /** The files that the call names, for a refusal that is thrown and so has no list of its own. */
  file_path?: string;
  to_file?: string;
}

/** A plan, and the id of the change or the preview that it became. */
export interface Outcome {
  plan: ReviewedPlan;
  face?: Face;
  receipt: { base_dir: string; change_id?: string; dry_run?: true; preview_id?: string };
}

/** Makes a plan, reviews it, and commits it unless this is a dry run. A plan that asks `syntaxOf` may be made twice. */
export function execute(
  context: Context,
  tool: string,
  args: PlanArguments,
  makePlan: (draft: Draft, syntaxOf: SyntaxOf) => Plan,
): Promise<Outcome> {
  const { store, memory, settings } = context.session;
  const prepare = (syntaxOf: SyntaxOf): Promise<ReviewedPlan> => {
    const draft = store.draft(args.base_dir);
    return review(
      withWhatIsUnseen(context, args, draft, () => makePlan(draft, syntaxOf)),
      tool,
      { tree: draft.tree, parsers: memory.parsers, settings },
    );
  };
  return commitOrPreview(context, args, () => withSyntax(memory.parsers, prepare));
}

/** Makes a plan. It, or its refusal, then tells of what has changed in its files since the caller saw them. */
function withWhatIsUnseen({ session }: Context, args: PlanArguments, { tree }: Draft, makePlan: () => Plan): Plan {
  const { memory, settings } = session;
  const sight = {
    pictureOf: (file: string) => memory.pictureOf(file),
    tree,
    past: () => session.past(),
    encoding: settings.encoding,
  };
  try {
    return tellingOfUnseen(makePlan(), sight);
  } catch (error) {
    if (!(error instanceof SurepatchError && error.type === "context_mismatch")) throw error;
    throw sayingChanged(error, [args.file_path ?? [], args.to_file ?? []].flat(), sight);
  }
}

/** Commits exactly what a dry run showed, if no file that it read has changed. */
export async function executePreview(context: Context, id: string, dry_run?: boolean): Promise<Outcome> {
  const { store, memory } = context.session;
  const preview = memory.previews.get(id);
  if (!preview) {
    throw new SurepatchError(
      "unknown_id",
      [`No preview ${id} is kept.`, "Previews live in memory, and old ones go."],
      "Send the patch itself.",
    );
  }
  if (preview.changeId !== undefined) {
    throw new SurepatchError(
      "already_applied",
      `Preview ${id} has already been committed, as change ${preview.changeId}.`,
      "Nothing more is needed. If that change has been undone and you want it back, send the edit itself again.",
    );
  }
  const outcome = await commitOrPreview(context, { dry_run }, async () =>
    fromPreview(preview, store.tree(preview.plan.base)),
  );
  preview.changeId = outcome.receipt.change_id;
  return outcome;
}

async function commitOrPreview(
  context: Context,
  { base_dir, dry_run }: PlanArguments,
  prepare: () => Promise<ReviewedPlan>,
): Promise<Outcome> {
  const { store, memory } = context.session;
  const outcomeOf = (plan: ReviewedPlan, ids?: Omit<Outcome["receipt"], "base_dir">): Outcome => ({
    plan,
    face: context.face,
    receipt: { base_dir: base_dir ?? plan.base, ...ids },
  });
  if (dry_run) {
    const plan = await prepare();
    await validatePlan(plan, context.session);
    context.onPlan?.(plan);
    const description = context.description ?? plan.description;
    const preview_id = lands(plan) ? memory.keepPreview({ ...plan, description }) : undefined;
    memory.keepSeen(plan);
    return outcomeOf(plan, { dry_run, preview_id });
  }
  return store.write(context, async (commit) => {
    const plan = await prepare();
    if (plan.changes.length === 0) return outcomeOf(plan);
    await validatePlan(plan, context.session);
    context.onPlan?.(plan);
    const change_id = await commit(plan, store.tree(plan.base), labelOf(plan, context));
    memory.keepWritten(plan.changes);
    memory.keepSeen(plan, change_id);
    return outcomeOf(plan, { change_id });
  });
}

function labelOf(
  plan: ReviewedPlan,
  { client, sessionId, agentCall, description = plan.description }: Context,
): ChangeLabel {
  const { tool, reverts, revertsInPart, revertsHunks, warnings } = plan;
  const guesses = warnings.flatMap(({ kind, message }) => (kind === "guess" ? message : [])).slice(0, GUESSES_KEPT);
  const guessing = guesses.length > 0 ? { guessed: true, guesses } : {};
  const author = { client, session: sessionId, turn: agentCall?.turn, prompt: agentCall?.prompt };
  return { tool, description, ...author, ...guessing, reverts, revertsInPart, revertsHunks };
}

/** Whether all of a plan lands, or for a partial one, any of it. */
export const lands = ({ rejection, changes }: ReviewedPlan): boolean => !rejection || changes.length > 0;

interface Summary {
  files: FileReport[];
  skipped_files?: string[];
  diff?: string;
  warnings: Warning[];
}

/** What every tool that edits files says of its work. `verb` is its word for it, such as "Applied". */
export function summarise(
  { plan, receipt, face }: Outcome,
  verb: string,
): (Failure | { success: true; message: string }) & Summary & Outcome["receipt"] {
  const { tally, files, rejection, skippedFiles, diff, warnings } = plan;
  const where = files.length === 1 ? files[0]?.path : plural(files.length, "file");
  const work = `${receipt.dry_run ? `Dry run: would have ${verb.toLowerCase()}` : verb} ${plural(tally.hunks, "hunk")} in ${where}`;
  const caveat = warnings.length > 0 ? `, with ${plural(warnings.length, "warning")}` : "";
  const message =
    files.length === 0 ? "There is nothing to change." : `${work} (+${tally.added} -${tally.removed})${caveat}.`;
  const rest = { ...receipt, skipped_files: skippedFiles, diff, warnings };
  if (!rejection) return { success: true, message, files, ...rest };

  const refusal = failure(rejection.error, face);
  const landed = new Map(files.map((file) => [file.path, file]));
  const failed = rejection.files.map((file) => ({ ...landed.get(file.path), ...file }));
  for (const { path } of failed) landed.delete(path);
  const summary = lands(plan) ? `${message} The rest was rejected.` : `${refusal.message} Nothing was changed.`;
  const all = [...warnings, ...(refusal.warnings ?? [])];
  return { ...refusal, message: summary, files: [...failed, ...landed.values()], ...rest, warnings: all };
}
