import * as z from "zod";
import { SurepatchError } from "../../errors.js";
import { reversePatch } from "../../patch/reverse.js";
import { PatchPlanner } from "../../plan/patch.js";
import type { Plan } from "../../plan/plan.js";
import { planUndo } from "../../plan/undo.js";
import type { History } from "../../workspace/history/history.js";
import type { Draft } from "../../workspace/tree/draft.js";
import { requireOne, shared } from "../arguments.js";
import { carryOut, summarise } from "../carry-out.js";
import { defineOperation } from "../operation.js";
import { readPatch } from "../read-patch.js";
import { fields } from "../results.js";

const { count } = fields;

export const revertPatch = defineOperation({
  name: "revert_patch",
  title: "Undo a change",
  description: `Undo a write by its change_id, keeping later edits; or with since, it and all later ones; or apply a patch backwards. Give one of change_id, since, patch, patch_file. Revert a revert to redo.
Example: {"change_id":"0mjf3k2ab7xq"}`,
  effect: "changes",
  input: z.strictObject({
    change_id: shared.id.optional(),
    since: shared.id.optional().describe("A change_id to roll back through"),
    patch: z.string().optional().describe("The patch as it was applied"),
    patch_file: shared.patch_file,
    file_path: shared.file_path,
    base_dir: shared.base_dir,
    dry_run: shared.dry_run,
  }),
  output: z.object({
    reverted: z.boolean(),
    changes: z.object({ lines_added: count, lines_removed: count, hunks_reverted: count }),
    files: fields.files,
    ...fields.receipt,
    skipped_files: fields.skipped_files,
    diff: fields.diff,
  }),
  onFailure: () => ({ reverted: false }),

  async run(args, context) {
    requireOne(args, "patch", "patch_file", "change_id", "since");
    const { session } = context;
    const id = args.change_id ?? args.since;
    const patch = id === undefined ? reversePatch(readPatch(session, args)) : { files: [] };
    const outcome = await carryOut(
      context,
      { tool: "revert_patch", baseDir: args.base_dir, dryRun: args.dry_run },
      (draft) =>
        id === undefined
          ? new PatchPlanner(draft, session.settings, {}).add(patch, args.file_path).finish()
          : undo(draft, session.store.history, id, args),
    );
    const { added, removed, hunks } = outcome.plan.tally;
    const summary = summarise(outcome, "Reverted");
    return {
      ...summary,
      reverted: summary.success,
      changes: { lines_added: added, lines_removed: removed, hunks_reverted: hunks },
    };
  },
});

function undo(
  draft: Draft,
  history: History,
  id: string,
  { since, file_path }: { since?: string; file_path?: string },
): Plan {
  const record = history.get(id);
  const records = since === undefined ? [record] : [...history.newestFirst(id)];
  const only = file_path === undefined ? undefined : draft.tree.resolve(file_path);
  if (only !== undefined && records.some(({ files }) => files.some(({ path }) => path !== only))) {
    throw new SurepatchError(
      "bad_argument",
      `A change is undone whole, and this would touch other files than ${file_path}.`,
      "Leave out file_path, or get the change's diff from patch_history and revert that with file_path.",
    );
  }
  const plan = planUndo(draft, history, records);
  if (plan.rejection || plan.changes.length > 0 || since !== undefined) return plan;
  throw new SurepatchError(
    "already_applied",
    `Change ${id} has already been undone.`,
    "Name another change from the history.",
  );
}
