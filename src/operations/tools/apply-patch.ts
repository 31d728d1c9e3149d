import * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import { executeAmended, withAmendId } from "../amend.js";
import { optional, refuseTogether, requireOne, shared } from "../arguments.js";
import { executePreview, lands, type Outcome, summarise } from "../execute.js";
import { executePatch } from "../execute-patch.js";
import { type Context, defineOperation } from "../operation.js";
import { readPatch } from "../read-patch.js";
import { count, type Result, type SharedFields } from "../results.js";

/** The schema of the result of every tool that lands hunks. */
export const appliedFields = (fields: SharedFields) =>
  z.object({
    applied: z.boolean(),
    changes: z.object({ lines_added: count, lines_removed: count, hunks_applied: count }),
    files: fields.files,
    ...fields.receipt,
    skipped_files: fields.skipped_files,
    diff: fields.diff,
    offer: fields.offer,
    amend_id: fields.amend_id,
    rejected_patch: z.optional(z.string()),
  });

/** An outcome as the result of such a tool. */
export function appliedResult(outcome: Outcome): Result<z.output<ReturnType<typeof appliedFields>>> {
  const { tally, rejection } = outcome.plan;
  const applied = lands(outcome.plan);
  const changes = { lines_added: tally.added, lines_removed: tally.removed, hunks_applied: tally.hunks };
  return { ...summarise(outcome, "Applied"), applied, changes, rejected_patch: rejection?.patch };
}

export const applyPatch = defineOperation({
  name: "apply_patch",
  title: "Apply a patch",
  description: `Edit, create, delete or rename files with one diff. All of it lands or none does. Line numbers and counts may be wrong or missing; "-" lines must be the file's own. A refusal shows the real lines. Give one of patch, patch_file, preview_id.
Example: {"patch":"--- a/x.py\\n+++ b/x.py\\n@@\\n def f():\\n-    return 1\\n+    return 2\\n"}`,
  effect: "changes",
  input: z.strictObject({
    patch: shared.patch,
    patch_file: shared.patch_file,
    preview_id: optional(shared.id, "Commit a preview, or accept an offer"),
    amend_id: optional(shared.id, "From a refusal: patch holds only the mended hunks"),
    file_path: shared.file_path,
    base_dir: shared.base_dir,
    dry_run: shared.dry_run,
    strict: shared.strict,
    guess: shared.guess,
    partial: optional(z.boolean(), "Commit the hunks that fit; the rest is rejected_patch"),
    description: shared.description,
  }),
  output: appliedFields,
  onFailure: () => ({ applied: false }),

  async run(args, context) {
    requireOne(args, "patch", "patch_file", "preview_id");
    const { amend_id } = args;
    if (args.preview_id !== undefined) {
      refuseTogether({ amend_id, preview_id: args.preview_id });
      if (args.file_path !== undefined) requireOnlyFile(context, args.preview_id, args.file_path);
      return appliedResult(await executePreview(context, args.preview_id, args.dry_run));
    }
    const outcome = await (amend_id === undefined
      ? executePatch(context, "apply_patch", args, (guesses) => [
          { patch: readPatch(context, args, guesses), filePath: args.file_path },
        ])
      : executeAmended(context, amend_id, args));
    return withAmendId(context, outcome, args, appliedResult(outcome));
  },
});

/** A preview cannot be narrowed or redirected, so `file_path` may only repeat what it already says. */
function requireOnlyFile({ session }: Context, id: string, filePath: string): void {
  const preview = session.memory.previews.get(id)?.plan;
  if (!preview) return;
  const tree = session.store.tree(preview.base);
  const name = tree.nameOf(tree.resolve(filePath));
  if (preview.files.every(({ path, from }) => path === name || from === name)) return;
  throw new SurepatchError(
    "bad_argument",
    `Preview ${id} changes other files than ${filePath}.`,
    "Pass preview_id alone.",
  );
}
