import * as z from "zod/mini";
import { wordsOf } from "../../errors.js";
import { reversePatch } from "../../patch/reverse.js";
import { forRevert } from "../../place/hints.js";
import { asLanded } from "../../plan/past/as-landed.js";
import { planUndo, planUndoSince } from "../../plan/undo/undo.js";
import { revertedBy } from "../../workspace/history/record.js";
import { optional, requireOne, shared } from "../arguments.js";
import { execute, summarise } from "../execute.js";
import { executePatch } from "../execute-patch.js";
import { defineOperation } from "../operation.js";
import { readPatch } from "../read-patch.js";
import { count } from "../results.js";

export const revertPatch = defineOperation({
  name: "revert_patch",
  title: "Undo a change",
  description: `Undo a write by its change_id, keeping later edits; or with since, it and all later ones; or apply a patch backwards. Give one of change_id, since, patch, patch_file. Revert a revert to redo.
Example: {"change_id":"0mjf3k2ab7xq"}`,
  effect: "changes",
  input: z.strictObject({
    change_id: z.optional(shared.id),
    since: optional(shared.id, "A change_id, a time ago (10m), or a date"),
    patch: optional(z.string(), "The patch as it was applied"),
    patch_file: shared.patch_file,
    file_path: optional(shared.path, "Only this file; or a one-file patch's real name"),
    base_dir: shared.base_dir,
    dry_run: shared.dry_run,
    guess: shared.guess,
    description: shared.description,
  }),
  output: (fields) =>
    z.object({
      reverted: z.boolean(),
      changes: z.object({ lines_added: count, lines_removed: count, hunks_reverted: count }),
      files: fields.files,
      reverts: z.optional(z.array(z.string())),
      ...fields.receipt,
      skipped_files: fields.skipped_files,
      diff: fields.diff,
      offer: fields.offer,
    }),
  onFailure: () => ({ reverted: false }),

  async run(args, context) {
    requireOne(args, "patch", "patch_file", "change_id", "since");
    const { store, settings } = context.session;
    const id = args.change_id ?? args.since;
    const plan = args.since === undefined ? planUndo : planUndoSince;
    const outcome = await (id === undefined
      ? executePatch(context, "revert_patch", args, (guesses) => [
          {
            patch: reversePatch(readPatch(context, args, guesses)),
            filePath: args.file_path,
            isReversed: true,
            rework: (sections, draft, past) => asLanded(sections, draft, past, settings.encoding),
          },
        ])
      : execute(context, "revert_patch", args, (draft) => plan(draft, store.history, id, args.file_path)));
    const { added, removed, hunks } = outcome.plan.tally;
    const summary = summarise(outcome, "Reverted");
    const { rejection } = outcome.plan;
    if (!summary.success && rejection) summary.hint = wordsOf(forRevert(rejection.error.advice), context.face);
    return {
      ...summary,
      reverted: summary.success,
      reverts: outcome.plan.reverts && revertedBy(outcome.plan).sort().reverse(),
      changes: { lines_added: added, lines_removed: removed, hunks_reverted: hunks },
    };
  },
});
